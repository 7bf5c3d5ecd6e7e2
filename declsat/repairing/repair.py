"""`repair`: the cheapest edits after which each trace of a log satisfies a model.

The pipeline: evaluate, survey how the log uses the model's keys, group the deviating cases that no condition tells
apart, solve one case of each group (`engines`), and replay every repair through the relational evaluator.
"""

from collections import Counter
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from itertools import chain, cycle, pairwise
from typing import TypeAlias, Unpack

import numpy as np

from declsat.edits.costs import OTHERS, Costs, CostSpec
from declsat.edits.problem import RepairProblem
from declsat.engines.portfolio import DEFAULT_TIMEOUT, Engine, Method, method_of
from declsat.engines.scripts import NO_EDITS
from declsat.errors import suggestion, warn
from declsat.inputs.arguments import InputArguments, check_semantics, read_inputs
from declsat.inputs.vocabulary import warn_of_unknown_names
from declsat.log.columns import Mask
from declsat.log.reading import LogSource, read_log
from declsat.model.reading import ModelSource
from declsat.relational.evaluator import evaluate
from declsat.repairing.contradiction import warn_of_contradiction
from declsat.repairing.result import RepairResult
from declsat.repairing.sharing import equivalent_traces
from declsat.repairing.surveying import LogSurvey
from declsat.repairing.verifying import replay_and_verify
from declsat.repairing.work import CaseGroup, RepairWorker, Verdict
from declsat.runtime.parallel import check_jobs, run_tasks
from declsat.runtime.progress import Progress, reporter
from declsat.solvers.interface import Solver
from declsat.solvers.registry import DEFAULT_SOLVER
from declsat.values import Missing, Vacuous

_MOST_GROUPS_PER_TASK = 32
_LEAST_TASKS = 32

_Run: TypeAlias = Callable[[RepairWorker, list[list[CaseGroup]]], Generator[list[list[Verdict]], None, None]]

_CONFORMING = Verdict(NO_EDITS, 0, 0)
_NO_REPAIR = Verdict(None, None, None)


def repair(
    log: LogSource,
    model: ModelSource,
    *,
    insert: CostSpec = 1,
    delete: CostSpec = 1,
    modify: CostSpec = 1,
    violation_cost: int | float | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    engine: str = "auto",
    solver: str | Solver = DEFAULT_SOLVER,
    missing: Missing = "false",
    vacuous: Vacuous = "satisfied",
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **reading: Unpack[InputArguments],
) -> RepairResult:
    """Find an optimal edit alignment for every trace.

    `insert`, `delete` and `modify` are a cost, or costs by activity (for `modify` also by key) with `"*"` for the
    others; `inf` forbids the edit. With `violation_cost`, a constraint may stay violated at that many times its
    weight. `timeout` is in seconds per distinct trace. `engine` is "auto", "maxsat", "search" or "both".
    The other options are those of `align`.
    """
    method = method_of(engine, solver, timeout)
    check_jobs(jobs)
    check_semantics(vacuous, missing)
    report = reporter(progress)
    log, model = read_inputs(log, model, reading)
    costs = Costs.of([constraint.weight for constraint in model], insert, delete, modify, violation_cost)
    events = read_log(log)
    warn_of_unknown_names(events, model)

    evaluation = evaluate(events, model, missing=missing, vacuous=vacuous)
    survey = LogSurvey(events, model, model.value_order(missing))
    problem = survey.problem(costs, vacuous)
    _warn_of_unknown_costs(problem, [*events.event_columns, *model.condition_keys])
    run = partial(run_tasks, jobs=jobs, executor=executor)
    verdicts = _solve_deviating_cases(survey, evaluation.holds, problem, method, run, report)
    _warn_of_shortfalls(verdicts, method)
    replayed = replay_and_verify(events, problem, verdicts)
    return RepairResult(model, events, evaluation, verdicts, replayed, costs, method.engine)


def _solve_deviating_cases(
    survey: LogSurvey, holds: Mask, problem: RepairProblem, method: Method, run: _Run, report: Progress
) -> list[Verdict]:
    cases = len(survey.log)
    deviating = np.flatnonzero(~holds.all(axis=1)).tolist()
    # If no case conforms, the model may be contradictory. Without data the first case shows that soonest.
    in_doubt = len(deviating) == cases > 0 and None in problem.costs.violations
    if in_doubt and survey.reads_data and warn_of_contradiction(survey, problem, method):
        return [_NO_REPAIR] * cases
    members = equivalent_traces(survey, deviating) if method.tuning.share_traces else [[trace] for trace in deviating]
    verdicts, done = [_CONFORMING] * cases, cases - len(deviating)
    with closing(run(RepairWorker(problem, method), _tasks(survey, holds, members))) as results:
        for traces, found in zip(members, chain.from_iterable(results), strict=True):
            first_failed = in_doubt and not survey.reads_data and not done and found[0].script is None
            if first_failed and warn_of_contradiction(survey, problem, method):
                return [_NO_REPAIR] * cases
            for trace, verdict in zip(traces, cycle(found)):
                verdicts[trace] = verdict
            done += len(traces)
            report(done, cases)
    return verdicts


def _tasks(survey: LogSurvey, holds: Mask, members: Sequence[Sequence[int]]) -> list[list[CaseGroup]]:
    """The first group goes alone, so that a contradictory model shows before much time is spent on it."""
    groups = [
        CaseGroup(
            survey.log.cases[traces[0]],
            [survey.case(trace) for trace in (traces if survey.reads_data else traces[:1])],
            np.flatnonzero(~holds[traces[0]]).tolist(),
        )
        for traces in members
    ]
    size = max(1, min(_MOST_GROUPS_PER_TASK, len(groups) // _LEAST_TASKS))
    cuts = [0, *range(1, len(groups), size), len(groups)] if groups else []
    return [groups[start:stop] for start, stop in pairwise(cuts)]


def _warn_of_unknown_costs(problem: RepairProblem, keys: Sequence[str]) -> None:
    costs, activities = problem.costs, problem.activities
    tables: dict[str, tuple[Mapping[str, object], Sequence[str]]] = {
        "insert": (costs.inserts, activities),
        "delete": (costs.deletes, activities),
        "modify": (costs.modifies, [*keys, *activities]),
    }
    for edit, (table, known) in tables.items():
        for name in table:
            if name != OTHERS and name not in known:
                advice = suggestion(name, known)
                warn(f"the {edit} cost names {name!r}, which is in neither the log nor the model.{advice}")


def _warn_of_shortfalls(verdicts: Sequence[Verdict], method: Method) -> None:
    engine = method.engine
    for obstacle, count in Counter(verdict.obstacle for verdict in verdicts if verdict.obstacle).items():
        warn(f"{count:,} of {len(verdicts):,} cases are not proven optimal: {obstacle}")
    engines = Counter(verdict.engine for verdict in verdicts)
    if engine in (Engine.SEARCH, Engine.BOTH) and engines[Engine.MAXSAT]:
        warn(
            f"{engines[Engine.MAXSAT]:,} of {len(verdicts):,} cases were solved by MaxSAT alone: the search takes no "
            f"correlations or time windows, and at most {method.tuning.search_states:,} states"
        )
    if engine in (Engine.MAXSAT, Engine.BOTH) and engines[Engine.SEARCH]:
        warn(
            f"{engines[Engine.SEARCH]:,} of {len(verdicts):,} cases were solved by the search alone, as MaxSAT stalled"
        )
