"""The values behind the truth of a condition, in words that continue a reason: `; it has amount 5000`."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.model.conditions import (
    SELF,
    Aggregate,
    Arithmetic,
    Attribute,
    Comparison,
    Condition,
    Constant,
    Duration,
    Operand,
    Test,
    aggregates_in,
    conjuncts,
    operands_in,
    tests_in,
)
from declsat.predicates.comparisons import Comparisons, passes
from declsat.predicates.terms import EventRows, row_count
from declsat.relational.blame.aggregate_figures import aggregate_figures
from declsat.relational.blame.figures import duration_words, figure_words, quantity_words
from declsat.relational.blame.violation_groups import Words, joined, worded
from declsat.values import MICROSECOND, Comparator, Exact, Value


def why_true(comparisons: Comparisons, condition: Condition, rows: EventRows, names: Mapping[str, str]) -> Words:
    """`names` says what to call each event. A value that the condition itself spells out is not repeated."""
    return _figures(comparisons, [part for part in conjuncts(condition) if not _fixes_value(part)], rows, names)


def why_false(
    comparisons: Comparisons, condition: Condition, rows: EventRows, names: Mapping[str, str]
) -> Iterator[tuple[Mask, Words]]:
    """For each conjunct, the rows at which it is the first to fail, and what it reads there."""
    rest = np.ones(row_count(rows), dtype=np.bool_)
    for part in conjuncts(condition) if len(rest) else ():
        failing = rest & ~passes(comparisons, part, rows)
        rest &= ~failing
        if failing.any():
            yield failing, _figures(comparisons, [part], {name: at[failing] for name, at in rows.items()}, names)


def why_activated(comparisons: Comparisons, condition: Condition, events: Rows) -> Words:
    """The figures of the aggregates that made the events activations. Their own values are plain to see."""
    parts = [part for part in conjuncts(condition) if any(aggregates_in(part))]
    return _figures(comparisons, parts, {SELF: events}, {SELF: "it"})


def _fixes_value(condition: Condition) -> bool:
    match condition:
        case Comparison(Attribute(), Comparator.EQ, Constant()) | Comparison(Constant(), Comparator.EQ, Attribute()):
            return True
    return False


def _figures(comparisons: Comparisons, parts: Sequence[Condition], rows: EventRows, names: Mapping[str, str]) -> Words:
    if not row_count(rows):
        return ""
    phrases: list[Words] = []
    listed: list[Operand] = []
    tests = [test for part in parts for test in tests_in(part)]
    for test in tests:
        match test:
            case Comparison(Aggregate() as total, _, limit) | Comparison(limit, _, Aggregate() as total):
                is_plain = total.function == "count" and isinstance(limit, Constant)
                limits = None if is_plain else comparisons.terms.values(limit, rows)
                phrases.append(aggregate_figures(comparisons, total, rows[total.event], limits))
                listed += [] if isinstance(limit, Attribute) else operands_in(limit)
            case _:
                listed += operands_in(test)
    totals = dict.fromkeys(each for each in listed if isinstance(each, Aggregate))
    phrases += [aggregate_figures(comparisons, total, rows[total.event], None) for total in totals]
    if attributes := list(dict.fromkeys(each for each in listed if isinstance(each, Attribute))):
        columns = (comparisons.terms.values(attribute, rows) for attribute in attributes)
        phrases.append(worded(lambda *values: _listing(dict(zip(attributes, values, strict=True)), names), *columns))
    return joined(*phrases, *(_both_sides(comparisons, test, rows) for test in tests))


def _both_sides(comparisons: Comparisons, test: Test, rows: EventRows) -> Words:
    """The results of a calculation on numbers."""
    if not isinstance(test, Comparison) or not any(isinstance(side, Arithmetic) for side in (test.left, test.right)):
        return ""
    if any(isinstance(side, Aggregate | Duration) for side in (test.left, test.right)):
        return ""

    def words(*sides: Exact | None) -> str:
        numbers = [quantity_words(side) for side in sides if side is not None and not isinstance(side, datetime)]
        return f"; that makes {' against '.join(numbers)}" if len(numbers) == len(sides) else ""

    return worded(words, *(comparisons.terms.values(side, rows) for side in (test.left, test.right)))


def _listing(values: Mapping[Attribute, Value | None], names: Mapping[str, str]) -> str:
    """`; that Ship and this Order both have item x, and that Ship has units 3`."""
    holders: dict[str, set[str]] = {}
    for attribute, value in sorted(values.items(), key=lambda read: read[0].event):
        having = f"no {attribute.key}" if value is None else f"{attribute.key} {figure_words(value)}"
        holders.setdefault(having, set()).add(names[attribute.event])
    clauses: dict[str, list[str]] = {}
    for having, events in holders.items():
        subject = f"{' and '.join(sorted(events))} {('has', 'both have')[len(events) > 1]}"
        clauses.setdefault(subject, []).append(having)
    dates = [value for value in values.values() if isinstance(value, datetime)]
    apart = (
        f", {duration_words((dates[0] - dates[1]) // MICROSECOND)} apart" if len(set(dates)) == len(dates) == 2 else ""
    )
    return "; " + ", and ".join(f"{subject} {' and '.join(havings)}" for subject, havings in clauses.items()) + apart
