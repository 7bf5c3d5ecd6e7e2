"""`monitor` on cases whose answers can be worked out by hand."""

import json
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from declsat import CrossCheckError, DeclsatWarning, OptionError, State, align, monitor, parse_model
from declsat.edits.cases import Outcome, Plan
from declsat.monitoring import assessor, continuations
from tests import strategies
from tests.conftest import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")

MONDAY = datetime(2024, 1, 1, tzinfo=UTC)


def at(activity, hours=0, **payload):
    return {"concept:name": activity, "time:timestamp": MONDAY + timedelta(hours=hours), **payload}


def one(events, text, hours=None, **options):
    as_of = None if hours is None else MONDAY + timedelta(hours=hours)
    return monitor([events], parse_model(text), as_of=as_of, jobs=1, **options)


def test_the_four_states_and_a_conflict():
    result = one(["a", "b"], "Init[a]\nAbsence[c]\nResponse[b, c]\nAbsence[b]")
    assert result.states.iloc[0].tolist() == ["satisfied", "holding", "pending", "violated"]
    (trace,) = json.loads(json.dumps(result.to_dict()))["traces"]
    assert (trace["cost"], trace["least_cost"], trace["conflict"], trace["status"]) == (1, 2, [1, 2], "optimal")
    assert result.constraints.in_conflict.tolist() == [0, 1, 1, 0]
    assert "can no longer all be kept" in result.to_html() and "Still to do" in result._repr_html_()


def test_later_events_and_cases_are_not_yet_known():
    log = [[at("a"), at("b", 48)], [at("a", 30)]]
    result = monitor(log, parse_model("Response[a, b]"), as_of="2024-01-02T02:00", timezone="+01:00")
    assert (result.as_of, result.traces.pending.tolist()) == (MONDAY + timedelta(hours=25), [[0]])


def test_finished_cases_get_the_verdicts_of_align():
    log, model = ROOT / "examples/orders.xes", ROOT / "examples/orders.decl"
    result = monitor(log, model, finished="Order")
    ended = ~result.running
    assert ended.any() and result.traces.violated[ended].tolist() == align(log, model).traces.violated[ended].tolist()


def test_a_late_payment_does_not_excuse_the_next():
    events = [at("invoice", 0, number=7), at("invoice", 20, number=8)]
    result = one(events, "Response[invoice, pay] | |same number |0,1,d", hours=30)
    assert result.states.iloc[0, 0] == State.VIOLATED and result.violations.position.tolist() == [0]
    assert result.due[["position", "needed", "deadline"]].to_numpy().tolist() == [
        [1, "pay with the same number (number: 8)", MONDAY + timedelta(hours=44)]
    ]


@pytest.mark.parametrize(
    ("rule", "needed", "hours"),
    [
        ("Existence3[a] | |0,5,h", "a within 5 hours of the start of the case, 2 times", 5),
        ("Chain Response[a, b] | | |1,2,h", "b, as the next event, not before 2024-01-01 01:00:00", 2),
        ("Response[a, b] | |T.time:timestamp <= A.due", "b with time:timestamp", 100),
        ("LTLf: G(a as p -> F(c as q & F b{within(p, 0, 9, h) and within(q, 2, 3, h)}))", "", 7),
        ("End[b]", "b, as the last event", None),
    ],
)
def test_what_is_due_by_when(rule, needed, hours):
    (due,) = one([at("a", due=MONDAY + timedelta(hours=100))], rule).to_dict()["due"]
    assert due["needed"].startswith(needed)
    assert due["deadline"] == (hours and (MONDAY + timedelta(hours=hours)).isoformat())


