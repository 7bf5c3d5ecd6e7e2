"""Seeded random models, traces and costs, small enough for exhaustive search."""

import math
from datetime import timedelta

from declsat.log.events import Event, Trace
from declsat.model.templates import TEMPLATES, Kind
from tests.strategies import START

OWN_TESTS = ["{}.x > 0", "{}.x = 1", "{}.x != 2", "{}.x <= 1", "not {}.x >= 1", "{}.x in (0, 2)"]
LINKS = ["same x", "different x", "T.x > A.x", "T.x >= A.x + 2", "T.x = A.x + 1", "not T.x < A.x", "same x or T.x = 0"]
WINDOWS = ["0,1,m", "1,2,m", "0,0,s", "2,3,m"]


def template_line(rng, activities, tests=False, links=False, windows=False):
    def argument():
        return "{" + ", ".join(rng.sample(activities, 2)) + "}" if rng.random() < 0.1 else rng.choice(activities)

    def maybe(wanted, options, event=""):
        return rng.choice(options).format(event) if wanted and rng.random() < 0.5 else ""

    template = rng.choice([*TEMPLATES.values(), TEMPLATES["Existence"], TEMPLATES["Existence"]])
    fields = [maybe(tests, OWN_TESTS, "A")]
    if template.arity == 2:
        fields.append(maybe(links and template.kind is Kind.RELATION, LINKS) or maybe(tests, OWN_TESTS, "T"))
    fields.append(maybe(windows, WINDOWS))
    count = rng.choice(["", "2", "2", "3"]) if template.counts else ""
    arguments = ", ".join(argument() for _ in range(template.arity))
    return f"{template.name}{count}[{arguments}] |{' |'.join(fields)};{rng.choice([1, 1, 2, 0.5])}"


def formula(rng, activities, depth=3, data=False, bound=()):
    def operand(names=bound):
        return f"({formula(rng, activities, depth - 1, data, names)})"

    def atom():
        tests = ["x > 0", "x = 1", *(f"x {sign} {name}.x" for name in bound for sign in ("=", "!=", ">"))]
        return rng.choice(activities) + (f"{{{rng.choice(tests)}}}" if data and rng.random() < 0.6 else "")

    roll = rng.random()
    if depth == 0 or roll < 0.1:
        return rng.choice(["true", "false"]) if rng.random() < 0.05 else atom()
    if data and roll < 0.35:
        name = rng.choice("pq")
        return f"{atom()} as {name} {rng.choice(['&', '->'])} {operand((*bound, name))}"
    if roll < 0.7:
        return f"{rng.choice(['!', 'X', 'WX', 'F', 'F', 'G', 'G', 'Y', 'O', 'H', 'F[2]'])} {operand()}"
    return f"{operand()} {rng.choice(['&', '|', '->', '<->', 'U', 'R', 'W', 'S'])} {operand()}"


def trace(rng, activities, longest, data=False, steps=()):
    minute, events = 0, []
    for _ in range(rng.randint(0, longest)):
        step = rng.choice(steps) if steps else None
        minute += step or 0
        payload = {"x": rng.choice([0, 1, 2, 0, 1, 2, 5])} if data and rng.random() < 0.9 else {}
        events.append(
            Event(rng.choice(activities), None if step is None else START + timedelta(minutes=minute), payload)
        )
    return Trace("case", tuple(events))


def shift_costs(rng, activities):
    by_activity = {name: rng.choice([0, 0.5, 1, 1.5]) for name in rng.sample(activities, 2)}
    return costs(rng, activities) | {"shift": rng.choice([1, 1, 0.5, by_activity])}


def costs(rng, activities):
    def prices():
        return {name: rng.choice([1, 2, 0.5, 1.5, 0.7, 0, math.inf]) for name in rng.sample(activities, 2)}

    options = {"insert": prices(), "delete": prices(), "modify": rng.choice([1, 0.5, 2, math.inf])}
    chosen = options if rng.random() < 0.6 else {}
    if rng.random() < 0.25:
        chosen["violation_cost"] = rng.choice([1, 1.5, 0.3])
    if rng.random() < 0.1:
        chosen["vacuous"] = "violated"
    if rng.random() < 0.1:
        chosen["missing"] = "bottom"
    return chosen
