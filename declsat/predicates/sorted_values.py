"""The distinct values of a column in sorted order, so that a comparison with a constant is a binary search."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from declsat.model.conditions import Attribute, Comparison, Condition, Constant, Membership
from declsat.values import Comparator, Relation, Value, ValueOrder, kind_of
from declsat.values import meaning_of as meaning_of

ConstantTest: TypeAlias = Comparison | Membership
RankRange: TypeAlias = tuple[int, int]
"""The ranks from a start up to a stop."""

KINDS = (bool, float, datetime, str)


def constant_test_key(test: Condition) -> str | None:
    """The key that the test compares with constants, if that is all it does."""
    match test:
        case Comparison(Attribute(_, key), _, Constant()) | Comparison(Constant(), _, Attribute(_, key)):
            return key
        case Membership(Attribute(_, key), members) if members:
            return key
    return None


class SortedValues:
    """Values sorted kind by kind. Rank 0 is the missing value, and text is sorted by what it spells."""

    def __init__(self, values: Sequence[Value], order: ValueOrder) -> None:
        self._order = order
        meanings: list[Any] = list(map(meaning_of, values))
        groups: dict[tuple[bool, bool, type], list[int]] = {}
        for code, (value, meaning) in enumerate(zip(values, meanings, strict=True)):
            is_text = isinstance(value, str)
            groups.setdefault((is_text, is_text and value in order.ancestors, kind_of(meaning)), []).append(code)
        codes: list[int] = []
        self._groups: list[tuple[RankRange, bool]] = [((0, 1), True)]
        """Each group's ranks, and whether it is also sorted against a text constant."""
        for is_text, is_member, kind in sorted(groups, key=lambda group: (KINDS.index(group[2]), group[:2])):
            start = len(codes) + 1
            codes += sorted(groups[is_text, is_member, kind], key=meanings.__getitem__)
            self._groups.append(((start, len(codes) + 1), not is_text or (kind is str and not is_member)))
        self.values: list[Value | None] = [None, *(values[code] for code in codes)]
        self.ranks = np.zeros(len(values) + 1, dtype=np.min_scalar_type(len(values) + 1))
        """The rank of each code. The spare last entry serves ABSENT."""
        self.ranks[codes] = np.arange(1, len(codes) + 1)

    def passing(self, test: ConstantTest) -> list[RankRange]:
        """The ranks of the values that pass a test for which `constant_test_key` gives a key."""
        match test:
            case Comparison(_, comparator, Constant(value)):
                return self._spans(comparator, value)
            case Comparison(Constant(value), comparator, _):
                return self._spans(comparator.mirrored, value)
            case Membership(_, members, negated):
                equal = [span for member in members for span in self._spans(Comparator.EQ, member.value)]
                # A value that is present differs from whatever it does not equal.
                return _gaps(equal, int(self._order.missing == "false"), len(self.values)) if negated else equal
        raise ValueError(f"{test} is not a test against constants")

    def _spans(self, comparator: Comparator, constant: Value) -> list[RankRange]:
        holds, values = self._order.holds, self.values
        return [span for span in self._alike(constant) if holds(values[span[0]], comparator, constant)]

    def _alike(self, constant: Value) -> Iterator[RankRange]:
        """All ranks, cut into spans whose values stand in the same relation to the constant."""

        def side(value: Value | None) -> int:
            relation = self._order.relate(value, constant)
            return (relation is Relation.GREATER) - (relation is Relation.LESS)

        for (start, stop), sorted_against_text in self._groups:
            cuts: Sequence[int] = range(start, stop + 1)
            if stop - start > 3 and (sorted_against_text or not isinstance(constant, str)):
                low = bisect_left(self.values, 0, start, stop, key=side)
                cuts = sorted({start, low, bisect_right(self.values, 0, low, stop, key=side), stop})
            yield from pairwise(cuts)


def _gaps(spans: list[RankRange], start: int, stop: int) -> list[RankRange]:
    gaps = []
    for low, high in [*sorted(spans), (stop, stop)]:
        if start < low:
            gaps.append((start, low))
        start = max(start, high)
    return gaps
