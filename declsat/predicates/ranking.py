"""The value order in integers, so that whole arrays of values can be related at once."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import ABSENT, Codes, Mask, Rows
from declsat.predicates.sorted_values import KINDS
from declsat.values import Exact, Relation, Value, ValueOrder, comparable, kind_of, meaning_of

Relations: TypeAlias = NDArray[np.int8]
"""Relations, each as its position in RELATIONS."""

RELATIONS = (Relation.LESS, Relation.EQUAL, Relation.GREATER, Relation.INCOMPARABLE, Relation.UNDEFINED)
LESS, EQUAL, GREATER, INCOMPARABLE, UNDEFINED = range(len(RELATIONS))


def accepting(relations: frozenset[Relation]) -> Mask:
    """A table from a relation's number to whether it is one of these."""
    return np.array([relation in relations for relation in RELATIONS])


def relate_numbers(left: NDArray[np.number], right: NDArray[np.number]) -> Relations:
    return (left >= right).view(np.int8) + (left > right).view(np.int8)


def relate_missing(relations: Relations, left: Mask, right: Mask, order: ValueOrder) -> Relations:
    """The relations, overruled where the left or the right value is missing."""
    if order.missing == "false":
        return np.where(left | right, np.int8(UNDEFINED), relations)
    return np.where(left | right, EQUAL + right.view(np.int8) - left.view(np.int8), relations)


class Ranking:
    """Ranks for the values of two columns together. Every array has a spare last entry, which serves ABSENT.

    Text has two ranks, as it compares with text by its letters and with anything else by what it spells.
    """

    def __init__(self, left: Sequence[Value], right: Sequence[Value], order: ValueOrder) -> None:
        self.order = order
        self._right_start = 0 if left is right else len(left)
        self._values = left if left is right else [*left, *right]
        meanings = list(map(meaning_of, self._values))
        self.kinds = np.array([*(KINDS.index(kind_of(meaning)) for meaning in meanings), ABSENT], dtype=np.int8)
        self.by_meaning = np.full(len(self.kinds), ABSENT)
        for kind in set(self.kinds[:-1].tolist()):
            codes = np.flatnonzero(self.kinds == kind)
            self.by_meaning[codes] = _dense_ranks([meanings[code] for code in codes.tolist()])
        self.is_text = np.array([*(isinstance(value, str) for value in self._values), False])
        self.by_letters = np.full(len(self.kinds), ABSENT)
        self.by_letters[self.is_text] = _dense_ranks([value for value in self._values if isinstance(value, str)])
        self.is_member = np.array([*(value in order.ancestors for value in self._values), False])

    def right_codes(self, codes: Codes) -> Codes:
        """Codes of the right column as codes of this ranking. Those of the left column serve as they are."""
        return np.where(codes == ABSENT, codes, codes + self._right_start) if self._right_start else codes

    def relate(self, left: Codes, right: Codes) -> Relations:
        size = len(self.kinds)
        if size * size < len(left):
            codes = np.arange(ABSENT, size - 1, dtype=np.int32)
            table = self.relate(np.repeat(codes, size), np.tile(codes, size))
            return table.take(left * size + right + (size + 1))
        relations = relate_numbers(self.by_meaning[left], self.by_meaning[right])
        relations[self.kinds[left] != self.kinds[right]] = INCOMPARABLE
        texts = np.flatnonzero(self.is_text[left] & self.is_text[right])
        if len(texts):
            relations[texts] = self._relate_texts(left[texts], right[texts])
        return relate_missing(relations, left == ABSENT, right == ABSENT, self.order)

    def _relate_texts(self, left: Codes, right: Codes) -> Relations:
        relations = relate_numbers(self.by_letters[left], self.by_letters[right])
        members = np.flatnonzero(self.is_member[left] | self.is_member[right])
        if len(members):
            pairs, inverse = distinct_pairs(left[members], right[members])
            found = [RELATIONS.index(self.order.relate(self._values[x], self._values[y])) for x, y in pairs]
            relations[members] = np.array(found)[inverse]
        return relations


def distinct_pairs(left: Codes, right: Codes) -> tuple[Iterable[tuple[int, int]], Rows]:
    """The distinct pairs of codes, and for each row which of them it holds."""
    _, first, inverse = np.unique((left.astype(np.int64) << 32) + right, return_index=True, return_inverse=True)
    return zip(left[first].tolist(), right[first].tolist(), strict=True), inverse


def _dense_ranks(values: list[Exact]) -> list[int]:
    # Python compares integers with floats exactly, which numpy does not.
    alike = comparable(values)
    rank_of = {value: rank for rank, value in enumerate(sorted(set(alike)))}
    return [rank_of[value] for value in alike]
