"""Whole commands, from start to exit, beside those of the last release."""

import re
import sys
from pathlib import Path
from subprocess import CompletedProcess
from typing import NamedTuple, TypeAlias

from benchmarks.measuring import Measured, median, run_successfully
from benchmarks.page import Page, figure, ratio
from benchmarks.setting import Setting

_Run: TypeAlias = Measured[CompletedProcess[str]]

_EXAMPLES = Path(__file__).parents[1] / "examples"
_WORKLOADS = (
    ("align", "bpic2015", "bpic2015-mined"),
    ("align", "bpic2012", "bpic2012-minerful"),
    ("align", "bpic2012", "bpic2012-mined"),
    ("align", "fines", "fines-mined"),
    ("repair", "bpic2012", "bpic2012-data-40"),
    ("repair", "bpic2012", "bpic2012-policy"),
)
_QUICK_WORKLOADS = (("align", "sepsis", "sepsis-mined"), ("repair", "sepsis", "sepsis-order"))
_SECONDS_OF_REPEATS = 10
_MOST_REPEATS = 15
_FIGURES = re.compile(r"([\d,]+ of [\d,]+) cases conform.*?Total (?:repair )?cost ([\d,.]+)", re.DOTALL)


class _Workload(NamedTuple):
    command: str
    log: Path
    model: Path


def run(setting: Setting, page: Page) -> None:
    workloads = [_Workload("align", _EXAMPLES / "orders.xes", _EXAMPLES / "orders.decl")]
    workloads += [
        _Workload(command, setting.log(log), setting.model(model))
        for command, log, model in (_QUICK_WORKLOADS if setting.quick else _WORKLOADS)
        if setting.has_model(model)
    ]
    # Both flags let Python write bytecode whatever the environment says. With -I, the release cannot see this checkout.
    pythons = [[sys.executable, "-E"], *([[setting.release_python, "-I"]] if setting.release_python else [])]
    for python in pythons:
        for command in ("align", "repair"):
            _run(python, workloads[0]._replace(command=command))
    rows, summaries = [], []
    for workload in workloads:
        ours, *release = _measure(pythons, workload)
        beside = ["-"] * 3
        for theirs in release:
            beside = [figure(theirs.seconds), f"{theirs.megabytes:,.0f}", ratio(theirs.seconds, ours.seconds)]
            summaries.append([_FIGURES.findall(each.value.stdout) for each in (ours, theirs)])
        rows.append([workload.command, workload.model.name, figure(ours.seconds), f"{ours.megabytes:,.0f}", *beside])
    page.heading("Whole commands")
    page.say(
        "From start to exit, with the default options and the summary as output. The two versions take turns until "
        f"one has used {_SECONDS_OF_REPEATS} s, at most {_MOST_REPEATS} times, and each figure is the median."
    )
    page.table(("command", "model", "s", "MB", "release s", "release MB", "faster"), rows)
    differing = sum(not ours or ours != theirs for ours, theirs in summaries)
    page.agreement("counts of conforming cases with their total costs", len(summaries), differing)


def _measure(pythons: list[list[str]], workload: _Workload) -> list[_Run]:
    runs: list[list[_Run]] = [[] for _ in pythons]
    while len(runs[0]) < _MOST_REPEATS and all(sum(run.seconds for run in own) < _SECONDS_OF_REPEATS for own in runs):
        for python, own in zip(pythons, runs, strict=True):
            own.append(_run(python, workload))
    return list(map(median, runs))


def _run(python: list[str], workload: _Workload) -> _Run:
    return run_successfully([*python, "-m", "declsat", *workload])
