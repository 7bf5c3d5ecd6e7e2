"""The check of one batch: by MaxSAT, by the relational evaluator, or by each against the other."""

from dataclasses import dataclass

import numpy as np

from declsat.checking.maxsat import Verdicts, solve_verdicts
from declsat.errors import CrossCheckError
from declsat.log.log import Log
from declsat.model.model import Model
from declsat.relational.evaluator import evaluate
from declsat.solvers.interface import Solver
from declsat.values import Missing, Vacuous


@dataclass(frozen=True)
class Checker:
    """All that a worker needs. Without a solver, the relational evaluator decides alone."""

    model: Model
    solver: Solver | None
    verify: bool
    vacuous: Vacuous
    missing: Missing

    def check(self, log: Log) -> Verdicts:
        if self.solver is None:
            return self._evaluated(log)
        solved = solve_verdicts(log, self.model, self.model.value_order(self.missing), self.solver)
        if self.vacuous == "violated":
            solved = Verdicts(solved.holds & solved.activated, solved.activated)
        if self.verify:
            self._cross_check(log, solved, self._evaluated(log))
        return solved

    def _evaluated(self, log: Log) -> Verdicts:
        evaluation = evaluate(log, self.model, missing=self.missing, vacuous=self.vacuous)
        return Verdicts(evaluation.holds, evaluation.activated)

    def _cross_check(self, log: Log, solved: Verdicts, evaluated: Verdicts) -> None:
        differs = (solved.holds != evaluated.holds) | (solved.activated != evaluated.activated)
        if differs.any():
            trace, number = np.argwhere(differs)[0].tolist()
            raise CrossCheckError(
                f"cross-check failed on case {log.cases[trace]!r} and constraint {number}, "
                f"{self.model.constraints[number]}: MaxSAT finds it {_verdict(solved, trace, number)}, but the "
                f"relational evaluator finds it {_verdict(evaluated, trace, number)}. "
                "This is a fault of declsat or of the solver, not of the input.",
                log.source,
            )


def _verdict(verdicts: Verdicts, trace: int, constraint: int) -> str:
    held = "satisfied" if verdicts.holds[trace, constraint] else "violated"
    return held if verdicts.activated[trace, constraint] else f"vacuously {held}"
