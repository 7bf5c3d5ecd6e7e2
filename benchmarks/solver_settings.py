"""Which solver should be the default: each setting in `align`, in `repair`, and on repair's hardest formulas."""

import heapq
from functools import partial

from benchmarks import repairing
from benchmarks.aligning import align_in_memory, differences
from benchmarks.measuring import median_of
from benchmarks.page import Page, figure
from benchmarks.setting import Setting, spread
from declsat.bench.cactus import write_cactus
from declsat.bench.comparison import compare
from declsat.bench.instances import from_log
from declsat.bench.runs import Caps
from declsat.log.moves import RepairStatus
from declsat.log.reading import read_log
from declsat.model.reading import read_model
from declsat.solvers.registry import get_solver

_RC2_SETTINGS = ("no-minimise", "exhaust", "adapt", "trim", "glucose3", "glucose4", "cadical195")
_INCREMENTAL = ("rc2", *(f"rc2:{words}" for words in _RC2_SETTINGS))
_ALL = (*_INCREMENTAL, "rc2-stratified", "fm", "lsu")
_TRACES = 480
_TIMEOUT = 10.0
_FORMULA_SECONDS = 2.0
_REPEATS = 3
_FORMULAS_PER_LOG = 4


def run(setting: Setting, page: Page) -> None:
    page.heading("Solver settings")
    _within_declsat(setting, page, _INCREMENTAL[:2] if setting.quick else _INCREMENTAL)
    _on_formulas(setting, page, _ALL[::5] if setting.quick else _ALL)


def _within_declsat(setting: Setting, page: Page, solvers: tuple[str, ...]) -> None:
    log_name, model_name = ("sepsis", "sepsis-d4py-68") if setting.quick else ("bpic2012", "bpic2012-amounts")
    log, model = read_log(setting.log(log_name)), read_model(setting.model(model_name))
    workloads = [
        repairing.Workload("planning", repairing.planning_workload(setting).inputs, _TIMEOUT),
        *repairing.real_workloads(setting, ["sepsis-order", "bpic2012-policy"], _TIMEOUT),
    ]
    repeats = 1 if setting.quick else _REPEATS
    rows, aligned, repaired = [], [], []
    for solver in solvers:
        aligned.append(align_in_memory(log, model, repeats=repeats, solver=solver, jobs=1))
        measure = partial(repairing.measure, setting, traces=_TRACES, engine="maxsat", solver=solver, jobs=1)
        runs = [median_of(repeats, partial(measure, each)) for each in workloads]
        answers = [each.value.answers for each in runs]
        unproven = sum(bounds.status is not RepairStatus.OPTIMAL for each in answers for bounds in each.values())
        rows.append([f"`{solver}`", figure(aligned[-1].seconds), *(figure(each.seconds) for each in runs), unproven])
        repaired += answers
    page.say(
        f"On one core: `align` on {model_name} in memory, and `repair` by MaxSAT alone on {len(repaired[0])} evenly "
        f"spaced traces of each workload, with a timeout of {_TIMEOUT:g} s each. Times are medians of {repeats} runs."
    )
    page.table(("solver", "align s", *(f"repair {each.name} s" for each in workloads), "not proven"), rows)
    differing = sum(len(differences(aligned[0].value, other.value)) for other in aligned[1:])
    page.agreement("verdicts of the settings", len(log) * len(model), differing)
    repairing.check_bounds(page, "repair costs of the settings", repaired)


def _on_formulas(setting: Setting, page: Page, solvers: tuple[str, ...]) -> None:
    instances = []
    for log_name, model_name in (("sepsis", "sepsis-order"), setting.planning_logs()[-3]):
        log, model = read_log(setting.log(log_name)), read_model(setting.model(model_name))
        formulas = from_log(log.select(spread(log, _FORMULAS_PER_LOG if setting.quick else _TRACES)), model, "repair")
        instances += heapq.nlargest(_FORMULAS_PER_LOG, formulas, key=lambda instance: len(instance.problem.hard))
    comparison = compare(instances, {name: get_solver(name) for name in solvers}, Caps(_FORMULA_SECONDS, 4096))
    page.say(
        f"As `declsat bench` runs them: the {len(instances)} largest of the final formulas of repairs from sepsis and "
        f"from one planning log, each solved from the start within {comparison.caps.seconds:g} s."
    )
    rows = [
        (f"`{each.solver}`", each.solved, figure(each.par2), f"{each.peak_megabytes:.0f}")
        for each in comparison.standings
    ]
    page.table(("solver", "solved", "PAR-2 s", "peak MB"), rows)
    page.agreement("optima", len(instances), sum(not contest.agreed for contest in comparison.contests))
    write_cactus({name: comparison.solving_times(name) for name in solvers}, setting.out / "solvers.png")
    page.say("![Seconds per formula, of each solver](solvers.png)")
