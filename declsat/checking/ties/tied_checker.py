"""The check of one batch with each case's tied events in their best, or their worst, order."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from declsat.checking.checker import Checker
from declsat.checking.ties.exposure import Exposure, starts_of_ties
from declsat.checking.ties.ordering import Ordering, OrderSearch, Stake
from declsat.encoder.ties.tied_facts import TiedFacts
from declsat.encoder.ties.tied_grounding import TiedCase, TiedGrounding
from declsat.errors import CrossCheckError
from declsat.log.columns import Mask
from declsat.log.log import Log
from declsat.relational.evaluator import evaluate
from declsat.runtime.deadlines import GiveUp, deadline_after
from declsat.solvers.interface import Solver
from declsat.solvers.weights import to_integers


class TiedVerdicts(NamedTuple):
    holds: Mask
    activated: Mask
    doubtful: Mask
    orders: dict[int, Sequence[int]]
    """For the cases that leave the logged order."""
    slacks: dict[int, int]
    """For the cases without a proof: by how much the optimum may differ, in whole weights."""


@dataclass(frozen=True)
class TiedChecker:
    checker: Checker
    solver: Solver
    wants_best: bool
    timeout: float | None

    def check(self, log: Log) -> TiedVerdicts:
        checker = self.checker
        expected = evaluate(log, checker.model, missing=checker.missing, vacuous=checker.vacuous).holds.copy()
        doubtful, orders, slacks = np.zeros_like(expected), dict[int, Sequence[int]](), {}
        for trace, (rules, found) in self._orderings(log, expected).items():
            expected[trace, rules], doubtful[trace, rules] = found.holds, found.doubtful
            if found.order is not None:
                orders[trace] = found.order
            if not found.is_proven:
                slacks[trace] = found.slack
        holds, activated = checker.check(reordered(log, orders))
        if (holds != expected).any():
            trace, rule = np.argwhere(holds != expected)[0].tolist()
            raise CrossCheckError(
                f"cross-check failed on case {log.cases[trace]!r} and constraint {rule}, {checker.model[rule]}: "
                "its verdict in the chosen order of tied events is not the one that the solver meant. "
                "This is a fault of declsat or of the solver, not of the input.",
                log.source,
            )
        return TiedVerdicts(holds, activated, doubtful, orders, slacks)

    def _orderings(self, log: Log, holds: Mask) -> dict[int, tuple[tuple[int, ...], Ordering]]:
        model = self.checker.model
        facts = TiedFacts(log, model, self.checker.missing, self.checker.vacuous)
        weights, _ = to_integers(constraint.weight for constraint in model)
        ties, offsets = np.cumsum(starts_of_ties(log)), log.offsets.tolist()
        names = np.array(log.activities, dtype=object)
        found, known = {}, dict[Hashable, Ordering]()
        for trace, rules in Exposure(model).rules_by_case(log):
            rows, kinds = slice(offsets[trace], offsets[trace + 1]), facts.kinds_under(rules)
            activities = names[log.activity_codes[rows]].tolist()
            case = TiedCase(
                trace, activities, tuple((ties[rows] - ties[rows.start]).tolist()), kinds.of(activities, rows)
            )
            key = (rules, case.ties, case.kinds) if kinds.is_complete else trace
            if key not in known:
                stakes = [Stake(weights[rule], bool(holds[trace, rule]), self.wants_best) for rule in rules]
                known[key] = self._ordering(facts, case, rules, stakes)
            found[trace] = rules, known[key]
        return found

    def _ordering(self, facts: TiedFacts, case: TiedCase, rules: Sequence[int], stakes: Sequence[Stake]) -> Ordering:
        deadline = deadline_after(self.timeout)
        try:
            grounding = TiedGrounding(facts, case, rules, deadline)
        except GiveUp:
            return Ordering.unsettled(stakes)
        return OrderSearch(grounding, stakes, self.solver).run(deadline)


def reordered(log: Log, orders: Mapping[int, Sequence[int]], first: int = 0) -> Log:
    """`orders` goes by the positions of cases, counted so that this log's first case is `first`."""
    rows = np.arange(log.event_count)
    for trace, start in enumerate(log.offsets[:-1].tolist(), first):
        if (order := orders.get(trace)) is not None:
            rows[start : start + len(order)] = np.add(order, start)
    return log.of_rows(rows) if orders else log
