"""Orders of a join's targets along which a comparison changes its outcome at most twice."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Codes, Mask, Rows
from declsat.log.events import TIME_KEY
from declsat.log.log import NO_TIME
from declsat.model.conditions import SELF, Arithmetic, Attribute, Comparison, Term, attributes_in
from declsat.predicates.comparisons import Comparisons
from declsat.predicates.ranking import Ranking, Relations
from declsat.predicates.terms import EventRows, Floats
from declsat.values import Comparator, ValueOrder


@dataclass(frozen=True, eq=False)
class SortKey:
    """For these queries and targets, the relation only ever rises, or only ever falls, with a target's key."""

    queries: Mask
    targets: Mask
    keys: NDArray[np.number]
    relate: Callable[[Rows], Relations]
    """Given one target for each query, how the comparison's left side stands to its right."""


def reads(term: Term) -> set[str]:
    return {attribute.event for attribute in attributes_in(term)}


def sort_keys_of(comparisons: Comparisons, test: Comparison, bound: EventRows, targets: Rows) -> list[SortKey] | None:
    """Sort keys that cover all pairs, if there are any. Only the test's left side may read the target."""
    if reads(test.left) != {SELF}:
        return _calculated_sort_keys(comparisons, test, bound, targets)
    if test.comparator in (Comparator.EQ, Comparator.NE) and comparisons.order.ancestors:
        # Equality is the same without the hierarchies, and then all text has one sort key.
        comparisons = Comparisons(comparisons.log, ValueOrder(missing=comparisons.order.missing))
    return list(_ranked_sort_keys(*comparisons.ranked(test.left, {SELF: targets}, test.right, bound)))


def _ranked_sort_keys(ranking: Ranking, left: Codes, right: Codes) -> Iterator[SortKey]:
    def relate(targets: Rows) -> Relations:
        return ranking.relate(left.take(targets), right)

    sort_key = partial(SortKey, relate=relate)
    is_text, asks_text, kinds = ranking.is_text[left], ranking.is_text[right], ranking.kinds[left]
    is_member = ranking.is_member[left]
    for kind in np.unique(kinds):
        yield sort_key(np.ones_like(asks_text), ~is_text & (kinds == kind), ranking.by_meaning[left])
        yield sort_key(~asks_text, is_text & (kinds == kind), ranking.by_meaning[left])
    letters = ranking.by_letters[left]
    yield sort_key(asks_text, is_text & ~is_member, letters)
    for member in np.unique(left[is_member]):
        yield sort_key(asks_text, left == member, letters)


def _calculated_sort_keys(
    comparisons: Comparisons, test: Comparison, bound: EventRows, targets: Rows
) -> list[SortKey] | None:
    """For `T.x - A.x > 10` and the like. Moving `A.x` to the other side would round differently, so it stays."""
    keys = _driving_values(comparisons, test.left, targets)
    if keys is None:
        return None
    everyone, present = np.ones(len(next(iter(bound.values()))), dtype=np.bool_), ~np.isnan(keys)
    # Arithmetic keeps an order only while floats hold it exactly, and they do throughout if they do at both ends.
    for end in (np.nanargmin, np.nanargmax) if present.any() else ():
        if comparisons.terms.floats(test.left, {**bound, SELF: np.full(len(everyone), targets[end(keys)])}) is None:
            return None

    def relate(chosen: Rows) -> Relations:
        return comparisons.relate(test.left, test.right, {**bound, SELF: targets.take(chosen)})

    return [SortKey(everyone, present, keys, relate), SortKey(everyone, ~present, keys, relate)]


def _driving_values(comparisons: Comparisons, term: Term, targets: Rows) -> Floats | None:
    """The values of the one part of the term that reads the target, if the term is monotone in it."""
    if isinstance(term, Arithmetic) and reads(term) != {SELF}:
        in_left, in_right = SELF in reads(term.left), SELF in reads(term.right)
        if in_right and (in_left or term.sign == "/"):
            return None
        return _driving_values(comparisons, term.left if in_left else term.right, targets)
    if term == Attribute(SELF, TIME_KEY):
        times = comparisons.log.times.take(targets)
        return np.where(times == NO_TIME, np.nan, np.unique(times, return_inverse=True)[1])
    return comparisons.terms.floats(term, {SELF: targets})
