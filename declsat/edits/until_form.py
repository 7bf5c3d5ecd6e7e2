"""The normal form that repair works on: no negation, and one temporal operator.

A form is read at an event, or just before the trace if it is a whole rule. Forms are shared and compared by identity.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias, final

from declsat.model.conditions import SELF, Aggregate, Attribute, Comparison, attributes_in, events_in
from declsat.model.windows import Window
from declsat.theory.aggregates import ValueTest
from declsat.theory.atoms import TheoryAtom
from declsat.values import Comparator, Exact, Value

Activities: TypeAlias = frozenset[str] | None
"""None is every activity."""


class Join(NamedTuple):
    """The event's value of `key` equals a term of the anchor's value of `anchor_key`."""

    key: str
    anchor: str
    anchor_key: str
    term: Callable[[Sequence[Value]], Exact | None]
    """It takes a value for each of the two attributes, and reads only the anchor's."""


class _Node:
    parts: tuple[Form, ...] = ()
    names: tuple[str, ...] = ()
    """The bound events that it reads."""
    temporal = False
    """Whether it looks at other events than its own and the bound ones."""
    may_hold: Activities = None
    may_fail: Activities = None
    """At an event of any other activity, it is sure to fail, or to hold."""

    def _made_of(self, *parts: Form) -> None:
        self.parts = parts
        self.temporal = self.temporal or any(part.temporal for part in parts)
        self.names = tuple(dict.fromkeys(name for part in parts for name in part.names))


@final
class Is(_Node):
    """The event is, or is not, of one of the activities."""

    def __init__(self, activities: frozenset[str], positive: bool) -> None:
        self.activities, self.positive = activities, positive
        self.may_hold, self.may_fail = (activities, None) if positive else (None, activities)


@final
class Passes(_Node):
    """The theory atom holds, or does not."""

    def __init__(self, atom: TheoryAtom, positive: bool) -> None:
        self.atom, self.positive = atom, positive
        self.names = tuple(dict.fromkeys(read.event for read in atom.reads if read.event != SELF))

    def as_join(self) -> Join | None:
        atom, test = self.atom, self.atom.test
        if self.positive and isinstance(test, Comparison) and test.comparator is Comparator.EQ and len(atom.reads) == 2:
            for own, evaluate in zip(atom.sides, reversed(atom.evaluators), strict=True):
                if isinstance(own, Attribute) and own.event == SELF and list(attributes_in(test)).count(own) == 1:
                    other = atom.reads[1 - atom.reads.index(own)]
                    return Join(own.key, other.event, other.key, evaluate) if other.event != SELF else None
        return None


@final
class Gap(_Node):
    """The time between the event and the anchor is, or is not, within the window."""

    def __init__(self, anchor: str, window: Window, positive: bool) -> None:
        self.anchor, self.window, self.positive = anchor, window, positive
        self.names = (anchor,)

    def holds_between(self, own: int | None, anchors: int | None) -> bool:
        return (own is not None and anchors is not None and bool(self.window.contains(own, anchors))) == self.positive


@final
class All(_Node):
    def __init__(self, *parts: Form) -> None:
        self._made_of(*parts)
        self.may_hold = _meet(part.may_hold for part in parts)
        self.may_fail = join(part.may_fail for part in parts)


@final
class Some(_Node):
    def __init__(self, *parts: Form) -> None:
        self._made_of(*parts)
        self.may_hold = join(part.may_hold for part in parts)
        self.may_fail = _meet(part.may_fail for part in parts)


@final
class Freeze(_Node):
    """The body, in which `name` is this event."""

    def __init__(self, name: str, body: Form) -> None:
        self._made_of(body)
        self.name, self.body = name, body
        self.names = tuple(other for other in body.names if other != name)
        self.may_hold, self.may_fail = body.may_hold, body.may_fail


