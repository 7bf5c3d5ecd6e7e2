"""The sorted joins only start on long traces, so these tests lower the thresholds and use traces of middling length."""

import random
from datetime import timedelta

import pytest
from hypothesis import given, settings

from declsat import parse_model
from declsat.log.events import Event, Trace
from declsat.log.log import Log
from declsat.predicates.joins import matches, range_search
from declsat.predicates.joins.range_search import are_few
from declsat.relational import semi_join
from declsat.relational.evaluator import evaluate
from declsat.relational.ltlf import bindings
from tests import naive, strategies

HIERARCHY = "hierarchy role: nurse < clinician < staff\nhierarchy role: doctor < clinician\n"
VALUES = {**strategies.VALUES, "y": (-2, -0.5, 0, 0.1, 0.3, 4, "7", "n/a"), "long": (0.1, 0.3, 0.1 + 0.2, 1 / 3, 2 / 3)}
LINKS = [
    "same x",
    "different x",
    "same mixed",
    "different mixed",
    "same role and different x",
    "T.x > A.x + 1",
    "T.x > A.x and T.y <= A.y",
    "T.mixed >= A.mixed",
    "not T.mixed < A.x",
    "T.role < A.role",
    "not A.role <= T.role",
    "(T.role, T.x) < (A.role, A.x)",
    "T.y - A.y > 0.2",
    "A.x - T.y = 1",
    "T.long - A.long >= 0.2",
    "T.long = A.long * 2",
    "T.long / 3 < A.long + 0.1",
    "T.y * A.y != 0",
    "T.y / A.y >= 1",
    "A.y / T.y >= 1",
    "T.mixed - A.x > 0",
    "T.x * T.y > A.x * T.x and same role",
    "T.x + A.x in (1, 5) and T.y > A.y",
    "same x or (A.y > 0 and T.y < 0)",
    "T.time:timestamp - A.time:timestamp > 100",
    "T.time:timestamp < A.time:timestamp + 60",
]


@pytest.fixture(scope="module", autouse=True)
def low_thresholds():
    with pytest.MonkeyPatch.context() as patch:
        for module in (matches, range_search):
            patch.setattr(module, "are_few", lambda starts, stops, count: (stops - starts).sum() < 4)
        patch.setattr(range_search, "PAIRS_AT_ONCE", 7)
        patch.setattr(semi_join, "_SEARCHES_PER_TABLE", 6)
        patch.setattr(bindings, "BINDINGS_AT_ONCE", 40)
        yield


def random_log(seed, steps, lengths=(25, 0, 1, 14)):
    rng = random.Random(seed)

    def events(length):
        minute = 0
        for _ in range(length):
            step = rng.choice(steps)
            minute += step or 0
            payload = {key: rng.choice(values) for key, values in VALUES.items() if rng.random() < 0.85}
            moment = None if step is None else strategies.START + timedelta(minutes=minute)
            yield Event(rng.choice("aabbc"), moment, payload)

    return Log.from_traces(Trace(str(length), tuple(events(length))) for length in lengths)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize(
    ("missing", "steps"), [("false", (0, 1, 2)), ("false", (-3, -1, 0, 1, 3, None)), ("bottom", (-2, 1, 2))]
)
def test_each_activation_is_judged_as_by_trying_all_pairs(link, missing, steps):
    log = random_log(link, steps)
    model = parse_model(
        f"{HIERARCHY}Responded Existence[a, b] | |{link} |\nPrecedence[a, b] | |{link} |0,3,m\n"
        f"Not Response[a, {{b, c}}] | |{link} |2,4,m"
    )
    evaluation, order = evaluate(log, model, missing=missing), model.value_order(missing)
    for constraint in model:
        expected = [
            log.offsets[index] + position
            for index, trace in enumerate(log)
            for position, fulfilled in naive.activations(trace, constraint, order)
            if not fulfilled
        ]
        (side,) = constraint.obligations
        assert evaluation.selections.select(side.trigger).events[evaluation.unfulfilled(side)].tolist() == expected


def assert_same_at_every_event(log, model, missing="false"):
    evaluation, order = evaluate(log, model, missing=missing), model.value_order(missing)
    for constraint in model:
        readings = [naive.Reading(trace, order) for trace in log]
        expected = [each.formula(constraint.formula, i, {}) for each in readings for i in each.positions]
        assert evaluation.formulas.column(constraint.formula).tolist() == expected


@pytest.mark.parametrize(
    "body",
    [
        "O b{x >= p.x}",
        "X (!a{x = p.x} U b{x = p.x})",
        "Y (!c{y > p.y} S b{x != p.x})",
        "c{x = p.x} R !b{y > p.y}",
        "!b{x < p.x} W c{x = p.x}",
        "G (b -> b{within(p, 1, 6, m)})",
        "H (b -> b{within(p, 0, 6, m)})",
        "F (b{x = p.x} & X c)",
        "F (b{x = p.x} & X c{y = p.y})",
        "F G !b{within(p, 0, 2, m) or x = p.x}",
        "F[2] b{x = p.x}",
        "F (b{x > p.x} as q & O c{x < q.x and y != p.y})",
        "F (b{x = p.x} as p & WX G !a{y = p.y})",
    ],
)
def test_formulas_with_joins_at_every_event(body):
    assert_same_at_every_event(random_log(body, (-1, 0, 1, 2, None)), parse_model(f"LTLf: a as p -> ({body})"))


@settings(max_examples=100)
@given(strategies.models(strategies.formula_constraints(), max_size=2), strategies.missing_modes)
def test_random_formulas_at_every_event(model, missing):
    assert_same_at_every_event(random_log(0, (-1, 0, 1, 2, None), lengths=(9, 0, 5)), model, missing)


@pytest.mark.parametrize("link", ["same x", "different x", "T.x > A.x + 10", "T.x - A.x > 10"])
def test_a_long_trace_is_not_joined_pair_by_pair(link, monkeypatch):
    """No pair matches, so nothing can stop early; timestamps are shuffled."""
    for module in (matches, range_search):
        monkeypatch.setattr(module, "are_few", are_few)
    monkeypatch.setattr(range_search, "PAIRS_AT_ONCE", 2**12)
    tried, expand = [], range_search.expand
    monkeypatch.setattr(
        range_search, "expand", lambda starts, lengths: tried.append(lengths.sum()) or expand(starts, lengths)
    )
    length, rng = 6000, random.Random(1)
    moments = (strategies.START + timedelta(seconds=rng.randrange(1000)) for _ in range(length))
    x = {"a": 0, "b": int(link == "same x")}
    events = [Event("ab"[i % 2], moment, {"x": x["ab"[i % 2]]}) for i, moment in enumerate(moments)]
    log = Log.from_traces([Trace("1", tuple(events))])
    evaluation = evaluate(log, parse_model(f"Response[a, b] | |{link} |1,500,s"))
    assert (evaluation.activations.item(), evaluation.fulfilments.item()) == (length // 2, 0)
    assert sum(tried) < 20 * length
