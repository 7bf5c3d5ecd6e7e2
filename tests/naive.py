"""The meaning of constraints, read as plainly and as slowly as possible. Both evaluators are tested against it.

It shares only the value order with the product: no translation, no obligations, no expansion of conditions, no
arithmetic and no calendar.
"""

import math
import operator
from datetime import UTC, datetime, time, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

from declsat.model import conditions as c
from declsat.model.constraints import FormulaConstraint
from declsat.model.formulas import Apply, AtLeast, Atom, Bind, Operator, Truth
from declsat.values import Comparator, Relation, spelled

SECONDS = {"ms": Fraction(1, 1000), "s": 1, "m": 60, "h": 3600, "d": 86_400}
MICROSECOND = timedelta(microseconds=1)
SIGNS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
SYNONYMS = {
    "Not Co-Existence": "Not Responded Existence",
    "Not Succession": "Not Response",
    "Not Chain Succession": "Not Chain Response",
}
SIDES = {
    "Co-Existence": ("Responded Existence", "Responded Existence"),
    "Succession": ("Response", "Precedence"),
    "Alternate Succession": ("Alternate Response", "Alternate Precedence"),
    "Chain Succession": ("Chain Response", "Chain Precedence"),
}
WITHOUT_TARGET = ("Existence", "Absence", "Exactly", "Init", "End", "Choice", "Exclusive Choice")


def holds(trace, constraint, order, others=()):
    """Whether the trace satisfies the constraint, vacuously or not. `others` are the log's other traces."""
    reading = Reading(trace, order, others)
    if isinstance(constraint, FormulaConstraint):
        return reading.formula(constraint.formula, 0, {})
    if constraint.template.name in WITHOUT_TARGET:
        return reading.template_without_target(constraint)
    return all(fulfilled for _, fulfilled in reading.activations(constraint))


def activations(trace, constraint, order, others=()):
    """(position, fulfilled) for each activation of a template with a target; for both sides if it has two."""
    return Reading(trace, order, others).activations(constraint)


def activated(trace, constraint, order, others=()):
    """Whether the constraint is not vacuous. Only a template with a target can be."""
    if isinstance(constraint, FormulaConstraint) or constraint.template.name in WITHOUT_TARGET:
        return True
    return bool(activations(trace, constraint, order, others))


def cost(trace, model, order, others=()):
    return sum(constraint.weight for constraint in model if not holds(trace, constraint, order, others))


def quantity(value):
    """The fraction, infinity or date that a value stands for, if any."""
    value = spelled(value) if isinstance(value, str) else value
    if type(value) in (int, float, Fraction):
        return value if isinstance(value, Fraction) or abs(value) == math.inf else Fraction(str(value))
    return value if isinstance(value, datetime) else None


