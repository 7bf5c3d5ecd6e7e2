"""Repair a model part by part, and prove that the parts add up.

Constraints that share no activity can still meet: one edit can mend a rule on its own activity and, by changing who
is next to whom, a chain constraint of another part. So there are two sorts of part. A blind part sees only its own
activities. The hub holds every constraint that sees them all.

Each edit is paid for by one part only. A violated blind part pays for edits on its activities, and lends them to the
hub for nothing; the hub pays for all others. The parts' optima then add up to a lower bound. If the hub borrows
nothing and the joint edits break nothing, that bound is met. Otherwise the parts involved join the hub.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain

from declsat.automata.dfa import TooLarge
from declsat.automata.edit_alphabet import EventClass
from declsat.edits.cases import INFEASIBLE, Case, Insertion, Outcome, Plan, renumbered
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.until_form import Counting, StrictUntil, forms_in
from declsat.engines.search import AutomatonSearch, RuleSet, Spelled
from declsat.engines.shortest_path import EditPrices


@dataclass(frozen=True, eq=False)
class Part:
    rules: RuleSet
    activities: frozenset[str]
    blind: bool


class Decomposition:
    def __init__(self, compiled: CompiledModel, search: AutomatonSearch, split: bool = True) -> None:
        self.search = search
        whole = Part(tuple(range(len(compiled.forms))), frozenset().union(*search.named), False)
        parts = _connected(compiled, search.named) if split else [whole]
        self.hub = [part for part in parts if not part.blind]
        self.blind = [part for part in parts if part.blind]
        self.is_worthwhile = len(parts) > 1 or len(search.regular) == len(compiled.forms)
        """Otherwise its one part would only be handed on to MaxSAT."""
        self.of_rule = {rule: part for part in parts for rule in part.rules}
        self.of_activity = {name: part for part in self.blind for name in part.activities}


class SplitRepair:
    """`otherwise` solves a blind part that is too large for the search. A hub that is raises TooLarge."""

    def __init__(
        self,
        parts: Decomposition,
        case: Case,
        violated: Sequence[int],
        deadline: float | None,
        otherwise: Callable[[RuleSet], Outcome] | None,
    ) -> None:
        self._parts, self._search, self._case = parts, parts.search, case
        self._deadline, self._otherwise = deadline, otherwise
        self._symbols: list[EventClass] = parts.search.alphabet.symbols(case)
        self._violated = {parts.of_rule[rule] for rule in violated}
        self._hub = list(parts.hub)

    def run(self) -> Outcome:
        lenders: dict[Part, Spelled] = {}
        for part in self._parts.blind:
            if part in self._violated:
                if (found := self._solve_blind(part)) is None:
                    return INFEASIBLE
                lenders[part] = found
        while True:
            hub = self._solve_hub(list(lenders))
            if hub is None:
                return INFEASIBLE
            solutions = [hub, *lenders.values()]
            joining = self._disturbed_by(hub, lenders) or self._disturbing(hub, lenders)
            if not joining:
                return Outcome(self._joint_plan(solutions), sum(solution.price for solution in solutions))
            self._hub = [
                part for part in (*self._parts.hub, *self._parts.blind) if part in self._hub or part in joining
            ]
            lenders = {part: found for part, found in lenders.items() if part not in joining}

    def _solve_blind(self, part: Part) -> Spelled | None:
        try:
            automaton = self._search.automaton((part.rules,), self._deadline)
        except TooLarge:
            if self._otherwise is None:
                raise
            return self._by_other_means(self._otherwise(part.rules))
        activities = part.activities
        positions = [position for position, name in enumerate(self._case.activities) if name in activities]
        return self._search.cheapest(automaton, EditPrices(activities), self._symbols, positions, self._deadline)

    def _by_other_means(self, outcome: Outcome) -> Spelled | None:
        if outcome.lower_bound is None:
            return None
        if outcome.plan is None or outcome.obstacle:
            raise TooLarge
        letters = self._search.alphabet.of_activity
        inserted = enumerate(outcome.plan.inserted, len(self._case))
        # The hub asks only which activity an event of a blind part has, so any of its letters will do.
        return Spelled(
            outcome.plan, {event: letters[new.activity].first for event, new in inserted}, outcome.lower_bound
        )

    def _solve_hub(self, lenders: Sequence[Part]) -> Spelled | None:
        if self._violated.isdisjoint(self._hub):
            return Spelled(Plan(), {}, 0)
        lent = frozenset().union(*(part.activities for part in lenders))
        prices = EditPrices(frozenset().union(*(part.activities for part in self._hub)), lent, lent, True)
        automaton = self._search.automaton(tuple(part.rules for part in self._hub), self._deadline)
        return self._search.cheapest(automaton, prices, self._symbols, range(len(self._case)), self._deadline)

    def _disturbed_by(self, hub: Spelled, lenders: dict[Part, Spelled]) -> list[Part]:
        """The blind parts that the hub has borrowed from, or broken."""
        names = self._case.activities
        edited = [*(names[position] for position in hub.plan.deleted), *(new.activity for new in hub.plan.inserted)]
        touched = dict.fromkeys(self._parts.of_activity.get(name) for name in edited)
        others = [part for part in touched if part is not None and part not in self._hub]
        word = self._word([hub]) if others else []
        return [part for part in others if part in lenders or self._search.automaton((part.rules,)).penalty(word)]

    def _disturbing(self, hub: Spelled, lenders: dict[Part, Spelled]) -> list[Part]:
        """The blind parts whose edits break the hub."""
        if not lenders or not self._hub:
            return []
        automaton = self._search.automaton(tuple(part.rules for part in self._hub), self._deadline)
        joint = automaton.penalty(self._word([hub, *lenders.values()]))
        if not joint or joint <= (alone := automaton.penalty(self._word([hub]))):
            return []
        guilty = [part for part, found in lenders.items() if automaton.penalty(self._word([hub, found])) > alone]
        return guilty or list(lenders)

    def _word(self, solutions: Sequence[Spelled]) -> list[int]:
        length = len(self._case)
        word: list[int | None] = [symbol.letter for symbol in self._symbols]
        for solution in solutions:
            for event, _ in solution.plan.modified:
                word[event] = solution.letters.get(event, word[event])
            for position in solution.plan.deleted:
                word[position] = None
        for insertion, source, number in reversed(_insertions(solutions)):
            word.insert(insertion.gap, solutions[source].letters[length + number])
        return [letter for letter in word if letter is not None]

    def _joint_plan(self, solutions: Sequence[Spelled]) -> Plan:
        length, insertions = len(self._case), _insertions(solutions)
        numbers: list[dict[int, int]] = [{} for _ in solutions]
        for place, (_, source, number) in enumerate(insertions):
            numbers[source][length + number] = length + place
        plans = [solution.plan for solution in solutions]
        return Plan(
            tuple(sorted(position for plan in plans for position in plan.deleted)),
            tuple(insertion for insertion, _, _ in insertions),
            tuple(cell for plan in plans for cell in plan.modified),
            tuple(chain.from_iterable(map(renumbered, (plan.theory_literals for plan in plans), numbers))),
            sum(plan.penalty for plan in plans),
        )


def _insertions(solutions: Sequence[Spelled]) -> list[tuple[Insertion, int, int]]:
    """All insertions in order, each with the solution that it comes from and its number there."""
    listed = [
        (new, source, number) for source, each in enumerate(solutions) for number, new in enumerate(each.plan.inserted)
    ]
    return sorted(listed, key=lambda entry: entry[0].gap)


def _connected(compiled: CompiledModel, named: Sequence[frozenset[str]]) -> list[Part]:
    parts: list[Part] = []
    for rule, form in enumerate(compiled.forms):
        blind = all(part.decisive is not None for part in forms_in(form) if isinstance(part, StrictUntil | Counting))
        linked = [part for part in parts if part.activities & named[rule]]
        merged = Part(
            tuple(sorted([rule, *(other for part in linked for other in part.rules)])),
            named[rule].union(*(part.activities for part in linked)),
            blind and all(part.blind for part in linked),
        )
        parts = [part for part in parts if part not in linked] + [merged]
    return parts
