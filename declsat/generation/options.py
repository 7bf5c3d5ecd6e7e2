"""The options of `generate` as users give them, checked and made exact."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from declsat import limits
from declsat.errors import LimitError, OptionError, warn
from declsat.inputs.arguments import check_share
from declsat.model.model import Model
from declsat.report.wording import counted

Length: TypeAlias = int | tuple[int, int] | range | str
"""A number of events, or the least and the most: `(10, 30)`, `"10..30"` or `range(10, 31)`."""


def lengths_of(length: Length) -> range:
    ends: tuple[object, ...] = tuple(length) if isinstance(length, tuple | list) else (length, length)
    if isinstance(length, range) and length.step == 1:
        ends = (length.start, length.stop - 1)
    elif isinstance(length, str) and (found := re.fullmatch(r"\s*([0-9]{1,9})\s*(?:\.\.\s*([0-9]{1,9})\s*)?", length)):
        ends = (int(found[1]), int(found[2] or found[1]))
    match ends:
        case (int() | np.integer() as least, int() | np.integer() as most) if 0 <= least <= most:
            if most > limits.MAX_COUNT:
                raise LimitError(f"a generated case can have at most {limits.MAX_COUNT:,} events, not {most:,}")
            return range(least, most + 1)
    raise OptionError(f"length must be a number of events, or the least and the most, as in 10..30; not {length!r}")


def violation_counts(model: Model, shares: Mapping[str, float] | Mapping[int, float], cases: int) -> dict[int, int]:
    """The number of cases for each rule. Halves are rounded up, for as long as there are cases left."""
    if not isinstance(shares, Mapping):
        raise OptionError(f"violate must map rules to shares, as in {{'ship': 0.2}}; not {shares!r}")
    exact = {
        model.position_of(rule): Fraction(str(check_share(f"the share that violates {rule}", share)))
        for rule, share in shares.items()
    }
    if len(exact) < len(shares):
        raise OptionError("violate names one rule twice")
    if sum(exact.values()) > 1 + 1e-9:
        raise OptionError("a case violates one rule at most, so the shares to violate cannot add up to more than 1")
    counts: dict[int, int] = {}
    for rule, share in sorted(exact.items()):
        counts[rule] = min(math.floor(share * cases + Fraction(1, 2)), cases - sum(counts.values()))
        if share and not counts[rule]:
            warn(
                f"a share of {float(share):g} is none of {counted(cases, 'case')}, so none violates {model.cite(rule)}"
            )
    return {rule: count for rule, count in counts.items() if count}