@pytest.mark.parametrize(
    ("window", "deadline"), [("0,2,bd", "2024-01-09T23:59:59.999999"), ("0,10,bh", "2024-01-08T16:00")]
)
def test_deadlines_in_working_time_skip_the_weekend(window, deadline):
    friday, rule = [at("a", 4 * 24 + 14)], f"calendar Mon-Fri 09:00-17:00\nResponse[a, b] | | |{window}"
    last = datetime.fromisoformat(deadline + "Z")
    assert one(friday, rule).due.deadline.tolist() == [last]
    states = [
        monitor([friday], parse_model(rule), as_of=last + timedelta(0, 0, late)).states.iloc[0, 0] for late in (0, 1)
    ]
    assert states == ["pending", "violated"]


def test_aggregates_read_the_other_cases_as_logged():
    model = parse_model(
        "Absence[bill] |count(all bill in log where same number) > 1\nResponse[order, bill] | |same number"
    )
    log = [[at("bill", number=1)], [at("order", number=1)], [at("order", number=2)]]
    assert monitor(log, model).traces.conflict.tolist() == [[], [0, 1], []]


def test_a_later_value_may_be_of_a_new_kind_but_a_case_attribute_stays():
    assert one([at("a", x=True)], "Absence[b] |A.x != true and A.x != false").states.iloc[0, 0] == State.HOLDING
    assert one([at("a", x=True)], "Existence[b] |A.x != true and A.x != false").least_cost == 0
    assert one([at("a", **{"case:x": 1})], "Response[a, b] | |T.x > 5").states.iloc[0, 0] == State.VIOLATED


def test_events_that_call_for_each_other_without_end():
    rules = "Response[a, b]\nResponse[b, c]\nResponse[c, a] | | |;2\nResponse[a, d] | |same x |0,1,h"
    (trace,) = one([at("a", x=1)], rules).to_dict()["traces"]
    assert (trace["status"], trace["least_cost"], trace["conflict"]) == ("optimal", 1, [0, 1, 2])


def test_without_a_proof_there_are_bounds_and_a_note(monkeypatch):
    monkeypatch.setattr(continuations, "repair_by_maxsat", lambda *_: Outcome(None, 0, "the timeout was reached"))
    with pytest.warns(DeclsatWarning, match="not proven"):
        result = one([at("a", x=5)], "x: integer between 0 and 5\nResponse[a, b] | |T.x > A.x\nExistence[c]")
    (trace,) = result.to_dict()["traces"]
    assert (trace["pending"], trace["status"], trace["lower_bound"], trace["least_cost"]) == ([0, 1], "feasible", 0, 1)
    assert "rule 1 can still hold" in trace["note"] and result.warnings


def test_a_wrong_completion_fails_the_replay(monkeypatch):
    monkeypatch.setattr(assessor, "least_weight", lambda *_: (assessor.Outlook(), Plan()))
    with pytest.raises(CrossCheckError, match="completion"):
        one(["a"], "Response[a, b]")


def test_workers_give_the_same_answers():
    log, model = ROOT / "examples/orders.xes", ROOT / "examples/orders.decl"
    alone, shared = (monitor(log, model, as_of="2024-03-20", jobs=jobs).to_dict() for jobs in (1, 2))
    assert alone == shared


def test_nothing_to_monitor():
    assert monitor([], parse_model("Existence[a]")).due.empty
    assert one([], "").to_dict()["traces"][0]["least_cost"] == 0


@pytest.mark.parametrize("options", [{"as_of": "soon"}, {"finished": [1]}, {"timeout": 0}])
def test_bad_options_are_refused(options):
    with pytest.raises(OptionError, match=next(iter(options))):
        monitor([["a"]], parse_model("Existence[a]"), **options)


@settings(max_examples=20)
@given(strategies.logs(), strategies.models(), st.sampled_from(["false", "bottom"]))
def test_any_model_on_any_log_passes_the_replay(log, model, missing):
    result = monitor(log, model, missing=missing, timeout=2, jobs=1)
    holds = align(log, model, missing=missing, engine="relational").holds
    assert (result.states.isin(["satisfied", "holding"]).to_numpy() == holds).all()
    assert {(due["case"], due["constraint"]) for due in result.to_dict()["due"]} >= {
        (trace.case, rule) for trace in result.traces.itertuples() for rule in trace.pending
    }
