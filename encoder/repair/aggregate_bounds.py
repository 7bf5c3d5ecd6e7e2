"""Clauses that a comparison with aggregates implies, and that rule out many sets of counted events at once.

For counts and sums that is a pseudo-Boolean constraint on the least that each event can add, encoded as a decision
diagram (Eén and Sörensson, 2006). For a minimum or a maximum it is a test on single events.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from fractions import Fraction
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from declsat.edits.until_form import Aggregated
from declsat.encoder.repair.aggregate_totals import OtherCases
from declsat.encoder.repair.definitions import NO, YES, Definitions
from declsat.encoder.repair.slots import Slot, Slots
from declsat.encoder.repair.value_literals import ValueLiterals
from declsat.model.conditions import Aggregate, Attribute, Condition, Term
from declsat.theory.aggregates import MISSING, as_quantity, is_extreme, is_number, substituted
from declsat.theory.domains import meant_kind
from declsat.theory.linearize import Variable, linear_difference, magnitude
from declsat.values import Relation

if TYPE_CHECKING:
    from declsat.encoder.repair.grounding import BoundSlots, SlotGrounding

_MOST_NODES = 6_000
"""Of a diagram. Past this, amounts are rounded down, which weakens the constraint and keeps it true."""

_Summand: TypeAlias = list[tuple[int, Fraction | None]]
"""Literals of which one is true, each with the least that is then added; None if there is no least."""


class Counted(NamedTuple):
    """A slot, with the literals that promise that an aggregate counts it, and that it does not."""

    slot: Slot
    inside: int
    outside: int


class AggregateBounds:
    """For one comparison at one slot. It is read as: the factors times their operands, plus a constant, against 0."""

    def __init__(
        self,
        grounding: SlotGrounding,
        slots: Slots,
        payloads: ValueLiterals,
        form: Aggregated,
        asker: Slot,
        bound: BoundSlots,
    ) -> None:
        self._grounding, self._payloads, self._form, self._asker, self._bound = grounding, payloads, form, asker, bound
        self._compiled, self._clauses = slots.compiled, slots.clauses
        names = {each: Attribute(f"aggregate {n}", each.key or "") for n, each in enumerate(form.counted)}
        atom = self._compiled.lowering.atom(substituted(form.test, names))
        operands = {read: read for read in atom.reads} | {read: each for each, read in names.items()}
        dated = [read.key != "" and self._compiled.domains[read.key].continua == (datetime,) for read in atom.reads]
        self._is_dated = any(dated)
        found = linear_difference(
            atom, [Variable(x, datetime if is_date else float) for x, is_date in enumerate(dated)]
        )
        self._factors = {operands[atom.reads[x]]: factor for x, factor in found.factors.items()} if found else {}
        self._constant = found.constant if found else Fraction(0)
        self._reads = [read for read in atom.reads if read not in names.values()]
        wanted, _ = atom.relations(form.positive)
        self._strict = Relation.EQUAL not in wanted
        self._signs = [
            sign for sign, side in ((1, Relation.GREATER), (-1, Relation.LESS)) if found and side not in wanted
        ]
        """The difference times each of these is at most 0, or below it if strict."""

    def more_may_help(self, of: Aggregate) -> bool:
        """Whether counting an inserted event can make the comparison hold."""
        adds_up = of.function in ("count", "sum") and not self._is_dated
        return not adds_up or len(self._signs) != 1 or self._may_lower(of, self._signs[0])

    def clauses(
        self, members: Mapping[Aggregate, Sequence[Counted]], unseen: Mapping[Aggregate, list[int]], others: OtherCases
    ) -> Iterator[list[int]]:
        """`unseen` has the literals for "an event is counted that is not among the members"."""
        (first, *more) = members
        if is_extreme(first) and not more and not first.in_log:
            yield from self._extreme_clauses(first, members[first], unseen[first])
        elif all(each.function in ("count", "sum") for each in members) and not self._is_dated:
            for sign in self._signs:
                summands = [self._attribute(read, sign) for read in self._reads]
                for each, counted in members.items():
                    summands += [self._counted(each, one, sign) for one in counted]
                    summands += [self._other_cases(each, others, sign)] if each.in_log else []
                escapes = [literal for each in members if self._may_lower(each, sign) for literal in unseen[each]]
                yield [_at_most(self._clauses, summands, -sign * self._constant, self._strict), *escapes]

    def _extreme_clauses(self, of: Aggregate, members: Sequence[Counted], unseen: list[int]) -> Iterator[list[int]]:
        def literal(condition: Condition, positive: bool, slot: Slot) -> int:
            form = self._compiled.lowering.condition(condition, positive)
            return self._grounding.literal(form, self._asker, {**self._bound, value.event: slot})

        def passes(term: Term, slot: Slot) -> int:
            return literal(substituted(self._form.test, {of: term}), self._form.positive, slot)

        value, all_of = Attribute("the extreme", of.key or ""), self._clauses.all_of
        tests = {one: passes(as_quantity(value), one.slot) for one in members}
        nothing = all_of(passes(MISSING, self._asker), *(one.outside for one in members))
        yield [*(all_of(one.inside, test) for one, test in tests.items()), nothing, *unseen]
        # If the extreme must not go too far, then no value may. A date is exempt where numbers can take precedence.
        way = self._factors.get(of, 0) * (1 if of.function == "max" else -1)
        for one, test in tests.items() if len(self._signs) == 1 and self._signs[0] * way > 0 else ():
            yield [one.outside, test, NO if self._is_dated else literal(is_number(value), False, one.slot)]

    def _may_lower(self, of: Aggregate, sign: int) -> bool:
        factor = sign * self._factors.get(of, Fraction(0))
        if of.key is not None and not self._compiled.is_settable(of.key):
            return True
        least = factor if of.key is None else self._least_new(of.key, factor)
        return least is None or least < 0

    def _least_new(self, key: str, factor: Fraction) -> Fraction | None:
        """The least that a new value, times the factor, can be."""
        end = self._compiled.domains[key].ends(float)[factor < 0]
        return None if end is None else end * factor

    def _value(self, slot: Slot, key: str, factor: Fraction, present: int) -> _Summand:
        cell = self._payloads.cell(slot, key)
        change = self._payloads.change(cell)
        given = self._payloads.given(cell)
        size = magnitude(given) if given is not None and meant_kind(given) is float else None
        as_given = (self._clauses.all_of(present, -change), None if size is None else size * factor)
        return [as_given, (self._clauses.all_of(present, change), self._least_new(key, factor))]

    def _attribute(self, read: Attribute, sign: int) -> _Summand:
        factor = sign * self._factors.get(read, Fraction(0))
        return self._value(self._bound[read.event] if read.event else self._asker, read.key, factor, YES)

    def _counted(self, of: Aggregate, one: Counted, sign: int) -> _Summand:
        factor = sign * self._factors.get(of, Fraction(0))
        inside = [(one.inside, factor)] if of.key is None else self._value(one.slot, of.key, factor, one.inside)
        return [(one.outside, Fraction(0)), *inside]

    def _other_cases(self, of: Aggregate, others: OtherCases, sign: int) -> _Summand:
        cells = [self._payloads.cell(self._asker, key) for key in of.same_keys]
        changes = [YES if self._payloads.is_new_time(cell) else self._payloads.change(cell) for cell in cells]
        size = magnitude(others.subtotal(of, list(map(self._payloads.given, cells))).value)
        factor = sign * self._factors.get(of, Fraction(0))
        regrouped = Fraction(0) if of.key is None and factor >= 0 else None
        return [(YES, None if size is None else size * factor), (self._clauses.any_of(*changes), regrouped)]


def _at_most(clauses: Definitions, summands: Sequence[_Summand], limit: Fraction, strict: bool) -> int:
    """A literal that promises a sum within the limit."""
    unbounded = [literal for summand in summands for literal, least in summand if least is None]
    options = [[(x, least) for x, least in summand if least is not None and x != NO] for summand in summands]
    if YES in unbounded or not all(options):
        return clauses.any_of(*unbounded)
    floors = [min(least for _, least in each) for each in options]
    limit -= sum(floors)
    excesses = [[(x, least - floor) for x, least in each] for each, floor in zip(options, floors, strict=True)]
    sizes = [excess for each in excesses for _, excess in each]
    unit = Fraction(math.gcd(*(size.numerator for size in sizes)) or 1, math.lcm(*(size.denominator for size in sizes)))
    unit = max(unit, limit * min(len(options), math.isqrt(_MOST_NODES)) / _MOST_NODES)
    layers = [[(x, excess // unit) for x, excess in each] for each in excesses if any(excess for _, excess in each)]
    room = math.ceil(limit / unit) - 1 if strict else limit // unit
    return clauses.any_of(_diagram(clauses, layers, room), *unbounded)


def _diagram(clauses: Definitions, layers: Sequence[Sequence[tuple[int, int]]], room: int) -> int:
    """A node for each layer and each room that can be left there, unless all that follows fits into it."""
    heaviest = [max(weight for _, weight in layer) for layer in layers]
    most = [*accumulate(reversed(heaviest), initial=0)][::-1]
    rooms = [{room}]
    for at, layer in enumerate(layers):
        rooms.append({left - weight for left in rooms[at] if 0 <= left < most[at] for _, weight in layer})
    nodes: dict[int, int] = {}
    for at in reversed(range(len(layers) + 1)):
        following, nodes = nodes, {}
        for left in sorted(rooms[at]):
            if 0 <= left < most[at]:
                ways = (clauses.all_of(x if w < heaviest[at] else YES, following[left - w]) for x, w in layers[at])
                nodes[left] = clauses.any_of(*ways)
            else:
                nodes[left] = YES if left >= 0 else NO
    return nodes[room]
