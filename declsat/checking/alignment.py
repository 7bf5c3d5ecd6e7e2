"""`align`: which cases break which constraints, and at what cost."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from typing import Literal, TypeAlias, Unpack, get_args

import numpy as np

from declsat.checking.checker import Checker
from declsat.checking.open_deadlines import OpenDeadlines
from declsat.checking.result import AlignResult, Settings
from declsat.errors import check_choice, collected_warnings
from declsat.inputs.arguments import InputArguments, TraceSource, check_semantics, read_inputs, read_trace
from declsat.inputs.batches import Batches
from declsat.inputs.fitting import fit_batches, fitted_to_trace
from declsat.log.log import Log
from declsat.log.reading import LogSource
from declsat.model.reading import ModelSource, read_model
from declsat.runtime.parallel import check_jobs, run_tasks
from declsat.runtime.progress import Progress, reporter
from declsat.solvers.interface import Solver
from declsat.solvers.registry import DEFAULT_SOLVER, get_solver
from declsat.solvers.weights import from_integer, to_integers
from declsat.values import Missing, Vacuous

CheckingEngine: TypeAlias = Literal["maxsat", "relational"]

# Large batches share more views; small ones keep several workers busy.
_EVENTS_PER_BATCH = 300_000
_EVENTS_PER_SHARED_BATCH = 50_000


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
    **reading: Unpack[InputArguments],
) -> AlignResult:
    """Check every case of a log against every constraint of a model.

    Verdicts come from `solver`, and with `verify` each is compared with the relational evaluator's;
    `engine="relational"` takes the evaluator's alone. `vacuous="violated"` counts a constraint without activations as
    violated, and `missing="bottom"` makes a missing value the least of all. The log is checked in batches of whole
    traces, on `jobs` processes or on `executor`. `progress` gets the number of cases done, and the total if known.
    The other options are those of `read_log` and `read_model`.
    """
    check_jobs(jobs)
    report = reporter(progress)
    if events_per_batch is None:
        events_per_batch = _EVENTS_PER_BATCH if executor is None and jobs in (None, 1) else _EVENTS_PER_SHARED_BATCH
    cases: list[str] = []
    lengths, parts, done = [], [], 0
    with collected_warnings() as warned:
        log, model = read_inputs(log, model, reading)
        checker = _checker(model, engine, solver, verify, vacuous, missing)
        batches = Batches(log, events_per_batch)
        model, read = fit_batches(model, batches, missing)
        deadlines = OpenDeadlines(model, missing)

        def noted() -> Iterator[Log]:
            for batch in read:
                deadlines.add(batch)
                cases.extend(batch.cases)
                lengths.append(batch.lengths)
                yield batch

        for part in run_tasks(replace(checker, model=model).check, noted(), jobs=jobs, executor=executor):
            parts.append(part)
            done += len(part.holds)
            report(done, batches.case_count)
        deadlines.warn()
    holds, activated = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    name, is_solved = solver if isinstance(solver, str) else type(solver).__name__, checker.solver is not None
    settings = Settings(engine, name if is_solved else None, is_solved and bool(verify), vacuous, missing)
    return AlignResult(model, cases, np.concatenate(lengths), holds, activated, settings, batches, tuple(warned))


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
