"""`repair`: the cheapest edits after which each trace of a log satisfies a model.

The pipeline: read what the model needs of the log, evaluate it, survey how it uses the model's keys, solve the
deviating cases (`solving`), and replay every repair through the relational evaluator (`verifying`).
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Unpack

import numpy as np

from declsat.edits.costs import OTHERS, Costs, CostSpec
from declsat.edits.problem import RepairProblem
from declsat.edits.survey import LogSurvey
from declsat.engines.portfolio import DEFAULT_TIMEOUT, Engine, Method, method_of
from declsat.errors import collected_warnings, suggestion, warn
from declsat.inputs.arguments import InputArguments, check_semantics, read_inputs
from declsat.inputs.batches import Batches
from declsat.inputs.fitting import fit_batches
from declsat.log.columns import Mask
from declsat.log.events import CASE_PREFIX
from declsat.log.log import Log
from declsat.log.reading import LogSource
from declsat.model.model import Model
from declsat.model.reading import ModelSource
from declsat.repairing.result import RepairResult
from declsat.repairing.solving import solve_deviating_cases
from declsat.repairing.verifying import EVENTS_PER_BATCH, judge, replay_and_verify
from declsat.repairing.work import Verdict
from declsat.report.wording import counted, rules_text
from declsat.runtime.parallel import check_jobs, run_tasks
from declsat.runtime.progress import Progress, reporter
from declsat.solvers.interface import Solver
from declsat.solvers.registry import DEFAULT_SOLVER
from declsat.values import Missing, Vacuous


def repair(
    log: LogSource,
    model: ModelSource,
    *,
    insert: CostSpec = 1,
    delete: CostSpec = 1,
    modify: CostSpec = 1,
    shift: CostSpec = math.inf,
    violation_cost: int | float | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    engine: str = "auto",
    solver: str | Solver = DEFAULT_SOLVER,
    missing: Missing = "false",
    vacuous: Vacuous = "satisfied",
    jobs: int | None = None,
    executor: Executor | None = None,
    events_per_batch: int | None = None,
    progress: Progress | None = None,
    **reading: Unpack[InputArguments],
) -> RepairResult:
    """Find an optimal edit alignment for every trace.

    `insert`, `delete`, `modify` and `shift` are a cost, or costs by activity (for `modify` also by key) with `"*"` for
    the others; `inf` forbids the edit. A shift gives an event another time or place, and only where it has a cost.
    With `violation_cost`, a constraint may stay violated at that many times its weight. `timeout` is in seconds per
    distinct trace. `engine` is "auto", "maxsat", "search" or "both". The other options are those of `align`.
    """
    method = method_of(engine, solver, timeout)
    check_jobs(jobs)
    check_semantics(vacuous, missing)
    run, report = partial(run_tasks, jobs=jobs, executor=executor), reporter(progress)
    batch_size = EVENTS_PER_BATCH if events_per_batch is None else events_per_batch
    with collected_warnings() as warned:
        log, model = read_inputs(log, model, reading)
        costs = Costs.of([constraint.weight for constraint in model], insert, delete, modify, violation_cost, shift)
        batches = Batches(log, batch_size)
        model, events, keys = _read_needed_columns(batches, model, missing)
        survey = LogSurvey(events, model, model.value_order(missing))
        problem = survey.problem(costs, vacuous)
        _warn_of_unknown_costs(problem, [*keys, *model.condition_keys])
        before = judge(events, problem, batch_size)
        verdicts = solve_deviating_cases(survey, before.holds, problem, method, run, report)
        _warn_of_shortfalls(verdicts, method)
        _warn_of_shared_faults(model, before.holds)
        after = replay_and_verify(events, problem, verdicts, batch_size)
    return RepairResult(model, tuple(warned), problem, method, batches, events, before, verdicts, after)


def _read_needed_columns(batches: Batches, model: Model, missing: Missing) -> tuple[Model, Log, list[str]]:
    """The model as it fits the log, the log with only the keys that the model has a use for, and all its keys."""
    model, read = fit_batches(model, batches, missing)
    bound = (key for keys in model.bindings.values() for key in keys)
    needed = {name for key in (*model.condition_keys, *bound) for name in (key, key.removeprefix(CASE_PREFIX))}
    parts, keys = [], set[str]()
    for batch in read:
        keys.update(batch.event_columns)
        own, of_cases = (
            {key: of[key] for key in of if key in needed} for of in (batch.event_columns, batch.case_columns)
        )
        parts.append(
            Log(batch.cases, batch.offsets, batch.activities, batch.activity_codes, batch.times, own, of_cases)
        )
    return model, Log.concat(parts), sorted(keys)


def _warn_of_unknown_costs(problem: RepairProblem, keys: Sequence[str]) -> None:
    costs, activities = problem.costs, problem.activities
    tables: dict[str, tuple[Mapping[str, object], Sequence[str]]] = {
        "insert": (costs.inserts, activities),
        "delete": (costs.deletes, activities),
        "modify": (costs.modifies, [*keys, *activities]),
        "shift": (costs.shifts, activities),
    }
    for edit, (table, known) in tables.items():
        for name in table:
            if name != OTHERS and name not in known:
                advice = suggestion(name, known)
                warn(f"the {edit} cost names {name!r}, which is in neither the log nor the model.{advice}")


def _warn_of_shared_faults(model: Model, holds: Mask) -> None:
    broken = np.flatnonzero(~holds.all(axis=0)).tolist() if model.reads_other_cases else []
    if rules := [rule for rule in broken if Model((model[rule],)).reads_other_cases]:
        cases = counted(int((~holds[:, rules]).any(axis=1).sum()), "case")
        warn(
            f"the repairs of {cases} under {rules_text(model, rules)} take the other cases as logged. Mending fewer "
            "of them may be enough, and the repaired log as a whole may still break a rule with `in log`; check it "
            "with align."
        )


def _warn_of_shortfalls(verdicts: Sequence[Verdict], method: Method) -> None:
    engine = method.engine
    for obstacle, count in Counter(verdict.obstacle for verdict in verdicts if verdict.obstacle).items():
        warn(f"{count:,} of {len(verdicts):,} cases are not proven optimal: {obstacle}")
    engines = Counter(verdict.engine for verdict in verdicts)
    if engine in (Engine.SEARCH, Engine.BOTH) and engines[Engine.MAXSAT]:
        warn(
            f"{engines[Engine.MAXSAT]:,} of {len(verdicts):,} cases were solved by MaxSAT alone: the search takes no "
            f"correlations, time windows, aggregates or shifts, and at most {method.tuning.search_states:,} states"
        )
    if engine in (Engine.MAXSAT, Engine.BOTH) and engines[Engine.SEARCH]:
        warn(
            f"{engines[Engine.SEARCH]:,} of {len(verdicts):,} cases were solved by the search alone, as MaxSAT stalled"
        )
