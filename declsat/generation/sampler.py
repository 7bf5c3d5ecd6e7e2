"""Random cases that satisfy given constraints.

The automata give the order of activities, and values and times are drawn at random. The relational evaluator rejects
the drafts that miss a condition. Those that keep failing are repaired by the solver.
"""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from declsat.automata.dfa import Automaton
from declsat.edits.cases import INFEASIBLE
from declsat.engines.relaxation import RelaxedModel
from declsat.engines.satisfiability import Satisfier
from declsat.generation.drafts import Drafter
from declsat.generation.random_values import DAY, FIRST_START, SECOND
from declsat.generation.random_walks import Guide, in_groups, random_words
from declsat.generation.request import Goal, Request
from declsat.log.columns import Mask, Rows
from declsat.log.events import Trace
from declsat.log.log import Log
from declsat.relational.evaluator import evaluate

_CAUTIONS = (0.3, 0.3, 0.3, 0.5, 0.7, 0.9, 1, 1)
"""One for each word that a case may try. From the middle on, it also tries other lengths."""
_DRAFTS_PER_WORD = 6
_VALUES_PER_KEY = 500


class Sampler:
    """Cases go by their numbers, from 0. A case that is made again replaces the earlier one."""

    def __init__(self, request: Request, satisfier: Satisfier) -> None:
        self._request, self._satisfier, self._random = request, satisfier, np.random.default_rng(request.seed)
        compiled, count = satisfier.compiled, request.cases
        self._relaxed = RelaxedModel(compiled, request.drafted)
        # Rules on other cases, such as unique numbers, need more values than the log has events.
        values = 2 * count * request.lengths.stop if request.model.reads_other_cases else _VALUES_PER_KEY
        self._drafter = Drafter(compiled, self._relaxed.alphabet, max(values, _VALUES_PER_KEY), self._random)
        self._guide = cache(self._guide_of)
        self._common = in_groups(self._automata(request.always_kept))
        letters = range(len(self._drafter.frequencies))
        activations = [
            [not each.penalty([letter]) for letter in letters] for each in self._automata(request.activations)
        ]
        self._activates = np.array(activations, dtype=np.bool_).reshape(-1, len(letters)).T
        self._starts = FIRST_START + np.sort(self._random.integers(365 * DAY // SECOND, size=count)) * SECOND
        self._made: list[tuple[Rows, Log]] = []

    def log(self) -> tuple[Rows, Log]:
        """The numbers of the cases made so far, in order, and those cases."""
        numbers = np.concatenate([np.zeros(0, dtype=np.int64), *(numbers for numbers, _ in self._made)])
        distinct, from_end = np.unique(numbers[::-1], return_index=True)
        self._made = [(distinct, Log.concat(log for _, log in self._made).select(len(numbers) - 1 - from_end))]
        return self._made[0]

    def draw(self, goal: Goal, numbers: Rows) -> dict[int, Trace]:
        """Make these cases by chance alone. Those for which that fails are returned, each with its last draft."""
        random, request = self._random, self._request
        guides, possible = self._guides(goal)
        lengths = random.permutation(np.resize(random.permutation(possible or request.lengths), len(numbers)))
        for attempt, caution in enumerate(_CAUTIONS if possible else (1,)):
            if 2 * attempt >= len(_CAUTIONS):
                lengths = random.choice(possible, len(numbers))
            words, accepted = random_words(guides, self._drafter.frequencies, self._activates, lengths, caution, random)
            pending = np.arange(len(numbers))
            for _ in range(_DRAFTS_PER_WORD if accepted.any() else 1):
                drafts = self._drafted([words[at] for at in pending], numbers[pending])
                meets = self._meets(drafts, numbers[pending], goal)
                self._made.append((numbers[pending[meets]], drafts.select(np.flatnonzero(meets))))
                if not len(pending := pending[~meets]):
                    return {}
            numbers, lengths = numbers[pending], lengths[pending]
        return dict(zip(numbers.tolist(), drafts.select(np.flatnonzero(~meets)), strict=True))

    def is_hopeless(self, goal: Goal) -> bool:
        """Whether the automata alone show that no draft can meet the goal."""
        return not self._guides(goal)[1] or self._relaxed.decide(goal.without_length, None) == INFEASIBLE

    def repair(self, goal: Goal, number: int, draft: Trace, thorough: bool = False) -> bool:
        """Make the case by editing the draft. False if that fails."""
        with self._satisfier.within(self._request.timeout):
            trace = self._satisfier.edited(draft, goal.rules, thorough)
        if trace is not None:
            self._made.append((np.array([number]), Log.from_traces([trace])))
        return trace is not None

    def _guides(self, goal: Goal) -> tuple[list[Guide], list[int]]:
        """The automata that lead to the goal, and the lengths that each of them allows."""
        last = in_groups([*self._common[-1:], *self._automata(goal.particular)])
        guides = [*map(self._guide, self._common[:-1]), *map(self._guide_of, last)]
        return guides, [length for length in self._request.lengths if all(guide.accepts(length) for guide in guides)]

    def _drafted(self, words: Sequence[Rows], numbers: Rows) -> Log:
        return self._drafter.log_of(words, [str(number + 1) for number in numbers.tolist()], self._starts[numbers])

    def _meets(self, drafts: Log, numbers: Rows, goal: Goal) -> Mask:
        request, judged = self._request, drafts
        if request.model.reads_other_cases:
            made, log = self.log()
            judged = Log.concat([drafts, log.select(np.flatnonzero(~np.isin(made, numbers)))])
        verdicts = evaluate(judged, goal.model, missing=request.missing, vacuous=request.vacuous)
        return np.asarray((verdicts.holds[: len(drafts)] == goal.verdicts).all(axis=1))

    def _automata(self, rules: Sequence[int]) -> Iterator[Automaton]:
        """Those that are not too large. The evaluator and the solver see to the other rules."""
        return (found for found in map(self._relaxed.automaton, rules) if found is not None)

    def _guide_of(self, automaton: Automaton) -> Guide:
        return Guide(automaton, self._drafter.frequencies, self._request.lengths[-1])
