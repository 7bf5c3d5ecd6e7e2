"""Seeded running cases under small models."""

import random
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from declsat import parse_model
from declsat.log.events import Trace
from tests.repair import samples
from tests.strategies import START

ACTIVITIES = ["a", "b", "c"]
KINDS = ["flow", "data", "time", "data and time", "formulas", "clock", "aggregates"]

_ON_THE_CLOCK = [
    "Response[a, b] | |T.time:timestamp <= A.time:timestamp + 120",
    "Not Response[b, c] | |T.time:timestamp - A.time:timestamp < 2m",
    "LTLf: G(a as p -> F(c as q & F b{within(p, 0, 3, m) and within(q, 1, 2, m)}))",
    "LTLf: G(a as p -> F(b & O c{within(p, 0, 1, m)}))",
    "Existence[c] |A.time:timestamp <= 2024-01-01T00:03:00Z",
]
_AGGREGATES = [
    "Absence[a] |sum(x of all b) > A.x",
    "Existence[b] |count(earlier a where same x) >= 1",
    "Response[a, c] |count(later b) = 0",
    "Absence[c] |max(x of earlier a) > A.x",
    "Existence[a] |count(all b) = 1",
]


class Sample(NamedTuple):
    model: object
    traces: list
    as_of: object
    options: dict


def sample(kind, seed, cases=1):
    rng = random.Random(f"{kind} {seed}")
    data, timed = "data" in kind or kind in ("formulas", "aggregates"), "time" in kind or kind == "clock"
    lines = [samples.template_line(rng, ACTIVITIES, data, data, timed) for _ in range(rng.randint(2, 4))]
    if kind == "formulas":
        lines[:2] = [f"LTLf: {samples.formula(rng, ACTIVITIES, data=True)}" for _ in range(2)]
    lines[:1] = [rng.choice(_ON_THE_CLOCK if timed else _AGGREGATES)] if kind in ("clock", "aggregates") else lines[:1]
    model = parse_model("\n".join(["x: integer between 0 and 2", *lines]))
    traces = []
    for number in range(cases):
        events = samples.trace(rng, [*ACTIVITIES, "a", "z"], 4, data, (0, 1, 1, 2) if timed else ()).events
        valued = [replace(event, payload={"x": event.payload.get("x", 0) % 3}) for event in events]
        traces.append(Trace(str(number), tuple(valued if data else events)))
    last = max((event.timestamp for trace in traces for event in trace if timed), default=START)
    options = {"vacuous": "violated"} if rng.random() < 0.15 else {}
    return Sample(model, traces, last + timedelta(minutes=rng.choice([0, 0, 1, 2, 4])), options)
