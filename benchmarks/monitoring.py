"""Running cases: a whole log at once, and a stream beside pm4py's streaming Declare checker."""

import logging
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.measuring import Measured, in_new_process, timed
from benchmarks.page import Page, figure, ratio
from benchmarks.pm4py_words import in_pm4py_words
from benchmarks.setting import Setting
from declsat.checking.alignment import align
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.log.log import Log
from declsat.log.reading import read_log
from declsat.model.model import Model
from declsat.model.reading import read_model
from declsat.monitoring.batch import monitor
from declsat.monitoring.changes import Change, StateChange
from declsat.monitoring.states import State
from declsat.monitoring.stream import Monitor

_CASE_KEY = CASE_PREFIX + NAME_KEY
_COPIES = 10

_Arrival = tuple[dict[str, Any], bool]
"""An event, and whether it is the last of its case."""


def run(setting: Setting, page: Page) -> None:
    name, models = ("sepsis", ["flow-60"]) if setting.quick else ("bpic2012", ["flow-30", "data-40"])
    page.heading("Running cases")
    rows = []
    for model in (f"{name}-{each}" for each in models):
        measured = in_new_process(
            partial(_in_a_batch, setting.data / "logs" / f"{name}-running.csv.gz", setting.model(model))
        )
        cases, proven, in_conflict = measured.value
        rows.append([model, f"{cases:,}", f"{in_conflict:,}", f"{proven / cases:.1%}", figure(measured.seconds)])
    page.say(f"`monitor` on {name} with each case cut at a seeded point, from the file to the JSON, on all cores.")
    page.table(("model", "cases", "in conflict", "proven", "s"), rows)

    whole = read_model(setting.model(f"{name}-{models[0]}"))
    shared = replace(whole, constraints=tuple(filter(in_pm4py_words, whole)))
    log = replace(read_log(setting.log(name)), event_columns={}, case_columns={})
    theirs, ours = (in_new_process(partial(stream, log, shared)) for stream in (_with_pm4py, _with_declsat))
    page.say(
        f"The {log.event_count:,} events of {name} in the order of time, as dicts, under the {len(shared)} constraints "
        f"of {name}-{models[0]} that pm4py has too. declsat also closes each case after its last event."
    )
    speeds = (figure(log.event_count / each.seconds) for each in (theirs, ours))
    page.table(("pm4py events/s", "declsat events/s", "faster"), [[*speeds, ratio(theirs.seconds, ours.seconds)]])
    holds = align(log, shared, engine="relational").holds
    violated = {(log.cases[case], int(rule)) for case, rule in zip(*(~holds).nonzero(), strict=True)}
    page.agreement("verdicts of the stream and of align", holds.size, len(violated ^ ours.value))

    once, repeated = (in_new_process(partial(_repeated, log, whole, copies)) for copies in (1, _COPIES))
    page.say(f"The same stream under all of {name}-{models[0]}, once and {_COPIES} times over with new case names.")
    page.table(
        ("events", "objects that the monitor keeps", "peak MB, the log included"),
        [[*(f"{count:,}" for count in each.value), figure(each.megabytes)] for each in (once, repeated)],
    )


def _in_a_batch(log: Path, model: Path) -> Measured[tuple[int, int, int]]:
    measured = timed(lambda: monitor(log, model).to_dict()["traces"])
    proven = sum(trace["status"] == "optimal" and not trace["note"] for trace in measured.value)
    in_conflict = sum(bool(trace["conflict"]) for trace in measured.value)
    return Measured((len(measured.value), proven, in_conflict), measured.seconds)


def _arrivals(log: Log) -> list[_Arrival]:
    events = [
        ({TIME_KEY: event.timestamp, _CASE_KEY: trace.case, NAME_KEY: event.activity}, position == len(trace))
        for trace in log
        for position, event in enumerate(trace, 1)
    ]
    return [events[row] for row in log.times.argsort(kind="stable").tolist()]


def _changes(stream: Monitor, arrivals: Iterable[_Arrival]) -> Iterator[Change]:
    for event, is_last in arrivals:
        yield from stream.observe(event[_CASE_KEY], event)
        if is_last:
            yield from stream.close(event[_CASE_KEY])


def _with_declsat(log: Log, model: Model) -> Measured[set[tuple[str, int]]]:
    arrivals = _arrivals(log)

    def check() -> set[tuple[str, int]]:
        changes = (each for each in _changes(Monitor(model), arrivals) if isinstance(each, StateChange))
        return {(each.case, each.constraint) for each in changes if each.state is State.VIOLATED}

    return timed(check)


def _with_pm4py(log: Log, model: Model) -> Measured[None]:
    from pm4py.streaming.algo.conformance.declare import algorithm

    logging.disable()  # It would log every deviation.
    arrivals = _arrivals(log)
    rules: dict[str, dict[object, object]] = {}
    for template, *activities in filter(None, map(in_pm4py_words, model)):
        rules.setdefault(template, {})[tuple(activities) if activities[1:] else activities[0]] = {}

    def check() -> None:
        checker = algorithm.apply(rules)
        for event, _ in arrivals:
            checker.receive(event)

    return timed(check)


def _repeated(log: Log, model: Model, copies: int) -> Measured[tuple[int, int]]:
    arrivals = _arrivals(log)
    span = arrivals[-1][0][TIME_KEY] - arrivals[0][0][TIME_KEY]
    again = (
        (event | {_CASE_KEY: f"{copy} {event[_CASE_KEY]}", TIME_KEY: event[TIME_KEY] + copy * span}, is_last)
        for copy in range(copies)
        for event, is_last in arrivals
    )
    stream, before = Monitor(model), sys.getallocatedblocks()
    measured = timed(lambda: deque(_changes(stream, again), maxlen=0))
    return Measured((copies * len(arrivals), sys.getallocatedblocks() - before), measured.seconds)
