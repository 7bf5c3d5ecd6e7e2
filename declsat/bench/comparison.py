"""Runs every solver on every instance, and scores the solvers by solved instances and PAR-2."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from statistics import fmean
from typing import Any

import pandas as pd

from declsat.bench.instances import Instance, distinctly_named
from declsat.bench.runs import Caps, RunOutcome, RunStatus, run_isolated
from declsat.errors import CrossCheckError, OptionError
from declsat.runtime.progress import Progress, reporter
from declsat.solvers.interface import Solver

DEFAULT_SOLVERS = ("rc2", "rc2:cadical195", "rc2-stratified", "fm", "lsu")


@dataclass(frozen=True)
class InstanceSize:
    """The name and size of an instance, which outlast its clauses."""

    instance: str
    variables: int
    hard_clauses: int
    soft_clauses: int
    encoding_seconds: float | None


@dataclass(frozen=True)
class Contest:
    """One instance, and each solver's outcome."""

    size: InstanceSize
    outcomes: Mapping[str, RunOutcome]

    @cached_property
    def answers(self) -> set[float]:
        """The optima that were claimed; infinity stands for unsatisfiable."""
        return {math.inf if each.cost is None else each.cost for each in self.outcomes.values() if each.solved}

    @property
    def agreed(self) -> bool:
        """There is at most one answer, and no proven bound lies above it."""
        highest_bound = max(each.lower_bound or 0 for each in self.outcomes.values())
        return len(self.answers) <= 1 and all(highest_bound <= answer for answer in self.answers)


@dataclass(frozen=True)
class Standing:
    solver: str
    solved: int
    par2: float
    """Mean seconds per instance, where an unsolved one counts as twice the time cap."""
    solving_seconds: float
    """Summed over the solved instances."""
    peak_megabytes: float


@dataclass(frozen=True)
class SolverComparison:
    solvers: Sequence[str]
    contests: Sequence[Contest]
    caps: Caps

    def solving_times(self, solver: str) -> list[float]:
        """Of the instances that it solved, from quickest to slowest."""
        outcomes = (contest.outcomes[solver] for contest in self.contests)
        return sorted(outcome.solving_seconds for outcome in outcomes if outcome.solved)

    @property
    def standings(self) -> Iterator[Standing]:
        for solver in self.solvers:
            outcomes, times = [contest.outcomes[solver] for contest in self.contests], self.solving_times(solver)
            peak = max(outcome.peak_megabytes for outcome in outcomes)
            yield Standing(solver, len(times), fmean(map(self._penalised, outcomes)), sum(times), peak)

    @property
    def runs(self) -> list[dict[str, Any]]:
        """One flat record per instance and solver."""
        return [
            {"instance": contest.size.instance, "solver": solver}
            | asdict(outcome)
            | asdict(contest.size)
            | {"par2": self._penalised(outcome)}
            for contest in self.contests
            for solver, outcome in contest.outcomes.items()
        ]

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.runs, dtype=object)  # As floats, large costs would be rounded.

    def to_dict(self) -> dict[str, Any]:
        disagreements = [contest.size.instance for contest in self.contests if not contest.agreed]
        summary = {
            "instances": len(self.contests),
            "solvers": len(self.solvers),
            "timeout_seconds": self.caps.seconds,
            "memory_megabytes": self.caps.megabytes,
            "agree": not disagreements,
            "disagreements": disagreements,
        }
        return {"summary": summary, "solvers": [asdict(each) for each in self.standings], "runs": self.runs}

    def check_agreement(self) -> None:
        for contest in self.contests:
            if not contest.agreed:
                claims = [_claim(solver, outcome) for solver, outcome in contest.outcomes.items()]
                raise CrossCheckError(f"solvers disagree on {contest.size.instance}: {'; '.join(claims)}")

    def _penalised(self, outcome: RunOutcome) -> float:
        return outcome.solving_seconds if outcome.solved else 2 * self.caps.seconds


def compare(
    instances: Iterable[Instance],
    solvers: Mapping[str, Solver],
    caps: Caps,
    progress: Progress | None = None,
) -> SolverComparison:
    """Runs go one at a time, so that they do not disturb each other's timing."""
    contests: list[Contest] = []
    report = reporter(progress)
    for instance in distinctly_named(instances):
        problem, outcomes = instance.problem, {}
        for name, solver in solvers.items():
            outcomes[name] = run_isolated(solver, problem, caps)
            report(len(contests) * len(solvers) + len(outcomes), None)
        counts = problem.variables, len(problem.hard), len(problem.soft)
        contests.append(Contest(InstanceSize(instance.name, *counts, instance.encoding_seconds), outcomes))
    if not contests:
        raise OptionError("there is no instance to solve: align needs a case, and repair one that deviates")
    return SolverComparison(list(solvers), contests, caps)


def _claim(solver: str, outcome: RunOutcome) -> str:
    if outcome.status is RunStatus.OPTIMAL:
        return f"{solver}: optimum {outcome.cost}"
    return f"{solver}: {outcome.status}" + (f", at least {outcome.lower_bound}" if outcome.lower_bound else "")
