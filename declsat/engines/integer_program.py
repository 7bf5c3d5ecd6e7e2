"""The cheapest hitting set of some cores, as an integer program for HiGHS."""

import time
from collections.abc import Mapping, Sequence
from itertools import accumulate

import numpy as np

from declsat.solvers.oracle import OutOfTime

_TOLERANCE = 1e-6


def cheapest_hitting_set(
    cores: Sequence[Sequence[int]],
    weights: Mapping[int, int],
    settings: Mapping[int, Sequence[int]],
    deadline: float | None,
) -> set[int] | None:
    """Variables of least weight, one of each core, where a variable of `settings` pays for one of its own at most.

    None if there are none. Raises OutOfTime.
    """
    import highspy

    columns: dict[int, int] = {}
    rows = [[columns.setdefault(variable, len(columns)) for variable in core] for core in cores]
    factors = [1.0] * sum(map(len, rows))
    for edit, own in settings.items():
        if members := [columns[variable] for variable in own if variable in columns]:
            rows.append([columns.setdefault(edit, len(columns)), *members])
            factors += [1.0] + [-1.0] * len(members)
    width, highs = len(columns), highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in (("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0)):
        highs.setOptionValue(option, value)
    everything = np.arange(width, dtype=np.int32)
    highs.addVars(width, np.zeros(width), np.ones(width))
    highs.changeColsCost(width, everything, np.array([weights.get(variable, 0) for variable in columns], dtype=float))
    least = (np.arange(len(rows)) < len(cores)).astype(float)
    starts = np.array([0, *accumulate(map(len, rows[:-1]))], dtype=np.int32)
    entries = np.concatenate(rows, dtype=np.int32)
    highs.addRows(len(rows), least, np.full(len(rows), np.inf), len(factors), starts, entries, np.array(factors))
    # The linear relaxation of a matching is whole already, and much faster.
    for whole in (False, True):
        if whole:
            highs.changeColsIntegrality(width, everything, np.ones(width, dtype=np.uint8))
        if deadline is not None:
            highs.setOptionValue("time_limit", max(0.0, deadline - time.monotonic()))
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise OutOfTime
        taken = np.array(highs.getSolution().col_value)
        if np.abs(taken - taken.round()).max() < _TOLERANCE:
            break
    return {variable for variable, share in zip(columns, taken.tolist(), strict=True) if share > 1 / 2}
