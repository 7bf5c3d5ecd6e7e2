"""Activities, conditions and time windows in plain words. `names` says what to call each event but SELF."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import assert_never

from declsat.model import conditions as c
from declsat.model.conditions import ALWAYS, SELF, Condition, Term, all_of, conjuncts
from declsat.model.formulas import Atom
from declsat.model.syntax.printing import value_text
from declsat.model.templates import Direction
from declsat.model.windows import UNITS, Window
from declsat.values import Comparator, Value

_ORDER = (Comparator.LT, Comparator.LE, Comparator.GT, Comparator.GE)
_EQUALITY = {Comparator.EQ: "equal to", Comparator.NE: "other than"}
_FOR_NUMBERS = _EQUALITY | dict(zip(_ORDER, ("under", "at most", "over", "at least"), strict=True))
_FOR_DATES = _EQUALITY | dict(zip(_ORDER, ("before", "no later than", "after", "no earlier than"), strict=True))
_FOR_TEXT = _EQUALITY | dict(zip(_ORDER, ("below", "at or below", "above", "at or above"), strict=True))
_SIGNS = {"+": "plus", "-": "minus", "*": "times", "/": "divided by"}
_FUNCTIONS = {"count": "number", "sum": "total", "min": "lowest", "max": "highest", "avg": "average"}
_SIDE = {Direction.LATER: "later", Direction.EARLIER: "earlier", Direction.ANYWHERE: "apart"}


def activity_words(activities: Iterable[str]) -> str:
    """`a, b or c`."""
    *others, last = activities
    return f"{', '.join(others)} or {last}" if others else last


def atom_words(atom: Atom, names: Mapping[str, str] | None = None) -> str:
    """`Order with amount over 100`."""
    timed = [part for part in conjuncts(atom.condition) if isinstance(part, c.Within)]
    payload = all_of(*(part for part in conjuncts(atom.condition) if not isinstance(part, c.Within)))
    words = [activity_words(atom.activities)]
    if any(c.aggregates_in(payload)):
        words.append(f"for which {_clause(payload, names or {})}")
    elif isinstance(payload, c.Not):
        words.append(f"without {_nested(payload.operand, names or {})}")
    elif payload != ALWAYS:
        words.append(f"with {condition_words(payload, names)}")
    return " ".join([*words, *(_within_words(part, names or {}) for part in timed)])


def window_words(window: Window, direction: Direction = Direction.ANYWHERE) -> str:
    """`within 5 days`, or `1 to 2 hours later`."""
    if window.maximum == 0:
        return "at the same time"
    return _gap(window) if window.minimum == 0 else f"{_gap(window)} {_SIDE[direction]}"


def condition_words(condition: Condition, names: Mapping[str, str] | None = None) -> str:
    """What follows "with": `amount over 100 and the same customer`."""
    names = names or {}
    match condition:
        case c.And(()) | c.Or(()):
            return "any values" if condition == ALWAYS else "impossible values"
        case c.And(operands) | c.Or(operands):
            joiner = " and " if isinstance(condition, c.And) else " or "
            return joiner.join(_nested(operand, names) for operand in operands)
        case c.Not(operand):
            return f"not {_nested(operand, names)}"
        case c.Within():
            return f"a time {_within_words(condition, names)}"
        case c.Membership(term, members, negated):
            listed = activity_words(_term_words(member, names) for member in members)
            return f"{_term_words(term, names)} {'other than ' if negated else ''}{listed}"
        case c.ProductComparison(lefts, comparator, rights):
            left, right = (", ".join(_term_words(term, names) for term in side) for side in (lefts, rights))
            return f"({left}) {_FOR_TEXT[comparator]} ({right})"
        case c.Comparison():
            return _comparison_words(condition, names)
        case _:
            assert_never(condition)


def aggregate_words(aggregate: c.Aggregate) -> str:
    """`the total amount of all Invoice events with the same item`."""
    scope = "" if aggregate.scope == "all" and aggregate.key is None else f"{aggregate.scope} "
    counted = f"{scope}{activity_words(aggregate.activities)} events{' in the log' if aggregate.in_log else ''}"
    if aggregate.where != ALWAYS:
        where = c.rename_events(aggregate.where, {c.TARGET: SELF})
        words = condition_words(where, {c.ACTIVATION: "this event"})
        counted += f" with {words}" if aggregate.filter == ALWAYS else f" (with {words})"
    return " ".join(filter(None, ["the", _FUNCTIONS[aggregate.function], aggregate.key, "of", counted]))


def value_words(value: Value) -> str:
    return value if isinstance(value, str) and value.strip() else value_text(value)


def _clause(condition: Condition, names: Mapping[str, str]) -> str:
    """What follows "for which". A long subject such as an aggregate needs a verb after it."""
    match condition:
        case c.And(operands) | c.Or(operands) if operands:
            parts = (
                f"({_clause(each, names)})" if isinstance(each, c.And | c.Or) else _clause(each, names)
                for each in operands
            )
            return (" and " if isinstance(condition, c.And) else " or ").join(parts)
        case c.Not(operand):
            return f"it is not so that ({_clause(operand, names)})"
        case c.Comparison(left, comparator, right) if any(c.aggregates_in(condition)):
            subject, bound = (_term_words(side, {**names, SELF: "its"}) for side in (left, right))
            return (
                f"{subject} is {bound}"
                if comparator is Comparator.EQ
                else f"{subject} is {_FOR_NUMBERS[comparator]} {bound}"
            )
    return f"it has {condition_words(condition, names)}"


def _nested(condition: Condition, names: Mapping[str, str]) -> str:
    words = condition_words(condition, names)
    return f"({words})" if isinstance(condition, c.And | c.Or) else words


def _amount(amount: int | float, unit: str) -> str:
    return f"{amount} {UNITS[unit].name}{'' if amount == 1 else 's'}"


def _gap(window: Window) -> str:
    longest = _amount(window.maximum, window.unit)
    if window.minimum == 0:
        return f"within {longest}"
    return f"exactly {longest}" if window.minimum == window.maximum else f"{window.minimum} to {longest}"


def _within_words(test: c.Within, names: Mapping[str, str]) -> str:
    anchor = "the start of the case" if test.anchor is None else names.get(test.anchor, test.anchor)
    if test.window.maximum == 0:
        return f"at the same time as {anchor}"
    return f"{_gap(test.window)} {'of' if test.window.minimum == 0 else 'from'} {anchor}"


def _comparison_words(comparison: c.Comparison, names: Mapping[str, str]) -> str:
    left, comparator, right = comparison.left, comparison.comparator, comparison.right
    is_own = [isinstance(side, c.Attribute) and side.event == SELF for side in (left, right)]
    if is_own == [False, True]:
        left, comparator, right = right, comparator.mirrored, left
    subject = _term_words(left, names)
    match left, right:
        case c.Attribute(), c.Attribute() if left == right and comparator is Comparator.EQ:
            return f"a value for {subject}"
        case c.Attribute("", key), c.Attribute(other, other_key) if (
            other and key == other_key and comparator in _EQUALITY
        ):
            words = f"the same {key}" if comparator is Comparator.EQ else f"a different {key}"
            # With one other event in sight, it is plain which is meant.
            link = "as" if comparator is Comparator.EQ else "from"
            return words if len(names) == 1 else f"{words} {link} {names.get(other, other)}"
        case c.Attribute(), c.Constant(value) if comparator is Comparator.EQ:
            return f"{subject} {value_words(value)}"
    bound = right.value if isinstance(right, c.Constant) else None
    phrases = _FOR_TEXT if isinstance(bound, str) else _FOR_DATES if isinstance(bound, datetime) else _FOR_NUMBERS
    return f"{subject} {phrases[comparator]} {_term_words(right, names)}"


def _term_words(term: Term, names: Mapping[str, str]) -> str:
    match term:
        case c.Duration(amount=amount, unit=unit):
            return _amount(amount, unit)
        case c.Aggregate():
            return aggregate_words(term)
        case c.Constant(value):
            return value_words(value)
        case c.Attribute(event, key):
            return f"{names.get(SELF, '')} {key}".lstrip() if event == SELF else f"{names.get(event, event)}'s {key}"
        case c.Arithmetic(left, sign, right):
            first, second = (
                f"({_term_words(side, names)})" if isinstance(side, c.Arithmetic) else _term_words(side, names)
                for side in (left, right)
            )
            return f"{first} {_SIGNS[sign]} {second}"
        case _:
            assert_never(term)
