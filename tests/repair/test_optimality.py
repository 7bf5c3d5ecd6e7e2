"""On seeded random small models, every repair is legal and exhaustive search finds no cheaper one."""

import math
import os
import random
from dataclasses import replace

import pytest

import declsat
from declsat.encoder.repair.by_value import ValueSplit
from declsat.engines import alternation, portfolio
from declsat.engines.portfolio import Tuning
from declsat.model.templates import TEMPLATES, Kind
from tests.repair import samples
from tests.repair.exhaustive import World, cheaper_repair, cost_of_moves, exact

pytestmark = pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")

FIRST, COUNT = map(int, os.environ.get("DECLSAT_SEEDS", "0 30").split())
SEEDS = range(FIRST, FIRST + COUNT)
DOMAIN = "x: integer between 0 and 2\n"


def check(text, traces, costs, most_edits, engines=("maxsat", "search"), **world):
    model = declsat.parse_model(text)
    activities = sorted({*model.activities, *(event.activity for trace in traces for event in trace.events)})
    world = World(model, activities, costs=costs, **world)
    results = [declsat.repair(traces, model, engine=engine, jobs=1, timeout=20, **costs) for engine in engines]
    for trace, *repairs in zip(traces, *(result.repairs for result in results), strict=True):
        assert len({(repair.status, repair.cost) for repair in repairs}) == 1, (text, trace, costs)
        for repair in repairs:
            assert repair.status in ("optimal", "infeasible"), (text, trace, costs, repair)
            if repair.cost is not None:
                assert cost_of_moves(world, trace, repair) == exact(repair.cost), (text, trace, costs, repair)
        bound = math.inf if repairs[0].cost is None else exact(repairs[0].cost)
        assert cheaper_repair(world, trace, bound, most_edits) is None, (text, trace, costs, repairs[0])


@pytest.mark.parametrize("seed", SEEDS)
def test_templates(seed):
    rng, names = random.Random(seed), ["a", "b", "c"]
    text = "\n".join(samples.template_line(rng, names) for _ in range(rng.randint(1, 5)))
    check(text, [samples.trace(rng, [*names, "d"], 5) for _ in range(4)], samples.costs(rng, names), 3)


@pytest.mark.parametrize("seed", SEEDS)
def test_formulas(seed):
    rng, names = random.Random(seed), ["a", "b", "c"]
    text = "\n".join(f"LTLf: {samples.formula(rng, names)}" for _ in range(rng.randint(1, 2)))
    check(text, [samples.trace(rng, names, 4) for _ in range(4)], samples.costs(rng, names), 3)


@pytest.mark.parametrize("seed", SEEDS)
def test_conditions_against_constants(seed):
    rng, names = random.Random(seed), ["a", "b"]
    text = DOMAIN + "\n".join(samples.template_line(rng, names, tests=True) for _ in range(rng.randint(1, 4)))
    traces = [samples.trace(rng, names, 4, data=True) for _ in range(4)]
    check(text, traces, samples.costs(rng, names), 2, values={"x": [0, 1, 2]})


@pytest.mark.parametrize("seed", SEEDS)
def test_correlations(seed):
    rng, names = random.Random(seed), ["a", "b"]
    text = DOMAIN + "\n".join(
        samples.template_line(rng, names, tests=True, links=True) for _ in range(rng.randint(1, 4))
    )
    traces = [samples.trace(rng, names, 4, data=True) for _ in range(4)]
    check(text, traces, samples.costs(rng, names), 2, ("auto",), values={"x": [0, 1, 2]})


@pytest.mark.parametrize("seed", SEEDS)
def test_joins(seed):
    rng, names = random.Random(seed), ["a", "b"]
    text = DOMAIN + f"LTLf: {rng.choice('GF')}({samples.formula(rng, names, data=True)})"
    traces = [samples.trace(rng, names, 3, data=True) for _ in range(4)]
    check(text, traces, samples.costs(rng, names), 2, ("auto",), values={"x": [0, 1, 2]})


@pytest.mark.parametrize("seed", SEEDS)
def test_time_windows(seed):
    rng, names = random.Random(seed), ["a", "b"]
    text = "\n".join(samples.template_line(rng, names, windows=True) for _ in range(rng.randint(1, 4)))
    steps = rng.choice([(0, 1, 1, 2), (0, 1, 1, 2), (1, 2, -1, None)])
    traces = [samples.trace(rng, names, 4, steps=steps) for _ in range(3)]
    check(text, traces, samples.costs(rng, names), 2, ("auto",), timed=True)


