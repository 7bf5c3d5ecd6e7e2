"""Aggregates as plain conditions, which is all that the theory solver knows.

Once it is known which events an aggregate counts, a sum is a chain of additions and a maximum is one of their values.
"""

import math
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from fractions import Fraction
from typing import TypeAlias, cast

from declsat.model.conditions import (
    ACTIVATION,
    SELF,
    TARGET,
    Aggregate,
    Arithmetic,
    Attribute,
    Comparison,
    Condition,
    Constant,
    Membership,
    Not,
    Term,
    aggregates_in,
    all_of,
    any_of,
    map_operands,
    rename_events,
)
from declsat.values import Comparator, Exact, aggregate, kind_of, meaning_of

ValueTest: TypeAlias = Comparison | Membership

ASKER = "the event that asks"
"""In the condition on a counted event, the name of the event whose aggregate it is. No formula can spell it."""

MISSING = Arithmetic(Constant(0), "/", Constant(0))


def counts_if(of: Aggregate) -> Condition:
    """What an event of the right activity and place must pass to be counted. Its value has to be one that is used."""
    where = rename_events(of.where, {TARGET: SELF, ACTIVATION: ASKER})
    if of.key is None:
        return where
    value = Attribute(SELF, of.key)
    is_date = Comparison(as_quantity(value), Comparator.GE, Constant(datetime.min.replace(tzinfo=UTC)))
    return all_of(where, any_of(is_number(value), is_date) if is_extreme(of) else is_number(value))


def is_extreme(of: Aggregate) -> bool:
    return of.function in ("min", "max")


def substituted(test: ValueTest, terms: Mapping[Aggregate, Term]) -> ValueTest:
    return cast("ValueTest", map_operands(test, lambda read: terms[read] if isinstance(read, Aggregate) else read))


def stand_in(test: ValueTest) -> ValueTest:
    """The test as if each aggregate were one event's value. It shows which keys are compared, and as what."""
    values = {each: Attribute(TARGET, each.key) if each.key else Constant(0) for each in aggregates_in(test)}
    return substituted(test, {each: as_quantity(value) for each, value in values.items()}) if values else test


def as_quantity(term: Term) -> Term:
    """Text that spells a number or a date is then compared as one, even with other text."""
    return Arithmetic(term, "+", Constant(0))


def constant(value: Exact | None) -> Term:
    if isinstance(value, Fraction):
        return Arithmetic(Constant(value.numerator), "/", Constant(value.denominator))
    return MISSING if value is None else Constant(value)


def total(terms: Sequence[Term]) -> Term:
    """Their sum, as a balanced tree, so that no walk over it goes deep."""
    if len(terms) == 1:
        return terms[0]
    return Arithmetic(total(terms[: len(terms) // 2]), "+", total(terms[len(terms) // 2 :]))


def extreme(of: Aggregate, values: Mapping[Term, Exact | None]) -> tuple[Term, Condition]:
    """The term that has the least or the greatest of these values, and the condition under which it stays so."""
    if (best := aggregate(of.function, values.values())) is None:
        return MISSING, all_of()
    meanings = {term: meaning_of(value) for term, value in values.items() if value is not None}
    leader = next(term for term, value in meanings.items() if value == best)
    behind = Comparator.LE if of.function == "max" else Comparator.GE
    stays = (
        Comparison(as_quantity(term), behind, as_quantity(leader))
        if kind_of(value) is kind_of(best)
        else all_of(is_number(leader), Not(is_number(term)))  # Numbers go before dates.
        for term, value in meanings.items()
        if term != leader
    )
    return as_quantity(leader), all_of(*stays)


def is_number(term: Term) -> Condition:
    return Comparison(Arithmetic(term, "*", Constant(1)), Comparator.GE, Constant(-math.inf))
