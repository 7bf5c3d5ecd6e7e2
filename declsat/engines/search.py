"""Repair of one case against some constraints, by a shortest path through the product of their automata."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from declsat.automata.dfa import Automaton, TooLarge
from declsat.automata.edit_alphabet import EditAlphabet, EventClass
from declsat.automata.progression import automaton_of, is_regular
from declsat.edits.cases import Case, Insertion, Plan
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.until_form import activities_in
from declsat.engines.shortest_path import UNIT, EditPrices, Path, PathFinder
from declsat.runtime.deadlines import check_deadline
from declsat.theory.atoms import Cell, TheoryAtom, TheoryLiteral

_MOST_REMEMBERED_STATES = 8_000_000
_GROWTH_ON_THE_WAY = 4
"""How much larger than the limit a product may be before the last constraint has cut it down."""

RuleSet = tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Spelled:
    """A plan with the letters of the events that it sets, and a lower bound on what this part of the model costs."""

    plan: Plan
    letters: dict[int, int]
    price: int


class AutomatonSearch:
    """Raises TooLarge for what it cannot take on. What it remembers never changes an answer."""

    def __init__(self, compiled: CompiledModel, of_case: Mapping[TheoryAtom, bool], most_states: int) -> None:
        self._compiled, self._most_states = compiled, most_states
        self.regular = {rule for rule, form in enumerate(compiled.forms) if is_regular(compiled, form)}
        self.alphabet = EditAlphabet(compiled, [compiled.forms[rule] for rule in sorted(self.regular)], of_case)
        self.named = list(map(activities_in, compiled.forms))
        self._automata: dict[tuple[RuleSet, ...], Automaton | None] = {}
        self._finders: dict[tuple[Automaton, EditPrices], PathFinder] = {}
        self._uses = 0

    def automaton(self, groups: tuple[RuleSet, ...], deadline: float | None = None) -> Automaton:
        """For the constraints of groups that share no activity."""
        if groups not in self._automata:
            try:
                self._automata[groups] = self._build(groups, deadline)
            except TooLarge:
                self._automata[groups] = None
        if (automaton := self._automata[groups]) is None:
            raise TooLarge
        return automaton

    def cheapest(
        self,
        automaton: Automaton,
        prices: EditPrices,
        symbols: Sequence[EventClass],
        positions: Sequence[int],
        deadline: float | None,
    ) -> Spelled | None:
        """The best plan for the events at these positions; None if there is none."""
        self._uses += 1
        if self._uses * len(automaton) > _MOST_REMEMBERED_STATES // 1000:
            self._forget_if_full()
        if (finder := self._finders.get((automaton, prices))) is None:
            finder = self._finders[automaton, prices] = PathFinder(self._compiled, self.alphabet, automaton, prices)
        path = finder.cheapest([symbols[position] for position in positions], deadline)
        return None if path is None else self._spelled(path, prices, symbols, positions)

    def refutes(self, case: Case, deadline: float | None) -> bool:
        """Whether the constraints that the search can take leave the case without a repair, whatever the others ask."""
        if not self.regular:
            return False
        automaton = self.automaton((tuple(sorted(self.regular)),), deadline)
        prices = EditPrices(frozenset(), others_too=True)
        return self.cheapest(automaton, prices, self.alphabet.symbols(case), range(len(case)), deadline) is None

    def _spelled(
        self, path: Path, prices: EditPrices, symbols: Sequence[EventClass], positions: Sequence[int]
    ) -> Spelled:
        alphabet, length = self.alphabet, len(symbols)
        deleted: list[int] = []
        inserted: list[Insertion] = []
        modified: list[Cell] = []
        theory_literals: list[TheoryLiteral] = []
        letters = {}
        price = penalty = int(path.penalty) // UNIT
        for place, step in path.steps:
            position = positions[place] if place < len(positions) else length
            for edit in (*step.inserted, *filter(None, [step.modified])):
                activity = alphabet.activities[edit.letter]
                event = position if edit is step.modified else length + len(inserted)
                if event < length:
                    modified += [Cell(event, key) for key, _ in edit.settings]
                else:
                    inserted.append(Insertion(position, activity))
                theory_literals += (
                    alphabet.of_activity[activity].theory_literals(event, edit.settings) if edit.settings else ()
                )
                letters[event] = edit.letter
                price += 0 if activity in prices.lent_inserts else edit.price
            if step.deleted:
                deleted.append(position)
                activity = symbols[position].activity
                price += 0 if activity in prices.lent_deletes else self._compiled.costs.delete(activity) or 0
        return Spelled(
            Plan(tuple(deleted), tuple(inserted), tuple(modified), tuple(theory_literals), penalty), letters, price
        )

    def _build(self, groups: tuple[RuleSet, ...], deadline: float | None) -> Automaton:
        if len(groups) > 1:
            return self.automaton(groups[:-1], deadline).times(self.automaton(groups[-1:], deadline), self._most_states)
        check_deadline(deadline)
        (rules,) = groups
        if not self.regular.issuperset(rules):
            raise TooLarge
        if len(rules) == 1:
            price = self._compiled.costs.violations[rules[0]]
            return automaton_of(
                self._compiled.forms[rules[0]], self.alphabet, math.inf if price is None else price * UNIT
            )
        singles = {rule: self.automaton(((rule,),), deadline) for rule in rules}
        ordered = self._tightest_first(singles)
        product = next(ordered)
        for automaton in ordered:
            check_deadline(deadline)
            product = product.times(automaton, self._most_states * _GROWTH_ON_THE_WAY).minimal()
        if len(product) > self._most_states:
            raise TooLarge
        return product

    def _tightest_first(self, automata: Mapping[int, Automaton]) -> Iterator[Automaton]:
        """An order that keeps the products on the way small: each constraint brings few new activities."""
        met: frozenset[str] = frozenset()
        left = list(automata)
        while left:
            left.remove(rule := min(left, key=lambda each: (len(self.named[each] - met), len(automata[each]))))
            met |= self.named[rule]
            yield automata[rule]

    def _forget_if_full(self) -> None:
        self._uses = 0
        if sum(finder.remembered_states for finder in self._finders.values()) > _MOST_REMEMBERED_STATES:
            self._finders.clear()
        if sum(each.table.size for each in self._automata.values() if each is not None) > _MOST_REMEMBERED_STATES:
            self._automata = {groups: each for groups, each in self._automata.items() if len(groups) == 1}
