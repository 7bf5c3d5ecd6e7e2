"""The constraints that read neither data nor time, as one product of DFAs that is built as cases walk through it.

A familiar step costs one look-up, however many constraints there are.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from declsat.automata.dfa import Automaton, TooLarge
from declsat.automata.letters import Alphabet
from declsat.automata.progression import automaton_of
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.until_form import Aggregated, Gap, Is, Passes, forms_in
from declsat.monitoring.states import State

_MOST_REMEMBERED_CELLS = 1_000_000
_CELLS_PER_NODE = 100
"""What a node takes besides its one cell for each constraint."""

Transition: TypeAlias = tuple["ProductState", tuple[tuple[int, State, State], ...]]
"""Where an event leads, and each constraint that it changes, with the new state and the old."""


@dataclass(eq=False, slots=True)
class ProductState:
    numbers: tuple[int, ...]
    """The state of each DFA."""
    transitions: dict[str, Transition] = field(default_factory=dict)


class _Column(NamedTuple):
    """What one activity does to one DFA."""

    place: int
    targets: list[int]


class ControlFlow:
    def __init__(self, compiled: CompiledModel, other: str) -> None:
        """`other` stands for every activity that the model does not name."""
        self.rules: list[int] = []
        """The constraints that it covers."""
        self.automata: dict[int, tuple[Automaton, dict[str, int]]] = {}
        """By constraint, its DFA and the letter of each activity that it names. All others are letter 0."""
        self._other = other
        self._states: list[list[State]] = []
        self._columns: dict[str, list[_Column]] = {name: [] for name in compiled.problem.activities}
        for rule, form in enumerate(compiled.forms):
            if not any(isinstance(part, Passes | Gap | Aggregated) for part in forms_in(form)):
                with suppress(TooLarge):
                    self._add(compiled, rule)
        self.start = ProductState((0,) * len(self.rules))
        self._nodes = {self.start.numbers: self.start}
        self._most_nodes = _MOST_REMEMBERED_CELLS // (len(self.rules) + _CELLS_PER_NODE)

    def states(self, node: ProductState) -> dict[int, State]:
        return dict(zip(self.rules, map(list.__getitem__, self._states, node.numbers), strict=True))

    def after(self, activities: Iterable[str]) -> ProductState:
        node = self.start
        for activity in activities:
            node = self.step(node, activity)[0]
        return node

    def step(self, node: ProductState, activity: str) -> Transition:
        name = activity if activity in self._columns else self._other
        return node.transitions.get(name) or self._new_transition(node, name)

    def _new_transition(self, node: ProductState, activity: str) -> Transition:
        if len(self._nodes) > self._most_nodes:
            for each in self._nodes.values():
                each.transitions.clear()
            self._nodes = {self.start.numbers: self.start}
        numbers, changes = list(node.numbers), []
        for place, targets in self._columns[activity]:
            if (new := targets[old := numbers[place]]) != old:
                numbers[place], states = new, self._states[place]
                if states[new] is not states[old]:
                    changes.append((self.rules[place], states[new], states[old]))
        key = tuple(numbers)
        target = self._nodes.get(key) or self._nodes.setdefault(key, ProductState(key))
        node.transitions[activity] = transition = target, tuple(changes)
        return transition

    def _add(self, compiled: CompiledModel, rule: int) -> None:
        form = compiled.forms[rule]
        named = sorted({name for part in forms_in(form) if isinstance(part, Is) for name in part.activities})
        dfa = automaton_of(form, Alphabet(compiled, [form], {}, [self._other, *named]), 1)
        table, idle = dfa.table.tolist(), list(range(len(dfa)))
        of_others, *of_named = (table[row] for row in dfa.rows)
        targets = dict.fromkeys(self._columns if of_others != idle else (), of_others)
        for name, column in (targets | dict(zip(named, of_named, strict=True))).items():
            self._columns[name].append(_Column(len(self.rules), column))
        # In a minimal DFA, a state whose verdict no word changes is one that no letter leaves.
        final = (dfa.table == idle).all(axis=0).tolist()
        self._states.append(list(map(State.of, (dfa.penalties == 0).tolist(), final)))
        self.automata[rule] = dfa, {name: letter for letter, name in enumerate(named, 1)}
        self.rules.append(rule)
