"""The best or the worst order of one case's tied events, and which verdicts depend on the order."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from declsat.encoder.ties.gates import TRUE
from declsat.encoder.ties.tied_grounding import TiedGrounding
from declsat.runtime.deadlines import GiveUp, share_of
from declsat.solvers.interface import Solver, Status
from declsat.solvers.oracle import DEFAULT_BACKEND, Oracle, OutOfTime

_SHARE_FOR_DOUBTS = 0.5


class Stake(NamedTuple):
    """A constraint at stake in a case."""

    weight: int
    holds: bool
    """In the logged order."""
    wanted: bool
    """True for the best order, and False for the worst."""


class Ordering(NamedTuple):
    order: Sequence[int] | None
    """None is the logged order."""
    holds: Sequence[bool]
    doubtful: Sequence[bool]
    """Unless `is_proven`, it also marks the rules that were not shown to be certain."""
    slack: int
    """By how much weight another order may still do better."""
    is_proven: bool

    @classmethod
    def unsettled(cls, rules: Sequence[Stake]) -> "Ordering":
        holds = [rule.holds for rule in rules]
        return cls(None, holds, [True] * len(rules), _loss(rules, holds), False)


class OrderSearch:
    """SAT calls show which verdicts can turn. If that leaves a choice among them, MaxSAT makes it."""

    def __init__(self, grounding: TiedGrounding, rules: Sequence[Stake], solver: Solver) -> None:
        self._grounding, self._rules, self._solver = grounding, rules, solver
        self._best: frozenset[int] | None = None
        self._holds = [rule.holds for rule in rules]
        self._undecided = {at: literal for at, literal in enumerate(grounding.verdicts) if abs(literal) != TRUE}
        self._doubtful: set[int] = set()

    def run(self, deadline: float | None) -> Ordering:
        if self._undecided:
            with suppress(OutOfTime, GiveUp):
                self._find_doubtful(share_of(deadline, _SHARE_FOR_DOUBTS))
        open_rules = {at: self._grounding.verdicts[at] for at in sorted({*self._doubtful, *self._undecided})}
        slack = self._open_loss(open_rules)
        # With one rule open, the calls above have seen both of its verdicts.
        if slack and (len(open_rules) > 1 or self._undecided):
            least = self._optimise(open_rules, deadline)
            slack = self._open_loss(open_rules) - least
        order = None if self._best is None else self._grounding.order.decoded(self._best)
        doubtful = [at in open_rules for at in range(len(self._rules))]
        return Ordering(order, self._holds, doubtful, slack, not slack and not self._undecided)

    def _find_doubtful(self, deadline: float | None) -> None:
        oracle, hard, loaded = Oracle(DEFAULT_BACKEND, deadline), self._grounding.gates.problem.hard, 0
        try:
            while self._undecided:
                oracle.add_clauses(hard[loaded:])
                loaded, (at, literal) = len(hard), next(iter(self._undecided.items()))
                if not oracle.solve([-literal if self._rules[at].holds else literal]):
                    del self._undecided[at]
                elif not self._grounding.refine(found := frozenset(each for each in oracle.get_model() if each > 0)):
                    self._consider(found)
        finally:
            oracle.delete()

    def _optimise(self, open_rules: Mapping[int, int], deadline: float | None) -> int:
        """A proven lower bound on the weight of the open rules that go against what is wanted."""
        problem, least = self._grounding.gates.problem, 0
        for at, literal in open_rules.items():
            if (rule := self._rules[at]).weight:
                problem.soft.append(((literal if rule.wanted else -literal,), rule.weight))
        with self._solver.open(problem) as session, suppress(GiveUp):
            while True:
                solution = session.solve(deadline)
                least = max(least, solution.lower_bound)
                if solution.status is not Status.OPTIMAL or least >= self._open_loss(open_rules):
                    break
                if not self._grounding.refine(solution.true_variables):
                    self._consider(solution.true_variables)
                    break
        return least

    def _consider(self, true_variables: frozenset[int]) -> None:
        """Note what this order shows, and keep it if it beats all before it, the logged one first."""
        holds = [(abs(literal) in true_variables) == (literal > 0) for literal in self._grounding.verdicts]
        for at in [at for at in self._undecided if holds[at] != self._rules[at].holds]:
            self._doubtful.add(at)
            del self._undecided[at]
        if _loss(self._rules, holds) < _loss(self._rules, self._holds):
            self._best, self._holds = true_variables, holds

    def _open_loss(self, open_rules: Mapping[int, int]) -> int:
        return _loss([self._rules[at] for at in open_rules], [self._holds[at] for at in open_rules])


def _loss(rules: Sequence[Stake], holds: Sequence[bool]) -> int:
    return sum(rule.weight for rule, held in zip(rules, holds, strict=True) if held != rule.wanted)