@final
class StrictUntil(_Node):
    """Going later, or earlier, and leaving out this event: `hold` holds on every event short of the first `goal`.

    If it is `strong`, there must be such a goal. If it is `private`, no event is the first goal of two that ask.
    """

    temporal = True

    def __init__(self, hold: Form, goal: Form, later: bool, strong: bool, private: bool = False) -> None:
        self._made_of(hold, goal)
        self.hold, self.goal, self.later, self.strong = hold, goal, later, strong
        self.adjacent = hold is FALSE
        self.private = private or self.adjacent
        self.decisive = join((goal.may_hold, hold.may_fail))
        """Events of other activities change nothing."""
        conjuncts = goal.parts if isinstance(goal, All) else (goal,)
        self.joins = [found for part in conjuncts if isinstance(part, Passes) and (found := part.as_join())]
        """Equalities that every goal meets."""
        self.windows = [part for part in conjuncts if isinstance(part, Gap) and part.positive]

    @cached_property
    def seekers(self) -> list[StrictUntil]:
        """The untils in it that need a goal."""
        return [part for part in forms_in(self) if isinstance(part, StrictUntil) and part.strong]


@final
class Counting(_Node):
    """From this event on, `operand` holds at least `count` times; or, if not `at_least`, fails at most that often."""

    temporal = True

    def __init__(self, operand: Form, count: int, at_least: bool) -> None:
        self._made_of(operand)
        self.operand, self.count, self.at_least = operand, count, at_least
        self.decisive = operand.may_hold if at_least else operand.may_fail


@final
class Aggregated(_Node):
    """A comparison with aggregates passes, or fails. Each has a form for "is counted" and one for "is not"."""

    temporal = True

    def __init__(self, test: ValueTest, positive: bool, counted: dict[Aggregate, tuple[Form, Form]]) -> None:
        self.test, self.positive, self.counted = test, positive, counted
        self.parts = tuple(inside for inside, _ in counted.values())
        self.names = tuple(sorted(events_in(test) - {SELF}))


Form: TypeAlias = Is | Passes | Gap | All | Some | Freeze | StrictUntil | Counting | Aggregated


def join(choices: Iterable[Activities]) -> Activities:
    joined: frozenset[str] = frozenset()
    for activities in choices:
        if activities is None:
            return None
        joined |= activities
    return joined


def _meet(choices: Iterable[Activities]) -> Activities:
    limited = [activities for activities in choices if activities is not None]
    return frozenset.intersection(*limited) if limited else None


def forms_in(form: Form) -> Iterator[Form]:
    """The form and all that it is made of, each once."""
    seen, pending = {form}, [form]
    while pending:
        yield (current := pending.pop())
        fresh = [part for part in dict.fromkeys(current.parts) if part not in seen]
        seen.update(fresh)
        pending += fresh


def activities_in(form: Form) -> frozenset[str]:
    return frozenset(name for part in forms_in(form) if isinstance(part, Is) for name in part.activities)


TRUE: Form = All()
FALSE: Form = Some()


def _effort(form: Form) -> int:
    """Junctions stop at the first part that decides them, so those come first that are cheap and often constant."""
    return 3 if form.temporal else 0 if isinstance(form, Is) else 1 if isinstance(form, Gap) or not form.names else 2


def every(*parts: Form) -> Form:
    """A conjunction, flat and without constants."""
    flat = [inner for part in parts for inner in (part.parts if isinstance(part, All) else (part,))]
    return (
        FALSE if FALSE in flat else TRUE if not flat else flat[0] if len(flat) == 1 else All(*sorted(flat, key=_effort))
    )


def some(*parts: Form) -> Form:
    """A disjunction, flat and without constants."""
    flat = [inner for part in parts for inner in (part.parts if isinstance(part, Some) else (part,))]
    return (
        TRUE if TRUE in flat else FALSE if not flat else flat[0] if len(flat) == 1 else Some(*sorted(flat, key=_effort))
    )
