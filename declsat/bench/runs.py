"""One solver on one problem, in a process of its own that is watched from outside."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from typing import Any

from declsat.bench.memory import tree_memory
from declsat.errors import DeclsatError, OptionError
from declsat.runtime.workers import Worker
from declsat.solvers.interface import NotApplicableError, Problem, Solver, Status

GRACE_SECONDS = 1.0
"""How long after the time cap a solver may still report its lower bound, before it is killed."""

_POLL_SECONDS = 0.02


class RunStatus(StrEnum):
    OPTIMAL = "optimal"
    UNSATISFIABLE = "unsatisfiable"
    TIMEOUT = "timeout"
    OUT_OF_MEMORY = "out of memory"
    GAVE_UP = "gave up"
    NOT_APPLICABLE = "not applicable"
    FAILED = "failed"


@dataclass(frozen=True)
class Caps:
    seconds: float
    megabytes: float

    def __post_init__(self) -> None:
        for option, cap in (("timeout", self.seconds), ("memory", self.megabytes)):
            if not 0 < cap < math.inf:
                raise OptionError(f"{option} must be a finite number above 0, not {cap:g}")


@dataclass(frozen=True)
class RunOutcome:
    status: RunStatus
    cost: int | None = None
    """The optimum that the solver claims."""
    lower_bound: int | None = None
    solving_seconds: float = 0.0
    peak_megabytes: float = 0.0
    note: str | None = None

    @property
    def solved(self) -> bool:
        return self.status in (RunStatus.OPTIMAL, RunStatus.UNSATISFIABLE)


def run_isolated(solver: Solver, problem: Problem, caps: Caps) -> RunOutcome:
    """The clock starts once the process holds the solver and the problem."""
    worker: Worker[Callable[[Solver, Problem], Any], Any] = Worker(lambda step: step(solver, problem))
    # The worker is killed first on the way out, which frees the thread.
    with closing(worker), ThreadPoolExecutor(1) as thread:
        watchdog = _Watchdog(worker.process.pid, caps)
        try:
            outcome = watchdog.follow(thread.submit(worker.call, lambda *_: None), math.inf)
            outcome = outcome or watchdog.follow(
                thread.submit(worker.call, partial(_solve, caps.seconds)), caps.seconds
            )
        finally:
            worker.kill()
    assert outcome is not None
    return replace(outcome, peak_megabytes=watchdog.peak)


@dataclass
class _Watchdog:
    pid: int
    caps: Caps
    peak: float = 0.0

    def follow(self, step: Future[RunOutcome | None], seconds: float) -> RunOutcome | None:
        """What the step returns, unless it fails or passes a cap first."""
        started = time.monotonic()
        while True:
            finished = wait([step], _POLL_SECONDS).done
            elapsed, self.peak = time.monotonic() - started, max(self.peak, tree_memory(self.pid))
            if self.peak > self.caps.megabytes:
                return RunOutcome(RunStatus.OUT_OF_MEMORY, solving_seconds=elapsed)
            if finished:
                error = step.exception()
                return step.result() if error is None else replace(_failure(error), solving_seconds=elapsed)
            if elapsed > seconds + GRACE_SECONDS:
                return RunOutcome(RunStatus.TIMEOUT, solving_seconds=elapsed)


def _failure(error: BaseException) -> RunOutcome:
    if isinstance(error, MemoryError):
        return RunOutcome(RunStatus.OUT_OF_MEMORY)
    status = RunStatus.NOT_APPLICABLE if isinstance(error, NotApplicableError) else RunStatus.FAILED
    return RunOutcome(status, note=str(error) if isinstance(error, DeclsatError) else repr(error))


def _solve(seconds: float, solver: Solver, problem: Problem) -> RunOutcome:
    started = time.monotonic()
    solution = solver.solve(problem, started + seconds)
    elapsed, bound = time.monotonic() - started, solution.lower_bound
    if elapsed >= seconds:
        return RunOutcome(RunStatus.TIMEOUT, None, bound, elapsed)
    if solution.status is Status.INTERRUPTED:
        return RunOutcome(RunStatus.GAVE_UP, None, bound, elapsed)
    if solution.status is Status.UNSATISFIABLE:
        return RunOutcome(RunStatus.UNSATISFIABLE, None, None, elapsed)
    if problem.cost_of(solution.true_variables) != bound:
        return RunOutcome(
            RunStatus.FAILED, None, None, elapsed, note=f"its assignment does not have the claimed cost {bound}"
        )
    return RunOutcome(RunStatus.OPTIMAL, bound, bound, elapsed)
