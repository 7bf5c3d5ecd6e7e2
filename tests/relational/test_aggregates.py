"""Aggregates and durations against the naive reading, on seeded random logs."""

import pickle
import random
from datetime import timedelta

import numpy as np
import pytest
from pysat.examples.rc2 import RC2

from declsat import align, encode, parse_model, read_log
from declsat.log.events import Event, Trace
from declsat.log.log import Log
from declsat.model.conditions import SELF
from declsat.predicates.comparisons import Comparisons
from declsat.predicates.joins import matches, range_search
from declsat.predicates.totals import other_cases, with_totals
from declsat.relational.evaluator import evaluate
from tests import naive, strategies

pytestmark = pytest.mark.filterwarnings("ignore::declsat.errors.DeclsatWarning")  # Values are missing on purpose.

VALUES = {
    **strategies.VALUES,
    "y": (-2, -0.5, 0, 0.1, 0.2, 0.3, "7", "n/a"),
    "long": (0.1 + 0.2, 1 / 3, 1e23, 10**23, 2),
}
HEADS = ["count(", "sum(y of ", "avg(y of ", "min(y of ", "max(mixed of ", "sum(long of ", "min(time:timestamp of "]
ACROSS_THE_LOG = [
    "",
    "same x",
    "same mixed",
    "same mixed and same role and T.y > 0",
    "T.role <= clinician",
    "same long",
]
WITHIN_THE_CASE = [
    "different role",
    "T.y > A.y and T.x <= A.x",
    "same x or T.y < A.y or A.x = 1",
    "not (same role and T.x > A.x)",
    "A.x > 1 and T.mixed >= A.mixed",
    "A.time:timestamp - T.time:timestamp <= 3m",
    "T.x * T.y > A.x * T.x and same role",
]


@pytest.fixture(params=["pairs", "sorted"])
def either_join(request, monkeypatch):
    if request.param == "sorted":
        for module in (matches, range_search):
            monkeypatch.setattr(module, "are_few", lambda starts, stops, count: (stops - starts).sum() < 4)
    monkeypatch.setattr(range_search, "PAIRS_AT_ONCE", 50)


def random_traces(rng, lengths=(16, 0, 1, 7, 4)):
    def event(position):
        payload = {key: rng.choice(values) for key, values in VALUES.items() if rng.random() < 0.85}
        moment = strategies.START + timedelta(minutes=position + rng.choice((0, 0, -2)))
        return Event(rng.choice("aabbc"), moment if rng.random() < 0.9 else None, payload)

    return [
        Trace(str(case), tuple(map(event, range(length))), rng.choice([{}, {"x": 1}]))
        for case, length in enumerate(lengths)
    ]


def model_of(rules):
    return parse_model("\n".join(rules), hierarchies=strategies.HIERARCHIES)


def aggregates(scopes, where, in_log=""):
    terms = (f"{head}{scope} {{a, b}}{in_log}{where and ' where '}{where})" for head in HEADS for scope in scopes)
    return model_of(f"Absence[a] |{term} > 1" for term in terms)


def computed(aggregate, traces, order, logged=None):
    log = Log.from_traces(traces)
    comparisons = Comparisons(log, order, logged and Log.from_traces(logged))
    return list(map(naive.quantity, comparisons.terms.values(aggregate, {SELF: np.arange(log.event_count)}).to_list()))


def expected(aggregate, traces, order, logged=None):
    logged = logged or traces
    readings = (naive.Reading(trace, order, logged[:at] + logged[at + 1 :]) for at, trace in enumerate(traces))
    return [reading.aggregate(aggregate, i) for reading in readings for i in reading.positions]


@pytest.mark.parametrize("where", ACROSS_THE_LOG + WITHIN_THE_CASE)
@pytest.mark.parametrize("missing", ["false", "bottom"])
def test_values_within_a_case(where, missing, either_join):
    model, traces = aggregates(["all", "earlier", "later"], where), random_traces(random.Random(where + missing))
    order = model.value_order(missing)
    for aggregate in random.Random(where).sample(model.aggregates, 11):
        assert computed(aggregate, traces, order) == expected(aggregate, traces, order), aggregate


@pytest.mark.parametrize("where", ACROSS_THE_LOG)
@pytest.mark.parametrize("missing", ["false", "bottom"])
def test_values_across_the_log_whole_in_batches_and_with_cases_changed(where, missing):
    rng, model = random.Random(where + missing), aggregates(["all"], where, " in log")
    traces, changed, order = random_traces(rng), random_traces(rng, (3, 2, 0, 7, 4)), model.value_order(missing)
    batches = [Log.from_traces(part) for part in (traces[:1], traces[1:2], traces[2:])]
    bound = pickle.loads(pickle.dumps(with_totals(model, batches, missing)))
    for plain, aggregate in zip(model.aggregates, bound.aggregates, strict=True):
        wanted = expected(plain, traces, order)
        assert computed(plain, traces, order) == wanted
        assert [value for trace in traces for value in computed(aggregate, [trace], order)] == wanted
        for each in (plain, aggregate):
            assert computed(each, changed, order, traces) == expected(plain, changed, order, traces)


