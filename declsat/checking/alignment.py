"""`align`: which cases break which constraints, and at what cost."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Unpack, get_args

import numpy as np

from declsat.checking.checker import Checker
from declsat.checking.result import AlignResult, Settings, Ties
from declsat.checking.running_cases import OpenDeadlines
from declsat.checking.ties.exposure import Exposure
from declsat.errors import check_choice, collected_warnings, warn
from declsat.inputs.arguments import InputArguments, TraceSource, check_semantics, read_inputs, read_trace
from declsat.inputs.batches import Batches
from declsat.inputs.fitting import fit_batches, fitted_to_trace
from declsat.log.columns import Rows
from declsat.log.log import Log
from declsat.log.reading import LogSource
from declsat.model.model import Model
from declsat.model.reading import ModelSource, read_model
from declsat.runtime.deadlines import seconds_allowed
from declsat.runtime.parallel import check_jobs, run_tasks
from declsat.runtime.progress import Progress, reporter
from declsat.solvers.interface import Solver
from declsat.solvers.registry import DEFAULT_SOLVER, get_solver
from declsat.solvers.weights import from_integer, to_integers
from declsat.values import Missing, Vacuous

if TYPE_CHECKING:
    from concurrent.futures import Executor

CheckingEngine: TypeAlias = Literal["maxsat", "relational"]

# Large batches share more views; small ones keep several workers busy.
_EVENTS_PER_BATCH = 300_000
_EVENTS_PER_SHARED_BATCH = 50_000

TIES_TIMEOUT = 60.0


def align(
    log: LogSource,
    model: ModelSource,
    *,
    engine: CheckingEngine = "maxsat",
    solver: str | Solver = DEFAULT_SOLVER,
    verify: bool = True,
    vacuous: Vacuous = "satisfied",
    missing: Missing = "false",
    jobs: int | None = None,
    executor: Executor | None = None,
    events_per_batch: int | None = None,
    progress: Progress | None = None,
    ties: Ties = "logged",
    timeout: float | None = TIES_TIMEOUT,
    **reading: Unpack[InputArguments],
) -> AlignResult:
    """Check every case of a log against every constraint of a model.

    Verdicts come from `solver`, and with `verify` each is compared with the relational evaluator's;
    `engine="relational"` takes the evaluator's alone. `vacuous="violated"` counts a constraint without activations as
    violated, and `missing="bottom"` makes a missing value the least of all. The log is checked in batches of whole
    traces, on `jobs` processes or on `executor`. `progress` gets the number of cases done, and the total if known.
    `ties="best"` or `"worst"` puts events with one timestamp in the order of least, or greatest, cost, with `timeout`
    seconds for each case. The other options are those of `read_log` and `read_model`.
    """
    check_jobs(jobs)
    check_choice("ties", ties, get_args(Ties))
    report, seconds = reporter(progress), seconds_allowed(timeout)
    if events_per_batch is None:
        is_shared = executor is not None or jobs not in (None, 1) or ties != "logged"
        events_per_batch = _EVENTS_PER_SHARED_BATCH if is_shared else _EVENTS_PER_BATCH
    with collected_warnings() as warned:
        log, model = read_inputs(log, model, reading)
        checker = _checker(model, engine, solver, verify, vacuous, missing)
        batches = Batches(log, events_per_batch)
        model, read = fit_batches(model, batches, missing)
        check: Callable[[Log], Any] = (checker := replace(checker, model=model)).check
        if ties != "logged":
            from declsat.checking.ties.outcome import ChosenOrders
            from declsat.checking.ties.tied_checker import TiedChecker

            check = TiedChecker(checker, get_solver(solver), ties == "best", seconds).check
        seen, parts, done = _LogNotes(model, missing, counts_ties=ties == "logged"), [], 0
        for part in run_tasks(check, map(seen.add, read), jobs=jobs, executor=executor):
            parts.append(part)
            report(done := done + len(part.holds), batches.case_count)
        seen.deadlines.warn()
        orders = None if ties == "logged" else ChosenOrders.of(parts, ties == "best")
        if orders and orders.slacks:
            warn(
                f"the order of tied events is not settled in {len(orders.slacks):,} of {done:,} cases. They have "
                "bounds, and the status feasible. A longer timeout (--timeout) may settle them."
            )
    holds, activated = (
        np.concatenate([part.holds for part in parts]),
        np.concatenate([part.activated for part in parts]),
    )
    name, is_solved = solver if isinstance(solver, str) else type(solver).__name__, checker.solver is not None
    settings = Settings(engine, name if is_solved else None, is_solved and bool(verify), vacuous, missing, ties)
    lengths = np.concatenate(seen.lengths)
    return AlignResult(
        model, seen.cases, lengths, holds, activated, settings, batches, tuple(warned), seen.tied, orders
    )


class _LogNotes:
    """What the result needs of each batch, besides its verdicts."""

    def __init__(self, model: Model, missing: Missing, counts_ties: bool) -> None:
        self.cases: list[str] = []
        self.lengths: list[Rows] = []
        self.deadlines, self.tied = OpenDeadlines(model, missing), 0
        self._exposure = Exposure(model) if counts_ties else None

    def add(self, batch: Log) -> Log:
        self.cases += batch.cases
        self.lengths.append(batch.lengths)
        self.deadlines.add(batch)
        self.tied += self._exposure.count_cases(batch) if self._exposure else 0
        return batch


def alignment_cost(
    trace: TraceSource,
    model: ModelSource,
    *,
    engine: CheckingEngine = "maxsat",
    solver: str | Solver = DEFAULT_SOLVER,
    verify: bool = True,
    vacuous: Vacuous = "satisfied",
    missing: Missing = "false",
) -> int | float:
    """The weight of the constraints that one trace violates. The options are those of `align`."""
    checker = _checker(model, engine, solver, verify, vacuous, missing)
    weights, scale = to_integers(constraint.weight for constraint in checker.model)
    log = read_trace(trace)
    checker = replace(checker, model=fitted_to_trace(checker.model, log))
    (holds,) = checker.check(log).holds
    return from_integer(sum(weight for weight, held in zip(weights, holds, strict=True) if not held), scale)


def _checker(
    model: ModelSource, engine: CheckingEngine, solver: str | Solver, verify: bool, vacuous: Vacuous, missing: Missing
) -> Checker:
    check_choice("engine", engine, get_args(CheckingEngine))
    check_semantics(vacuous, missing)
    chosen = get_solver(solver)
    return Checker(read_model(model), chosen if engine == "maxsat" else None, verify, vacuous, missing)