@pytest.mark.parametrize("seed", SEEDS[: COUNT // 5])
def test_correlations_with_time_windows(seed):
    rng, names = random.Random(seed), ["a", "b"]
    lines = [samples.template_line(rng, names, links=True, windows=True) for _ in range(rng.randint(2, 3))]
    traces = [samples.trace(rng, names, 3, data=True, steps=(0, 1, 2)) for _ in range(3)]
    check(DOMAIN + "\n".join(lines), traces, {}, 2, ("auto",), values={"x": [0, 1, 2]}, timed=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_shifts(seed):
    rng, names = random.Random(seed), ["a", "b", "c"]
    lines = [samples.template_line(rng, names) for _ in range(rng.randint(2, 4))]
    lines += [f"LTLf: {samples.formula(rng, names)}"] if seed % 3 == 0 else []
    check(
        "\n".join(lines),
        [samples.trace(rng, names, 4) for _ in range(3)],
        samples.shift_costs(rng, names),
        3,
        ("auto",),
    )


@pytest.mark.parametrize("seed", SEEDS[: COUNT // 2])
def test_shifts_with_correlations(seed):
    rng, names = random.Random(seed), ["a", "b"]
    lines = [samples.template_line(rng, names, tests=True, links=True) for _ in range(rng.randint(2, 4))]
    traces = [samples.trace(rng, names, 4, data=True) for _ in range(3)]
    check(DOMAIN + "\n".join(lines), traces, samples.shift_costs(rng, names), 2, ("auto",), values={"x": [0, 1, 2]})


@pytest.mark.parametrize("seed", SEEDS[: COUNT // 2])
def test_shifts_with_time_windows(seed):
    rng, names, data = random.Random(seed), ["a", "b"], seed % 5 == 0
    lines = [samples.template_line(rng, names, links=data, windows=True) for _ in range(rng.randint(2, 3))]
    steps = rng.choice([(0, 1, 1, 2), (0, 1, 1, 2), (1, 2, -1, None)])
    traces = [samples.trace(rng, names, 3, data=data, steps=steps) for _ in range(3)]
    costs, values = {"shift": rng.choice([1, 0.5])}, {"x": [0, 1, 2]} if data else {}
    check(DOMAIN + "\n".join(lines), traces, costs, 2, ("auto",), values=values, timed=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_hitting_sets_find_what_rc2_finds_without_grounding_by_value(seed, monkeypatch):
    rng, names = random.Random(seed), ["a", "b", "c"]
    relations = [name for name, row in TEMPLATES.items() if row.kind is Kind.RELATION]
    links = ["same x", "same x", "same x and different y", "same x and same y", "T.y = A.x"]
    windows = ["", "", "0,2,m"]
    lines = [
        f"{rng.choice(relations)}[{', '.join(rng.sample(names, 2))}] | |{rng.choice(links)} |{rng.choice(windows)}"
        for _ in range(rng.randint(1, 3))
    ]
    model = declsat.parse_model("\n".join([*lines, samples.template_line(rng, names, tests=True)]))
    traces = [samples.trace(rng, names, 7, data=True, steps=(0, 1)) for _ in range(4)]
    traces = [
        replace(
            each,
            events=tuple(replace(event, payload={**event.payload, "y": rng.randrange(3)}) for event in each.events),
        )
        for each in traces
    ]
    costs = (samples.shift_costs if seed % 4 == 0 else samples.costs)(rng, names)

    def outcomes():
        return [(each.status, each.cost) for each in declsat.repair(traces, model, jobs=1, **costs).repairs]

    monkeypatch.setattr(alternation, "_MANY_VALUES", 0)
    by_value = outcomes()
    monkeypatch.setattr(alternation, "_MANY_VALUES", math.inf)
    monkeypatch.setattr(ValueSplit, "sought_by", lambda *_: None)
    assert by_value == outcomes(), (str(model), costs)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_optimisation_changes_a_cost(seed, monkeypatch):
    rng, names = random.Random(seed), list("abcdefgh")
    data = seed % 2 == 0
    groups = [names[:2], names[2:4], names[4:7]]
    lines = [
        samples.template_line(rng, rng.choice(groups), tests=data, links=seed % 4 == 0)
        for _ in range(rng.randint(3, 7))
    ]
    model, costs = declsat.parse_model(DOMAIN + "\n".join(lines)), samples.costs(rng, names)
    traces = [samples.trace(rng, names, 9, data=data) for _ in range(8)]
    traces += [renamed_values(rng, trace) for trace in traces]

    def outcomes(tuning, engine):
        monkeypatch.setattr(portfolio, "TUNING", tuning)
        return [
            (each.status, each.cost) for each in declsat.repair(traces, model, engine=engine, jobs=1, **costs).repairs
        ]

    plain = outcomes(Tuning(share_traces=False, split_model=False), "maxsat")
    for tuning in (Tuning(), Tuning(share_traces=False), Tuning(split_model=False), Tuning(auto_states=3)):
        assert outcomes(tuning, "auto") == plain, (lines, costs, tuning)


def renamed_values(rng, trace):
    names = dict(zip([0, 1, 2, 5], rng.sample([0, 1, 2, 5], 4), strict=True))
    events = (
        replace(event, payload={key: names[value] for key, value in event.payload.items()}) for event in trace.events
    )
    return replace(trace, events=tuple(events))