def test_a_case_that_arrives_in_pieces_can_be_taken_out_again():
    model = model_of(["Absence[a] |max(x of all a in log) > 1"])
    pieces = [Trace(case, (Event("a", None, {"x": x}),)) for case, x in (("1", 8), ("2", 3), ("1", 9))]
    (aggregate,) = with_totals(model, []).aggregates
    for piece in pieces:
        aggregate.totals.add(Log.from_traces([piece]), continues=True)
    whole = Log.from_traces([Trace("1", pieces[0].events + pieces[2].events)])
    assert other_cases(aggregate, whole, model.value_order())([]).value == 3


def test_the_other_cases_alone():
    rng, model = random.Random(1), aggregates(["all"], "same x", " in log")
    traces, order = random_traces(rng), model.value_order()
    for aggregate in with_totals(model, [Log.from_traces(traces)]).aggregates:
        assert {(0,), (2,)} <= set(aggregate.totals.groups) <= {(0,), (1,), (2,), (3,)}
        others = other_cases(aggregate, Log.from_traces(traces[:1]), order)
        for x in (0, 1, 2, 3, 4):
            reading = naive.Reading(Trace("", (Event("c", None, {"x": x}),)), order, traces[1:])
            assert naive.quantity(others([x]).value) == reading.aggregate(aggregate, 0)


@pytest.mark.parametrize("seed", range(4))
def test_both_engines_give_the_naive_verdicts(seed, either_join):
    model = model_of(
        [
            "Absence[a] |sum(y of all b where same x) > A.y",
            "Existence2[b] |avg(x of earlier {a, b}) * 3 in (3, 4, 5)",
            "Succession[a, b] |count(later b where same role) >= 1 |T.x >= A.x",
            "Exclusive Choice[a, c] |A.y >= max(y of all b) or count(all c in log where same x) = 2",
            "Precedence[a, b] |A.time:timestamp - max(time:timestamp of earlier a) > 90s",
            "Init[{a, b}] |(count(later a), A.x) >= (2, 1)",
            "LTLf: G(a as p -> F b{count(earlier c) > p.x})",
            "LTLf: F(b as p & X(!a{sum(y of later b) - p.y > 0.1} U c{.time:timestamp > p.time:timestamp + 2m}))",
        ]
    )
    traces, order = random_traces(random.Random(seed), (12, 0, 1, 7, 4, 5, 3, 9)), model.value_order()
    wanted = [
        [naive.holds(trace, constraint, order, traces[:at] + traces[at + 1 :]) for constraint in model]
        for at, trace in enumerate(traces)
    ]
    log = Log.from_traces(traces)
    assert evaluate(log, model).holds.tolist() == wanted
    assert align(log, model, verify=False).traces["cost"].tolist() == [row.count(False) for row in wanted]


def test_small_batches_and_encode_see_the_other_cases():
    model = model_of(["Absence[a] |count(all a in log where same x) > 1", "Absence[a] |sum(x of all a) > 2"])
    log = [[("a", {"x": x}) for x in case] for case in ([1], [2], [1, 3], [4])]
    assert align(log, model, events_per_batch=1).traces["cost"].tolist() == [1, 0, 2, 1]
    whole = read_log(log)
    bound = with_totals(model, [whole])
    for trace, cost in zip(whole, [1, 0, 2, 1], strict=True):
        with RC2(encode(trace, bound).wcnf) as solver:
            solver.compute()
            assert solver.cost == cost


def test_a_total_knows_its_members_and_another_case():
    invoices = [[("x", "A-7"), ("y", "A-8"), ("x", "A-9")], [("x", "A-7")]]
    log = Log.from_traces(
        Trace(f"case {at}", tuple(Event("Invoice", None, {"item": item, "number": number}) for item, number in case))
        for at, case in enumerate(invoices)
    )
    model = model_of(
        [
            "Absence[Invoice] |count(all Invoice where same item) > 1",
            "Absence[Invoice] |count(all Invoice in log where same number) > 1",
        ]
    )
    found, (in_case, in_log) = Comparisons(log, model.value_order()).aggregates, model.aggregates
    assert found.members(in_case, 0).tolist() == [0, 2]
    assert [found.other_case(in_log, row) for row in range(4)] == ["case 1", None, None, "case 0"]


@pytest.mark.parametrize("where", ["same item", "T.amount > A.amount", "same item and different amount"])
def test_a_long_case_is_not_summed_pair_by_pair(where, monkeypatch):
    rng, tried, expand = random.Random(0), [], range_search.expand
    monkeypatch.setattr(
        range_search, "expand", lambda starts, sizes: tried.append(sizes.sum()) or expand(starts, sizes)
    )
    payloads = [{"item": rng.randrange(3), "amount": rng.randrange(10**5) / 100} for _ in range(5000)]
    log = Log.from_traces([Trace("1", tuple(Event("a", None, payload) for payload in payloads))])
    assert not evaluate(log, model_of([f"Absence[a] |sum(amount of earlier a where {where}) > 9"])).holds.any()
    assert sum(tried) < 5000**2 / 20
