"""Orders of a join's targets along which a comparison changes its outcome at most twice."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import ABSENT, Codes, Column, Mask, Rows
from declsat.model.conditions import SELF, Arithmetic, Comparison, Term, events_in
from declsat.predicates.comparisons import Comparisons
from declsat.predicates.ranking import Ranking, Relations
from declsat.predicates.terms import EventRows, row_count
from declsat.values import Comparator, ValueOrder


@dataclass(frozen=True, eq=False)
class SortKey:
    """For these queries and targets, the relation only ever rises, or only ever falls, with a target's key."""

    queries: Mask
    targets: Mask
    keys: NDArray[np.number]
    relate: Callable[[Rows], Relations]
    """Given one target for each query, how the comparison's left side stands to its right."""


def sort_keys_of(comparisons: Comparisons, test: Comparison, bound: EventRows, targets: Rows) -> list[SortKey] | None:
    """Sort keys that cover all pairs, if there are any. Only the test's left side may read the target."""
    if events_in(test.left) != {SELF}:
        return _calculated_sort_keys(comparisons, test, bound, targets)
    if comparisons.calculates(test.left, test.right) and (
        keys := _calculated_sort_keys(comparisons, test, bound, targets)
    ):
        return keys
    if test.comparator in (Comparator.EQ, Comparator.NE) and comparisons.order.ancestors:
        # Equality is the same without the hierarchies, and then all text has one sort key.
        terms, comparisons = (
            comparisons.terms,
            Comparisons(comparisons.log, ValueOrder(missing=comparisons.order.missing)),
        )
        comparisons.terms = terms  # Aggregates keep the hierarchies.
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
    """For `T.x - A.x > 10` and the like, which rises or falls with the one part that reads the target."""
    part = _monotone_part(test.left)
    decimals = None if part is None else comparisons.terms.decimals(part, {SELF: targets})
    if part is None or decimals is None:
        return None
    keys: NDArray[np.number] = decimals.units
    present = ~np.isnan(keys)
    if decimals.errors is not None:
        column = comparisons.terms.values(part, {SELF: targets})
        keys, present = _exact_order(column, comparisons.order), present & (column.codes != ABSENT)
    everyone, members = np.ones(row_count(bound), dtype=np.bool_), present.nonzero()[0]
    # An infinity, or a date beyond the calendar, breaks the order. If there is one, it shows at an end.
    for end in (np.argmin, np.argmax) if len(members) else ():
        target = np.full(len(everyone), targets[members[end(keys[members])]])
        at_end = comparisons.terms.decimals(test.left, {**bound, SELF: target})
        if at_end is None or (
            at_end.errors is not None and not (np.isfinite(at_end.errors) | np.isnan(at_end.units)).all()
        ):
            return None

    def relate(chosen: Rows) -> Relations:
        return comparisons.relate(test.left, test.right, {**bound, SELF: targets.take(chosen)})

    return [SortKey(everyone, present, keys, relate), SortKey(everyone, ~present, np.zeros(len(keys)), relate)]


def _exact_order(column: Column, order: ValueOrder) -> NDArray[np.number]:
    """Keys that rise with the numbers or dates of a column. Scaled decimals may round two of them to one."""
    if set(map(type, column.values)) == {float}:
        return np.array([*column.values, np.nan]).take(column.codes)
    return Ranking(column.values, column.values, order).by_meaning.take(column.codes)


def _monotone_part(term: Term) -> Term | None:
    if isinstance(term, Arithmetic) and events_in(term) != {SELF}:
        in_left, in_right = SELF in events_in(term.left), SELF in events_in(term.right)
        if in_right and (in_left or term.sign == "/"):
            return None
        return _monotone_part(term.left if in_left else term.right)
    return term
