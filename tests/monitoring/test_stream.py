"""The stream against the batch and against `align`."""

from datetime import timedelta

import pytest

from declsat import ConflictChange, DeclsatWarning, Monitor, State, align, monitor, parse_model
from tests.monitoring.running_cases import KINDS, sample
from tests.strategies import START

pytestmark = pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")


def check(kind, seed):
    model, traces, as_of, options = sample(kind, seed, cases=3)
    traces = [trace for trace in traces if trace.events]
    stream = Monitor(model, conflicts=True, **options)
    states = {trace.case: [State.HOLDING] * len(model) for trace in traces}
    extra_costs = dict.fromkeys(states, 0)

    def apply(changes):
        for change in changes:
            if isinstance(change, ConflictChange):
                extra_costs[change.case] = change.extra_cost
            else:
                assert change.previous in (None, old := states[change.case][change.constraint]) and not old.final
                states[change.case][change.constraint] = change.state

    arrivals = [(event.timestamp or START, trace.case, event) for trace in traces for event in trace]
    for _, case, event in sorted(arrivals, key=lambda arrival: arrival[0]):
        apply(stream.observe(case, event))
    for now in (as_of, as_of + timedelta(seconds=61), as_of + timedelta(hours=1)):
        apply(stream.advance(now))
        batch = monitor(traces, model, as_of=now, jobs=1, **options)
        assert list(states.values()) == batch.states.to_numpy().tolist() == list(map(stream.states, states))
        assert list(extra_costs.values()) == (batch.traces.lower_bound - batch.traces.cost).tolist()
    assert sorted(stream.result().traces.least_cost) == sorted(batch.traces.least_cost)
    for case in states:
        apply(stream.close(case))
    holds = align(traces, model, engine="relational", **options).holds.tolist()
    assert list(states.values()) == [[State.of(each, final=True) for each in row] for row in holds]
    assert not stream.cases and not any(extra_costs.values())


@pytest.mark.parametrize("kind", KINDS)
def test_the_stream_ends_where_the_batch_does_and_final_states_stay(kind):
    for seed in range(8):
        check(kind, seed)


def at(activity, hours=0, **payload):
    return {"activity": activity, "timestamp": START + timedelta(hours=hours), **payload}


def turns(changes):
    return [(change.case, change.constraint, change.state) for change in changes]


def test_a_deadline_passes_for_a_case_that_gets_no_event():
    stream = Monitor(parse_model("Response[a, b] | | |0,1,h"))
    assert turns(stream.observe("quiet", at("a"))) == [("quiet", 0, "pending")]
    assert stream.observe("busy", at("z", 1)) == []
    (change,) = stream.observe("busy", at("z", 9))
    assert change[:5] == ("quiet", 0, "violated", "pending", START + timedelta(hours=1))


def test_time_alone_brings_a_conflict():
    stream = Monitor(parse_model("Response[a, b] | | |0,5,h\nPrecedence[c, b] | | |2,9,h"), conflicts=True)
    stream.observe("1", at("a"))
    assert stream.advance(START + timedelta(hours=4)) == [("1", (0, 1), 1, START + timedelta(hours=3))]


def test_a_late_event_counts_unless_it_would_undo_a_final_state():
    stream = Monitor(parse_model("Response[a, b] | | |0,1,h\nExistence[c]"))
    stream.observe("1", at("a"))
    stream.advance(START + timedelta(hours=5))
    with pytest.warns(DeclsatWarning, match="left out, as rule 1 is already violated"):
        assert stream.observe("1", at("b", 1)) == []
    with pytest.warns(DeclsatWarning, match="put in its place"):
        assert turns(stream.observe("1", at("c", 1))) == [("1", 1, "satisfied")]


def test_a_finished_case_is_forgotten():
    stream = Monitor(parse_model("Response[a, b] | | |0,900,d"), finished="end")
    for case in range(500):
        stream.observe(case, at("a"))
        assert turns(stream.observe(case, at("end"))) == [(str(case), 0, "violated")]
    with pytest.warns(DeclsatWarning, match="'7' has finished"):
        assert stream.observe(7, at("b")) == []
    assert not stream.cases and len(stream._timers._heap) < 200


def test_another_case_can_break_a_rule_over_the_whole_log():
    stream = Monitor(parse_model("Absence[bill] |count(all bill in log where same number) > 1"))
    assert stream.observe("1", at("bill", number=7)) == stream.observe("2", at("bill", number=8)) == []
    stream.close("2")
    assert turns(stream.observe("3", at("bill", number=7))) == [("3", 0, "violated"), ("1", 0, "violated")]
    assert turns(stream.observe("4", at("bill", number=8))) == [("4", 0, "violated")]


def test_case_attributes_and_keys_are_read_as_in_a_log():
    stream = Monitor(parse_model("Response[a, b] | |T.amount > 5\nAbsence[a] |A.user is eve"))
    changes = stream.observe("1", at("a", **{"case:amount": 1, "User": "eve"}))
    assert turns(changes) == [("1", 0, "violated"), ("1", 1, "violated")]


def test_a_value_outside_its_domain_corrects_a_final_state():
    stream = Monitor(parse_model("x: integer between 0 and 5\nResponse[a, b] | |T.x > A.x"))
    stream.observe("1", at("a", x=5))
    with pytest.warns(DeclsatWarning, match="no longer violated"):
        assert turns(stream.observe("1", at("b", x=6))) == [("1", 0, "holding")]
