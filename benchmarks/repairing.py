"""Repair of whole logs, by each engine."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from benchmarks.measuring import Measured, in_new_process, timed
from benchmarks.page import Page, figure
from benchmarks.setting import Setting, spread
from declsat.engines.portfolio import DEFAULT_TIMEOUT
from declsat.log.moves import RepairStatus
from declsat.log.reading import read_log
from declsat.repairing.repair import repair

_QUICK_TRACES = 10
_METHOD = "Each row is a new process on all cores, and memory is the peak of all processes."
_TOLERANCE = 1e-9


class Input(NamedTuple):
    log: str
    model: str
    known_costs: str


class Bounds(NamedTuple):
    """Where a trace's optimum lies, by one account."""

    status: RepairStatus
    low: float
    high: float


Answers: TypeAlias = dict[tuple[Input, int], Bounds]


class Run(NamedTuple):
    answers: Answers
    reading_seconds: float


@dataclass(frozen=True)
class Workload:
    name: str
    inputs: Sequence[Input]
    timeout: float = DEFAULT_TIMEOUT


def planning_workload(setting: Setting) -> Workload:
    inputs = [Input(log, model, log.replace("/", "-")) for log, model in setting.planning_logs()]
    return Workload("planning", inputs[::8] if setting.quick else inputs)


def real_workloads(setting: Setting, models: Sequence[str], timeout: float = DEFAULT_TIMEOUT) -> list[Workload]:
    """For those of the models that are at hand. The name of each starts with that of its log."""
    at_hand = filter(setting.has_model, models)
    return [Workload(model, [Input(model.partition("-")[0], model, model)], timeout) for model in at_hand]


def run_control_flow(setting: Setting, page: Page) -> None:
    page.heading("Repair of control flow")
    page.say(_METHOD)
    models = ("sepsis-order", "bpic2012-order", "sepsis-flow-60", "bpic2012-flow-30")
    workloads = [planning_workload(setting), *real_workloads(setting, models)]
    _compare(setting, page, workloads, ("auto", "maxsat", "search"))


def run_with_data(setting: Setting, page: Page) -> None:
    page.heading("Repair with data")
    page.say(_METHOD + " Under time windows, `auto` is MaxSAT.")
    bpm21 = [("c3-mod1", "c3"), ("c3-mod3", "c3"), ("c5-mod1", "c5"), ("c5-mod1", "c10")]
    workloads = [
        Workload(f"bpm21 {log} with {model}", [Input(f"bpm21/{log}", f"bpm21-{model}", f"bpm21-{log}-vs-{model}")])
        for log, model in bpm21
    ]
    _compare(setting, page, [*workloads, *real_workloads(setting, ["sepsis-d4py-68"])], ("auto", "maxsat"))
    _compare(setting, page, real_workloads(setting, ["bpic2012-policy"], timeout=10), ("auto",))


def measure(setting: Setting, workload: Workload, traces: int | None, **options: Any) -> Measured[Run]:
    """Repair about `traces` traces of the workload, or all, in a new process."""
    per_log = _QUICK_TRACES if setting.quick else traces and max(1, traces // len(workload.inputs))
    return in_new_process(partial(_repair_all, setting, workload, per_log, options))


def check_bounds(page: Page, what: str, accounts: Sequence[Answers]) -> None:
    """Accounts of a trace agree if some optimum lies within the bounds of all."""
    shared = [key for key, count in Counter(key for answers in accounts for key in answers).items() if count > 1]
    claims = [[answers[key] for answers in accounts if key in answers] for key in shared]
    clashes = sum(max(each.low for each in claim) > min(each.high for each in claim) + _TOLERANCE for claim in claims)
    if claims:
        page.agreement(what, len(claims), clashes)


def known_answers(setting: Setting, workload: Workload) -> Answers:
    return {
        (each, position): Bounds(RepairStatus.OPTIMAL, cost, cost)
        for each in workload.inputs
        for position, cost in setting.known_costs(each.known_costs).items()
    }


def _compare(setting: Setting, page: Page, workloads: Sequence[Workload], engines: Sequence[str]) -> None:
    rows, accounts = [], []
    for workload in workloads:
        accounts.append(known_answers(setting, workload))
        for engine in engines:
            run = measure(setting, workload, None, engine=engine)
            answers, reading = run.value
            statuses = Counter(bounds.status for bounds in answers.values())
            counts = [f"{count:,}" for count in (len(answers), *(statuses[status] for status in RepairStatus))]
            usage = figure(run.seconds), figure(reading + run.seconds), f"{run.megabytes:,.0f}"
            rows.append([workload.name, engine, f"{workload.timeout:g}", *usage, *counts])
            accounts.append(answers)
    page.table(("workload", "engine", "timeout s", "s", "with reading s", "peak MB", "traces", *RepairStatus), rows)
    check_bounds(page, "costs with two sources, among the engines and the data's known answers,", accounts)


def _repair_all(setting: Setting, workload: Workload, per_log: int | None, options: dict[str, Any]) -> Measured[Run]:
    answers: Answers = {}
    reading = repairing = 0.0
    for each in workload.inputs:
        read = timed(partial(read_log, setting.log(each.log)))
        positions = spread(read.value, per_log)
        log = read.value.select(positions) if per_log else read.value
        result = timed(partial(repair, log, setting.model(each.model), timeout=workload.timeout, **options))
        reading, repairing = reading + read.seconds, repairing + result.seconds
        for position, found in zip(positions, result.value.repairs, strict=True):
            low = math.inf if found.status is RepairStatus.INFEASIBLE else found.lower_bound or 0
            answers[each, position] = Bounds(found.status, low, math.inf if found.cost is None else found.cost)
    return Measured(Run(answers, reading), repairing)
