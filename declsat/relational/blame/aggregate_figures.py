"""The value of an aggregate at each event, in words: `the Invoice events for item x add up to 1,200`."""

from datetime import datetime

from declsat.log.columns import Column, Rows
from declsat.model.conditions import Aggregate
from declsat.model.english.phrases import activity_words
from declsat.predicates.comparisons import Comparisons
from declsat.relational.blame.figures import figure_words, quantity_words
from declsat.relational.blame.violation_groups import worded
from declsat.values import Exact, Relation, Value, ValueOrder

_EXTREMES = {"min": "lowest", "max": "highest", "avg": "average"}
_FOR_NUMBERS = {Relation.LESS: "under", Relation.GREATER: "over", Relation.EQUAL: "equal to"}
_FOR_DATES = _FOR_NUMBERS | {Relation.LESS: "before", Relation.GREATER: "after"}


def aggregate_figures(comparisons: Comparisons, aggregate: Aggregate, rows: Rows, limits: Column | None) -> Column:
    """`limits` has what the aggregate is compared with at each row, if the words are to say so."""
    absent = Column.absent(len(rows))
    others = absent
    if aggregate.in_log:
        others = Column.of(comparisons.aggregates.other_case(aggregate, row) for row in rows.tolist())

    def words(value: Exact | None, limit: Exact | None, other_case: str | None, *shared: Value | None) -> str:
        pairs = zip(aggregate.same_keys, shared, strict=True)
        group = " and ".join(f"no {key}" if each is None else f"{key} {figure_words(each)}" for key, each in pairs)
        if other_case is not None and group and aggregate.function == "count":
            return f"; {group} is also in case {other_case}" + (f", and occurs {value:,} times" if value != 2 else "")
        elsewhere = "" if other_case is None else f" (some are in case {other_case})"
        return f"; {_clause(aggregate, group, value)}{_against(comparisons.order, value, limit)}{elsewhere}"

    shared = (comparisons.terms.column(key).take(rows) for key in aggregate.same_keys)
    return worded(words, comparisons.aggregates.values(aggregate, rows), limits or absent, others, *shared)


def _clause(aggregate: Aggregate, group: str, value: Exact | None) -> str:
    is_one = aggregate.function == "count" and value == 1
    scope = "" if aggregate.scope == "all" else f"{aggregate.scope} "
    events = f"{scope}{activity_words(aggregate.activities)} event{'' if is_one else 's'}"
    events += (" in the log" if aggregate.in_log else "") + (group and f" for {group}")
    if value is None:
        return f"the {events} have no {aggregate.key}"
    if aggregate.function == "count":
        return f"there {'is' if is_one else 'are'} {quantity_words(value) if value else 'no'} {events}"
    if aggregate.function == "sum":
        return f"the {events} add up to {quantity_words(value)}"
    return f"the {_EXTREMES[aggregate.function]} {aggregate.key} of the {events} is {quantity_words(value)}"


def _against(order: ValueOrder, value: Exact | None, limit: Exact | None) -> str:
    if value is None or limit is None:
        return ""
    relation = (_FOR_DATES if isinstance(value, datetime) else _FOR_NUMBERS).get(order.relate(value, limit))
    return f", which {f'is {relation}' if relation else 'cannot be compared with'} {quantity_words(limit)}"
