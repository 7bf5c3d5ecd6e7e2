"""The stream against the batch and against `align`."""

from datetime import timedelta

import pytest

from declsat import align
from declsat.monitoring.batch import monitor
from declsat.monitoring.states import State
from declsat.monitoring.stream import ConflictChange, Monitor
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
