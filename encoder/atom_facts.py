"""The atoms of a formula, each with the facts that it asks of an event and the bound events that it reads."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from declsat.model.conditions import SELF, Test, events_in, tests_in
from declsat.model.formulas import Atom

Fact: TypeAlias = str | Test
"""That an event has this activity, or passes this test."""

BoundNames: TypeAlias = tuple[str, ...]
"""The names that are bound around a subformula, outermost first. A name's variable is its place in this list."""


@dataclass(frozen=True, eq=False)
class AtomFacts:
    atom: Atom
    variables: Mapping[str, int]
    """The variable of each bound name that the atom reads."""
    facts: Mapping[Fact, int]
    """The number of each fact. No two atoms share one, so that each can be restricted to its own candidate events."""
    joined: Mapping[Fact, tuple[str, ...]]
    """The tests that read bound events, with their names."""


class FactTable:
    """Numbers the facts of one constraint."""

    def __init__(self) -> None:
        self._known: dict[tuple[Atom, tuple[tuple[str, int], ...]], AtomFacts] = {}
        self.facts: list[tuple[AtomFacts, Fact]] = []

    def of(self, atom: Atom, scope: BoundNames) -> AtomFacts:
        read = events_in(atom.condition) if scope else frozenset()
        variables = {name: variable for variable, name in enumerate(scope) if name in read}
        key = (atom, tuple(variables.items()))
        atom_facts = self._known.get(key)
        if atom_facts is None:
            tests = list(tests_in(atom.condition))
            joined: dict[Fact, tuple[str, ...]]
            joined = {test: names for test in tests if (names := tuple(sorted(events_in(test) - {SELF})))}
            facts = dict.fromkeys([*atom.activities, *tests])
            numbers = {fact: number for number, fact in enumerate(facts, len(self.facts))}
            atom_facts = self._known[key] = AtomFacts(atom, variables, numbers, joined)
            self.facts += [(atom_facts, fact) for fact in facts]
        return atom_facts
