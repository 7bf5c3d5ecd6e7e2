"""Support and confidence, from counts of traces. Each is NaN where there is no trace to take a share of."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def support(satisfied: ArrayLike, cases: ArrayLike) -> NDArray[np.float64]:
    """The share of traces that satisfy a constraint."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.true_divide(satisfied, cases))


def confidence(satisfied: ArrayLike, vacuous: ArrayLike, cases: ArrayLike) -> NDArray[np.float64]:
    """That share among the traces that activate it. `satisfied` includes the vacuous traces."""
    return support(np.subtract(satisfied, vacuous), np.subtract(cases, vacuous))
