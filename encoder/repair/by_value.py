"""Equality joins, such as `same item`, grounded over the values that the case holds.

That n orders of different items need n edits is a pigeonhole argument, which a SAT solver cannot make in time. So an
obligation is split on whether its own value stays as logged. If it does, it asks for an event of that very value: a
witness made for the value, or a cell that an edit sets to it. The obligations of different values then share no
literal, and each yields a core of its own.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from declsat.edits.until_form import Join, Passes, StrictUntil
from declsat.encoder.repair.definitions import NO, YES
from declsat.encoder.repair.slots import Slot, Slots
from declsat.encoder.repair.value_literals import ValueLiterals
from declsat.model.conditions import SELF, Attribute
from declsat.theory.atoms import CASE, Cell, TheoryLiteral
from declsat.theory.domains import meant
from declsat.values import Value, kind_of

_MOST_PAIRWISE = 4
"""So many of a cell's values exclude each other by clauses. For the others, that is left to the theory solver."""


class SoughtValue(NamedTuple):
    """Unless `change` is true, the goal has this value under the key."""

    key: str
    value: Value
    change: int


class ValueSplit:
    def __init__(self, slots: Slots, payloads: ValueLiterals) -> None:
        self._compiled, self._case, self._clauses = slots.compiled, slots.case, slots.clauses
        self._payloads = payloads
        self.sought: set[tuple[str, Value]] = set()
        self.settings: dict[int, list[int]] = {}
        """For an edit, the literals of the values that it may set. It sets one at most."""
        self._setting: dict[Cell, dict[Value, int]] = {}
        self._made_for: dict[Cell, Value] = {}
        self._variety: dict[Join, int] = {}

    def sought_by(self, form: StrictUntil, bound: Mapping[str, Slot]) -> SoughtValue | None:
        """By the join that tells the most events apart, among those whose value is known."""
        for join in sorted(form.joins, key=self._count_values, reverse=True):
            cell = self._compiled.cell(self._case, bound[join.anchor].event, join.anchor_key)
            logged = 0 <= cell.event < len(self._case)
            value = self._case.value(cell) if logged else self._made_for.get(cell)
            sought = None if value is None or not self._variety[join] else join.term([value, value])
            if sought is not None and not isinstance(sought, Fraction):
                return SoughtValue(join.key, sought, self._payloads.change(cell) if logged else NO)
        return None

    def seek(self, form: StrictUntil, sought: SoughtValue) -> bool:
        """Note the value as sought, unless it fails one of the goal's tests on its key alone."""
        own = (Attribute(SELF, sought.key),)
        tests = (part for part in form.goal.parts if isinstance(part, Passes) and part.atom.reads == own)
        if possible := all(test.atom.passes([sought.value]) == test.positive for test in tests):
            self.sought.add((sought.key, sought.value))
        return possible

    def dedicate(self, witness: Slot, sought: SoughtValue) -> None:
        self._made_for[Cell(witness.id, sought.key)] = sought.value

    def may_have(self, slot: Slot, sought: SoughtValue) -> int:
        """YES if the slot has the value without a further edit, NO if it cannot have it, or else a literal for that."""
        key, value = sought.key, meant(sought.value)
        cell = self._compiled.cell(self._case, slot.event, key)
        if cell.event == CASE:
            return YES
        if cell in self._made_for:
            return YES if meant(self._made_for[cell]) == value else NO
        if (literal := (settings := self._setting.setdefault(cell, {})).get(value)) is None:
            if cell.event < len(self._case) and (own := self._case.value(cell)) is not None and meant(own) == value:
                return YES
            edit = self._payloads.change(cell) if cell.event < len(self._case) else slot.present
            literal = settings[value] = self._new_setting(cell, sought.value, edit)
        return literal

    def _new_setting(self, cell: Cell, value: Value, edit: int) -> int:
        if edit == NO or (atom := self._compiled.equals(cell.key, value)) is None:
            return NO
        literal, others = self._payloads.bare_literal(TheoryLiteral(atom, True, (cell,))), self._setting[cell]
        self._clauses.lemma(-literal, edit)
        for other in others.values() if len(others) < _MOST_PAIRWISE else ():
            self._clauses.lemma(-literal, -other)
        self.settings.setdefault(edit, []).append(literal)
        return literal

    def _count_values(self, join: Join) -> int:
        """0 if the join is not to be split: where one value has two spellings, equality is not transitive."""
        if join not in self._variety:
            keys, compiled = (join.key, join.anchor_key), self._compiled
            logged = [value for key in keys for value in self._case.payloads.get(key, ()) if value is not None]
            named = [*logged, *(text for key in keys for text in compiled.texts.get(key, ()))]
            spellings = {(kind_of(value), value) for value in named}
            plain = all(map(compiled.is_settable, keys)) and len(set(map(meant, named))) == len(spellings)
            self._variety[join] = len(set(logged)) if plain else 0
        return self._variety[join]