def calculate(left, sign, right):
    x, y = quantity(left), quantity(right)
    try:
        match x, sign, y:
            case Fraction(), _, Fraction():
                return SIGNS[sign](x, y)
            case Fraction() | float(), _, Fraction() | float():
                result = SIGNS[sign](*(each if isinstance(each, float) else (each > 0) - (each < 0) for each in (x, y)))
                return None if math.isnan(result) else result
            case datetime(), "-", datetime():
                return Fraction((x - y) // MICROSECOND, 10**6)
            case datetime(), "+" | "-", Fraction():
                return SIGNS[sign](x, round(y * 10**6) * MICROSECOND)
            case Fraction(), "+", datetime():
                return y + round(x * 10**6) * MICROSECOND
    except (ZeroDivisionError, OverflowError):
        pass
    return None


def working_gap(one, other, unit, calendar):
    """In working days or hours, date by date."""
    zone = ZoneInfo(calendar.zone)
    start, end = sorted((one, other))
    first, last = start.astimezone(zone).date(), end.astimezone(zone).date()
    dates = [first + timedelta(days) for days in range(-1, (last - first).days + 1)]
    working = [day for day in dates if day.weekday() in calendar.days and day not in calendar.holidays]
    if unit == "bd":
        return sum(day > first for day in working)
    worked = timedelta()
    for day in working:
        midnight = datetime.combine(day, time(), zone)
        opens, closes = ((midnight + timedelta(minutes=minutes)).astimezone(UTC) for minutes in calendar.hours)
        worked += max(min(closes, end) - max(opens, start), timedelta())
    return Fraction(worked // MICROSECOND, 3600 * 10**6)


def mentions_activation(node):
    match node:
        case c.Attribute(event, _):
            return event == "A"
        case c.Arithmetic(left, _, right) | c.Comparison(left, _, right):
            return mentions_activation(left) or mentions_activation(right)
        case c.ProductComparison(left, _, right):
            return any(map(mentions_activation, left + right))
        case c.Membership(operand) | c.Not(operand):
            return mentions_activation(operand)
        case c.And(operands) | c.Or(operands):
            return any(map(mentions_activation, operands))
    return False


class Reading:
    """One trace under one order. `bound` maps the names of events to their positions, or to (trace, position)."""

    def __init__(self, trace, order, others=()):
        self.trace, self.order, self.others = trace, order, others
        self.positions = range(len(trace))

    def term(self, term, bound):
        match term:
            case c.Constant(value):
                return value
            case c.Attribute(event, key):
                trace, i = bound[event] if isinstance(bound[event], tuple) else (self.trace, bound[event])
                return trace.value(trace.events[i], key)
            case c.Arithmetic(left, sign, right):
                return calculate(self.term(left, bound), sign, self.term(right, bound))
            case c.Aggregate():
                return self.aggregate(term, bound[term.event])

    def aggregate(self, term, i):
        own = {"all": self.positions, "earlier": self.positions[:i], "later": self.positions[i + 1 :]}[term.scope]
        events = [(self.trace, j) for j in own]
        events += [(trace, j) for trace in self.others for j in range(len(trace)) if term.in_log]
        counted = [
            (trace, trace.events[j])
            for trace, j in events
            if trace.events[j].activity in term.activities and self.passes(term.where, {"A": i, "T": (trace, j)})
        ]
        if term.function == "count":
            return len(counted)
        values = [quantity(trace.value(event, term.key)) for trace, event in counted]
        numbers = [value for value in values if isinstance(value, Fraction)]
        dates = [value for value in values if isinstance(value, datetime)]
        return {
            "sum": sum(numbers),
            "avg": sum(numbers) / len(numbers) if numbers else None,
            "min": min(numbers or dates, default=None),
            "max": max(numbers or dates, default=None),
        }[term.function]

    def passes(self, condition, bound):
        match condition:
            case c.Not(operand):
                return not self.passes(operand, bound)
            case c.And(operands):
                return all(self.passes(operand, bound) for operand in operands)
            case c.Or(operands):
                return any(self.passes(operand, bound) for operand in operands)
            case c.Comparison(left, comparator, right):
                return self.order.holds(self.term(left, bound), comparator, self.term(right, bound))
            case c.Membership(term, members, negated):
                value = self.term(term, bound)
                if negated:
                    return all(self.order.holds(value, Comparator.NE, member.value) for member in members)
                return any(self.order.holds(value, Comparator.EQ, member.value) for member in members)
            case c.ProductComparison(left, comparator, right):
                pairs = zip(left, right, strict=True)
                relations = {self.order.relate(self.term(x, bound), self.term(y, bound)) for x, y in pairs}
                return self.product_relation(relations) in comparator.relations
            case c.Within(anchor, window):
                return self.in_window(0 if anchor is None else bound[anchor], bound[c.SELF], window)

    @staticmethod
    def product_relation(relations):
        if Relation.UNDEFINED in relations:
            return Relation.UNDEFINED
        unequal = relations - {Relation.EQUAL} or {Relation.EQUAL}
        return unequal.pop() if len(unequal) == 1 else Relation.INCOMPARABLE

    def in_window(self, i, j, window):
        if window is None:
            return True
        one, other = self.trace.events[i].timestamp, self.trace.events[j].timestamp
        if one is None or other is None:
            return False
        if window.unit in SECONDS:
            gap = Fraction(abs(one - other) // MICROSECOND, 10**6) / SECONDS[window.unit]
        else:
            gap = working_gap(one, other, window.unit, window.calendar)
        return Fraction(str(window.minimum)) <= gap <= Fraction(str(window.maximum))

    def occurrences(self, activities, condition, window=None):
        return [
            i
            for i in self.positions
            if self.trace.events[i].activity in activities
            and self.passes(condition, {"A": i, "T": i})
            and self.in_window(0, i, window)
        ]

    def template_without_target(self, constraint):
        a = self.occurrences(constraint.first, constraint.activation, constraint.window)
        second_field = constraint.activation if constraint.correlation == c.ALWAYS else constraint.correlation
        b = self.occurrences(constraint.second, second_field, constraint.window)
        return {
            "Existence": len(a) >= constraint.count,
            "Absence": len(a) < constraint.count,
            "Exactly": len(a) == constraint.count,
            "Init": 0 in a,
            "End": len(self.trace) - 1 in a,
            "Choice": bool(a or b),
            "Exclusive Choice": bool(a) != bool(b),
        }[constraint.template.name]

    def activations(self, constraint):
        name = SYNONYMS.get(constraint.template.name, constraint.template.name)
        activating, other = constraint.first, constraint.second
        if name.endswith("Precedence"):
            activating, other = other, activating
        active = self.occurrences(activating, constraint.activation)

        def matches(i, j):
            return (
                i != j
                and i in active
                and self.trace.events[j].activity in other
                and self.passes(constraint.correlation, {"A": i, "T": j})
                and self.in_window(i, j, constraint.window)
            )

        forth, back = SIDES.get(name, (name.removeprefix("Not "), None))
        found = [(i, any(matches(i, j) for j in self.scope(forth, i, active))) for i in active]
        if name.startswith("Not "):
            return [(i, not matched) for i, matched in found]
        if back:
            field = constraint.correlation
            parts = field.operands if isinstance(field, c.And) else (field,)
            targets = self.occurrences(other, c.And(tuple(part for part in parts if not mentions_activation(part))))
            found += [(j, any(matches(i, j) for i in self.scope(back, j, targets))) for j in targets]
        return found

    def scope(self, name, i, active):
        """The positions where the event at i may find its match."""
        inside = {
            "Responded Existence": lambda j: True,
            "Response": lambda j: j > i,
            "Alternate Response": lambda j: j > i and not any(i < k < j for k in active),
            "Chain Response": lambda j: j == i + 1,
            "Precedence": lambda j: j < i,
            "Alternate Precedence": lambda j: j < i and not any(j < k < i for k in active),
            "Chain Precedence": lambda j: j == i - 1,
        }[name]
        return filter(inside, self.positions)

    def formula(self, formula, i, bound):
        match formula:
            case Truth(value):
                return value
            case Atom(activities, condition):
                return (
                    i in self.positions
                    and self.trace.events[i].activity in activities
                    and self.passes(condition, {**bound, c.SELF: i})
                )
            case Bind(atom, name, operator, body):
                if not self.formula(atom, i, bound):
                    return operator is Operator.IMPLIES
                return self.formula(body, i, {**bound, name: i})
            case AtLeast(count, operand):
                return sum(self.formula(operand, j, bound) for j in self.positions[i:]) >= count
            case Apply(operator, operands):
                return self.operator(operator, [lambda j, f=f: self.formula(f, j, bound) for f in operands], i)

    def operator(self, operator, operands, i):
        p, q = operands[0], operands[-1]
        future, past = self.positions[i:], self.positions[: i + 1]

        def until():
            return any(q(j) and all(map(p, range(i, j))) for j in future)

        return {
            Operator.NOT: lambda: not p(i),
            Operator.AND: lambda: all(operand(i) for operand in operands),
            Operator.OR: lambda: any(operand(i) for operand in operands),
            Operator.IMPLIES: lambda: not p(i) or q(i),
            Operator.IFF: lambda: p(i) == q(i),
            Operator.NEXT: lambda: i + 1 in self.positions and p(i + 1),
            Operator.WEAK_NEXT: lambda: i + 1 not in self.positions or p(i + 1),
            Operator.EVENTUALLY: lambda: any(map(p, future)),
            Operator.ALWAYS: lambda: all(map(p, future)),
            Operator.UNTIL: until,
            Operator.RELEASE: lambda: all(q(j) or any(map(p, range(i, j))) for j in future),
            Operator.WEAK_UNTIL: lambda: until() or all(map(p, future)),
            Operator.YESTERDAY: lambda: i > 0 and p(i - 1),
            Operator.ONCE: lambda: any(map(p, past)),
            Operator.HISTORICALLY: lambda: all(map(p, past)),
            Operator.SINCE: lambda: any(q(j) and all(map(p, range(j + 1, i + 1))) for j in past),
        }[operator]()
