"""`read_log` beside r4pm, the fastest other XES reader for Python."""

import json
from functools import partial
from pathlib import Path

from benchmarks.measuring import Measured, in_new_process, median, run_successfully, timed
from benchmarks.page import Page, figure, ratio
from benchmarks.setting import PEER_SCRIPTS, Setting
from declsat.log.reading import read_log

_LOGS = ("bpic2012", "fines", "bpic2015")
_REPEATS = 9


def run(setting: Setting, page: Page) -> None:
    rows, compared, differing = [], 0, 0
    for name in ("sepsis",) if setting.quick else _LOGS:
        path, our_runs, peer_runs = setting.log(name), [], []
        for _ in range(_REPEATS):
            our_runs.append(in_new_process(partial(_read, path)))
            peer_runs += [_read_with_peer(setting, path)] if "r4pm" in setting.peers else []
        ours, beside = median(our_runs), ["-"] * 3
        if peer_runs:
            peer = median(peer_runs)
            beside = [figure(peer.seconds), f"{peer.megabytes:,.0f}", ratio(peer.seconds, ours.seconds)]
            compared, differing = compared + 1, differing + (peer.value != ours.value)
        rows.append([name, f"{ours.value:,}", figure(ours.seconds), f"{ours.megabytes:,.0f}", *beside])
    page.heading("Reading")
    page.say(
        f"From .xes.gz to a `Log`, and to r4pm's Polars frame, without imports. Each is the median of {_REPEATS} "
        "first calls of new processes, taken in turns."
    )
    page.table(("log", "events", "s", "MB", "r4pm s", "r4pm MB", "faster"), rows)
    page.agreement("counts of events", compared, differing)


def _read(path: Path) -> Measured[int]:
    read_log(Path(__file__).parents[1] / "examples" / "orders.xes")  # The XES reader is imported on need.
    return timed(lambda: read_log(path).event_count)


def _read_with_peer(setting: Setting, path: Path) -> Measured[int]:
    measured = run_successfully([setting.peer_python, PEER_SCRIPTS / "read.py", path])
    seconds, events = json.loads(measured.value.stdout.splitlines()[-1])
    return Measured(events, seconds, measured.megabytes)
