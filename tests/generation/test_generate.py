from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings

import declsat
from declsat.generation import sampler
from declsat.relational.evaluator import evaluate
from tests import naive, strategies
from tests.conftest import ROOT

SHIPPING = """
amount: integer between 1 and 5000
Existence[Order]
# rule ship: Large orders ship within five days
Response[Order, Ship] |A.amount > 100 |same customer |0,5,d
Precedence[Order, Ship] | |same customer
"""


def generate(text, cases=20, **options):
    return declsat.generate(declsat.parse_model(text), cases, timeout=None, **options)


def violated(log, model):
    """By the naive reading, for each case."""
    traces, order = list(log), model.value_order()
    others = ([each for each in traces if each is not trace] if model.reads_other_cases else () for trace in traces)
    return [
        [each.name or at for at, each in enumerate(model) if not naive.holds(trace, each, order, others=rest)]
        for trace, rest in zip(traces, others, strict=True)
    ]


def test_cases_conform_or_break_the_one_rule_that_they_name():
    log = generate(SHIPPING, 90, length=(4, 12), violate={"ship": 0.25, 2: 0.1})
    broken = violated(log, declsat.parse_model(SHIPPING))
    assert Counter(map(tuple, broken)) == {(): 58, ("ship",): 23, (2,): 9}
    labels = {(): None, ("ship",): "ship", (2,): "Precedence[Order, Ship] | |same customer"}
    assert [trace.attributes.get("violates") for trace in log] == [labels[tuple(each)] for each in broken]


def test_cases_are_varied_and_activate_the_rules():
    log = generate(SHIPPING, 180, length="4..12")
    assert set(log.lengths) == set(range(4, 13))
    assert min(Counter(log.lengths).values()) >= 15
    assert len({tuple(event.activity for event in trace) for trace in log}) > 90
    assert (evaluate(log, declsat.parse_model(SHIPPING)).activated.mean(axis=0) > 0.7).all()
    amounts = [event.payload["amount"] for trace in log for event in trace if event.activity == "Order"]
    assert len(set(amounts)) > 100
    assert all(isinstance(each, int) and 1 <= each <= 5000 for each in amounts)
    assert all(list(times := [event.timestamp for event in trace]) == sorted(times) for trace in log)


def test_the_seed_decides_the_log():
    one, again, other = (list(generate(SHIPPING, violate={"ship": 0.5}, seed=seed)) for seed in (3, 3, 4))
    assert one == again != other


def test_what_chance_cannot_meet_is_solved():
    model = "Existence[a]\nResponse[a, b] |A.x > 0 |T.y = A.x * 7 + 1 |3600,3600,s\nAbsence[a] |not A.x > 0"
    log = generate(model, 6, length=(3, 6))
    assert violated(log, declsat.parse_model(model)) == [[]] * 6
    assert all(3 <= length <= 6 for length in log.lengths)


def test_a_date_that_is_compared_with_the_timestamp_lies_near_it():
    log = generate("Existence[a]\nAbsence[a] |A.time:timestamp - A.start > 2h or A.start > A.time:timestamp", length=3)
    durations = {(event.timestamp - event.payload["start"]).total_seconds() for trace in log for event in trace}
    assert len(durations) > 40
    assert all(0 <= seconds <= 7200 for seconds in durations)


def test_a_rule_that_chance_avoids_is_activated_all_the_same():
    model = "Existence[c]\nChain Response[a, b] | |T.y = A.x + 0.123"
    assert evaluate(generate(model, 20, length=4), declsat.parse_model(model)).activated[:, 1].sum() >= 2


@pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")
@settings(max_examples=30)
@given(strategies.models(strategies.constraints(data=False), max_size=3))
def test_a_request_is_refused_just_if_no_short_trace_meets_it(model):
    short = declsat.Log.from_traces(word for word in strategies.all_words("abcd", 4) if len(word) >= 3)
    if evaluate(short, model).holds.all(axis=1).any():
        assert violated(declsat.generate(model, 4, length=(3, 4), timeout=None), model) == [[]] * 4
    else:
        with pytest.raises(declsat.ModelError, match="impossible"):
            declsat.generate(model, 4, length=(3, 4), timeout=None)


@pytest.mark.parametrize("rule", ["SoD-1", "APP-1", "INV-1", "INV-2"])
def test_audit_rules_with_totals_other_cases_and_working_days(rule):
    model = declsat.read_model(ROOT / "examples" / "purchases.decl")
    model = replace(model, constraints=tuple(each for each in model if each.name != "INV-3"))
    log = declsat.generate(model, 12, length=(4, 8), violate={rule: 0.25}, timeout=None)
    assert sorted(violated(log, model)) == [[]] * 9 + [[rule]] * 3


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("Init[c]\nExistence[a]\nAbsence[a]", {}, r"have all of Existence\[a\]; Absence\[a\]$"),
        ("Existence5[a]\nInit[b]", {"length": (1, 4)}, r"Existence5\[a\]; at most 4 events$"),
        ("Init[a]\n# rule some\nExistence[a]", {"violate": {"some": 0.5}}, r"Init\[a\]; a violation of some"),
    ],
)
def test_an_impossible_request_names_its_conflict(model, options, message):
    with pytest.raises(declsat.ModelError, match=message):
        generate(model, **options)


def test_another_activity_is_used_only_where_the_models_own_do_not_do():
    assert set(generate("Exactly1[a]\nExactly1[b]", length=(1, 5)).activities) == {"a", "b"}
    with pytest.warns(declsat.DeclsatWarning, match="also hold 'other activity'"):
        assert set(generate("Exactly1[a]", length=3).lengths) == {3}


def test_a_rule_that_cannot_be_activated_is_named():
    with pytest.warns(declsat.DeclsatWarning, match=r"no generated case activates Response\[a, b\]"):
        generate("Absence[b]\nResponse[a, b]\nExistence[c]")


def test_a_wrong_case_does_not_get_out(monkeypatch):
    monkeypatch.setattr(sampler.Sampler, "_meets", lambda _, drafts, *rest: drafts.lengths >= 0)
    with pytest.raises(declsat.CrossCheckError):
        generate(SHIPPING, 50)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cases": 0}, "cases must be"),
        ({"length": "9..3"}, "as in 10..30"),
        ({"length": 2.5}, "length must be"),
        ({"length": (1, 10**7)}, "at most 10,000"),
        ({"seed": -1}, "seed must be"),
        ({"violate": {"shp": 0.1}}, "Did you mean 'ship'"),
        ({"violate": {"ship": 20}}, "from 0 to 1"),
        ({"violate": {"ship": 0.6, 2: 0.6}}, "add up"),
        ({"violate": {"ship": 0.1, 1: 0.1}}, "twice"),
        ({"violate": ["ship"]}, "must map"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(declsat.DeclsatError, match=message):
        generate(SHIPPING, **options)
