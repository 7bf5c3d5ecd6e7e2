"""A log ten times as large as bpic2012, with varied traces."""

import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.aligning import align_command
from benchmarks.measuring import Measured, in_new_process, run_successfully, timed
from benchmarks.page import Page, figure, ratio
from benchmarks.setting import Setting
from declsat.log.log import Log
from declsat.log.reading import read_log

_FACTOR = 10
_DISTURBED_SHARE = 0.05


def run(setting: Setting, page: Page) -> None:
    name, model = ("sepsis", "sepsis-order") if setting.quick else ("bpic2012", "bpic2012-amounts")
    rules, runs = setting.model(model), {}
    with tempfile.TemporaryDirectory() as folder:
        logs = [setting.log(name), Path(folder, "large.xes.gz")]
        sizes = in_new_process(partial(timed, partial(_write_larger, *logs))).value
        for engine in ("maxsat", "relational"):
            runs[f"align --engine {engine}"] = [align_command(log, rules, "--engine", engine) for log in logs]
        pairs = [pair for once, tenfold in runs.values() for pair in zip(once.value, tenfold.value, strict=False)]
        rows = [_row(command, *each) for command, each in runs.items()]
        for label, command, flags in (
            ("align --report", "align", ["--report", str(Path(folder, "report.html"))]),
            ("repair", "repair", []),
        ):
            lines = ([sys.executable, "-m", "declsat", command, str(log), str(rules), *flags] for log in logs)
            rows.append(_row(label, *map(run_successfully, lines)))
    page.heading("A larger log")
    page.say(
        f"Whole commands with {model}, on {name} ({sizes[0]}) and on {_FACTOR} times as much ({sizes[1]}), "
        f"both as .xes.gz. The large log is the original and {_FACTOR - 1} copies, in which every case runs at its own "
        f"pace, {_DISTURBED_SHARE:.0%} of the events swap with their neighbour, and as many give way to one from "
        "elsewhere. Memory is the peak of all processes together."
    )
    page.table(("command", "s", "MB", f"{_FACTOR}× s", f"{_FACTOR}× MB", "as long"), rows)
    differing = sum(one != other for one, other in pairs)
    page.agreement("results of the original cases, alone and within the large log,", len(pairs), differing)


def _row(command: str, once: Measured[Any], tenfold: Measured[Any]) -> list[str]:
    cells = [cell for run in (once, tenfold) for cell in (figure(run.seconds), f"{run.megabytes:,.0f}")]
    return [f"`{command}`", *cells, ratio(tenfold.seconds, once.seconds)]


def varied(log: Log, seed: int) -> Log:
    """A copy with other case names, other gaps between events, and some events swapped or replaced."""
    random, rows = np.random.default_rng(seed), np.arange(log.event_count)
    swaps = (random.random(len(rows) - 1) < _DISTURBED_SHARE) & (log.trace_of[1:] == log.trace_of[:-1])
    for row in np.flatnonzero(swaps):
        rows[row], rows[row + 1] = rows[row + 1], rows[row]
    strays = random.random(len(rows)) < _DISTURBED_SHARE
    rows[strays] = random.integers(len(rows), size=strays.sum())
    starts, paces = log.times[log.offsets[log.trace_of]], random.uniform(0.5, 2, len(log))[log.trace_of]
    milliseconds = ((log.times - starts) * paces / 1000).astype(np.int64)
    return replace(
        log,
        cases=[f"{case}-{seed}" for case in log.cases],
        activity_codes=log.activity_codes[rows],
        times=starts + milliseconds * 1000,
        event_columns={key: column.take(rows) for key, column in log.event_columns.items()},
    )


def _write_larger(source: Path, target: Path) -> list[str]:
    log = read_log(source)
    larger = Log.concat([log, *(varied(log, seed) for seed in range(1, _FACTOR))])
    larger.write(target)
    return [_size(log), _size(larger)]


def _size(log: Log) -> str:
    variants = {codes.tobytes() for codes in np.split(log.activity_codes, log.offsets[1:-1])}
    return f"{log.event_count:,} events, {len(variants):,} distinct activity sequences"
