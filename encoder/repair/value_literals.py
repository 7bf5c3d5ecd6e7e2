"""Literals on attribute values.

The SAT solver picks theory literals, and the theory solver seeks values for them afterwards. Eager lemmas spare most
of the conflicts: which literals on one cell exclude each other, and for a small domain which values meet them.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cache, partial
from itertools import combinations, islice

from declsat.encoder.repair.definitions import NO, YES
from declsat.encoder.repair.slots import Slot, Slots
from declsat.encoder.repair.time_literals import TimeLiterals
from declsat.log.events import NAME_KEY, TIME_KEY
from declsat.model.conditions import Comparison
from declsat.theory.atoms import CASE, Cell, TheoryAtom, TheoryLiteral
from declsat.theory.csp import CspConstraint, known
from declsat.theory.linearize import Nonlinear, Variable, choices
from declsat.theory.solver import TheoryConflict
from declsat.values import Comparator, Value

_MOST_DELAYS = 3
"""Rounds that may be spent on deferred lemmas, before all are added."""
_MOST_LISTED = 10
_MOST_COMPARED = 12
"""Literals on one cell that each new one is compared with."""


class ValueLiterals:
    def __init__(self, slots: Slots, times: TimeLiterals) -> None:
        self._compiled, self._case, self._clauses = slots.compiled, slots.case, slots.clauses
        self._slots, self._times = slots, times
        self.changes: dict[Cell, int] = {}
        """Whether an edit sets the cell: NO if none may, and YES if the event is new."""
        self.cell, self.given = cache(partial(_cell, slots)), cache(partial(_given, slots))
        self.passes = slots.compiled.passes
        self._deferred: dict[int, list[tuple[int, TheoryLiteral, Cell]] | None] = {}
        """By modification, the lemmas that wait until the solver first makes it; None from then on."""
        self._delays = 0
        self._literals: dict[TheoryLiteral, int] = {}
        self._value_literals: dict[Cell, list[tuple[Value, int]]] = {}
        self._restrictions: dict[Cell, dict[CspConstraint, int]] = {}

    def cells(self, atom: TheoryAtom, slot: Slot, bound: Mapping[str, Slot]) -> tuple[Cell, ...]:
        """The cell behind each attribute that the atom reads at the slot."""
        cell, reads = self.cell, atom.reads
        if len(reads) == 1:  # By far the commonest.
            return (cell(bound[reads[0].event] if reads[0].event else slot, reads[0].key),)
        return tuple([cell(bound[read.event] if read.event else slot, read.key) for read in reads])

    def is_new_time(self, cell: Cell) -> bool:
        return cell.key == TIME_KEY and cell.event >= len(self._case)

    def literal(self, theory_literal: TheoryLiteral) -> int:
        if (literal := self._literals.get(theory_literal)) is None:
            literal = self._literals[theory_literal] = self._new_literal(theory_literal)
        return literal

    def bare_literal(self, theory_literal: TheoryLiteral) -> int:
        """A new literal with this meaning, and without the lemmas."""
        literal = self._literals[theory_literal] = self._clauses.new()
        self._clauses.meanings[literal] = theory_literal
        return literal

    def add_deferred_lemmas(self, true: frozenset[int]) -> bool:
        """Those of the modifications that the assignment makes. False if there were none."""
        due = [change for change, waiting in self._deferred.items() if waiting and change in true]
        self._delays += bool(due)
        if due and self._delays >= _MOST_DELAYS:
            due = list(self._deferred)
        for change in due:
            waiting, self._deferred[change] = self._deferred[change], None
            for each in waiting or ():
                self._project(*each)
        return bool(due)

    def forbid(self, conflict: TheoryConflict, set_cells: frozenset[Cell]) -> None:
        """Rule out the conflict for as long as the same cells are set."""
        ways_out = [-self._literals[each] for each in conflict.theory_literals]
        for cell in dict.fromkeys(cell for each in conflict.theory_literals for cell in each.cells):
            ways_out.append(self._outside_domain(cell) if cell in set_cells else self.changes[cell])
        self._clauses.lemma(*ways_out)

    def _new_literal(self, theory_literal: TheoryLiteral) -> int:
        atom, passes, cells = theory_literal
        clauses = self._clauses
        changes = {cell: self.change(cell) for cell in cells}
        open_cells = [cell for cell, change in changes.items() if change != NO]
        as_given = self._as_given(theory_literal) if YES not in changes.values() else None
        if not open_cells and as_given is not None:
            return as_given
        if len(cells) == 1 and open_cells:
            literal = self._restriction(cells[0], CspConstraint(atom, passes, (0,)))
        else:
            literal = clauses.new()
            if as_given is not None:
                clauses.define(literal, [*changes.values(), as_given])
            if open_cells and not any(map(self.is_new_time, cells)):
                self._add_lemmas(literal, theory_literal, open_cells)
        clauses.meanings[literal] = theory_literal
        return literal

    def _add_lemmas(self, literal: int, theory_literal: TheoryLiteral, open_cells: Sequence[Cell]) -> None:
        # Among many values, one that differs is nearly always at hand.
        for cell in () if _asks_to_differ(theory_literal) and not self._values(open_cells[0]) else open_cells:
            change = self.changes[cell]
            eager = change == YES or self._delays >= _MOST_DELAYS
            if eager or (waiting := self._deferred.setdefault(change, [])) is None:
                self._project(literal, theory_literal, cell)
            else:
                waiting.append((literal, theory_literal, cell))
        if len(set(theory_literal.cells)) == len(theory_literal.cells) and len(open_cells) == 2:
            self._tabulate(literal, theory_literal, *open_cells)

    def _project(self, literal: int, theory_literal: TheoryLiteral, cell: Cell) -> None:
        """What a literal on several cells asks of this one, if the others stay as they are."""
        atom, passes, cells = theory_literal
        others = [self.changes[other] for other in cells if other != cell]
        if YES not in others:
            operands = tuple(0 if other == cell else known(self.given(other)) for other in cells)
            self._clauses.lemma(-literal, *others, self._restriction(cell, CspConstraint(atom, passes, operands)))

    def _as_given(self, theory_literal: TheoryLiteral) -> int | None:
        """The literal if no value is set; None if that is no mere bound on new timestamps."""
        atom, passes, cells = theory_literal
        if not any(map(self.is_new_time, cells)):
            return YES if self.passes(atom, *map(self.given, cells)) == passes else NO
        operands = [Variable(cell.event, datetime) if self.is_new_time(cell) else self.given(cell) for cell in cells]
        with suppress(Nonlinear):
            return self._times.meets(choices(atom, passes, operands))
        return None

    def _restriction(self, cell: Cell, constraint: CspConstraint) -> int:
        """A literal for a constraint whose one unknown is the cell."""
        others = self._restrictions.setdefault(cell, {})
        if (literal := others.get(constraint)) is not None:
            return literal
        clauses, change = self._clauses, self.changes[cell]
        literal = clauses.new()
        if change != YES and not constraint.is_met_by({0: self.given(cell)}):
            clauses.lemma(-literal, change)
        if values := self._values(cell):
            clauses.lemma(-literal, -change, *(chosen for value, chosen in values if constraint.is_met_by({0: value})))
        else:
            unknown, outside = self._compiled.unknown(self._case, cell, None), self._outside_domain(cell)
            for other_constraint, other in [(constraint, literal), *islice(others.items(), _MOST_COMPARED)]:
                if self._compiled.theory.excludes(unknown.domain, unknown.optional, other_constraint, constraint):
                    clauses.lemma(-literal, -other, outside)
        others[constraint] = literal
        return literal

    def _tabulate(self, literal: int, theory_literal: TheoryLiteral, first: Cell, second: Cell) -> None:
        """If both cells are set from short lists, say which values go together."""
        atom, passes, cells = theory_literal
        given = {cell: self.given(cell) for cell in cells}
        for value, chosen in self._values(first) if self._values(second) else ():
            fitting = [
                partner
                for other, partner in self._values(second)
                if atom.passes(list((given | {first: value, second: other}).values())) == passes
            ]
            self._clauses.lemma(-literal, -chosen, -self.changes[second], *fitting)

    def _values(self, cell: Cell) -> list[tuple[Value, int]]:
        """For a small domain, each value with a literal for setting the cell to it. Otherwise none."""
        if cell not in self._value_literals:
            members = self._compiled.domains[cell.key].members(_MOST_LISTED) or ()
            literals = [self._clauses.new() for _ in members]
            self._value_literals[cell] = list(zip(members, literals, strict=True))
            if literals:
                self._clauses.lemma(-self.changes[cell], *literals)
            for first, second in combinations(literals, 2):
                self._clauses.lemma(-first, -second)
        return self._value_literals[cell]

    def _outside_domain(self, cell: Cell) -> int:
        """The cell keeps a value that no edit could give it, so that what is proven of new values does not apply."""
        change = self.changes[cell]
        return NO if change == YES or self._compiled.domains[cell.key].admits(self.given(cell)) else -change

    def change(self, cell: Cell) -> int:
        if (change := self.changes.get(cell)) is None:
            if cell.event == CASE:
                change = YES if self._compiled.problem.open_case else NO
            elif cell.key in (NAME_KEY, TIME_KEY):
                change = NO
            elif cell.event >= len(self._case):
                change = YES
            elif self._slots.only_inserts_and_deletes:
                change = NO
            else:
                change = self._slots.edit(self._compiled.costs.modify(self._case.activities[cell.event], cell.key))
            self.changes[cell] = change
        return change


def _cell(slots: Slots, slot: Slot, key: str) -> Cell:
    return Cell(slot.id, key) if key == TIME_KEY else slots.compiled.cell(slots.case, slot.event, key)


def _given(slots: Slots, cell: Cell) -> Value | None:
    """The cell's value unless an edit sets it."""
    if cell.event < len(slots.case):
        return slots.case.value(cell)
    return slots.all[cell.event].activities[0] if cell.key == NAME_KEY else None


def _asks_to_differ(literal: TheoryLiteral) -> bool:
    test = literal.atom.test
    return isinstance(test, Comparison) and test.comparator is (Comparator.NE if literal.passes else Comparator.EQ)
