"""States, least costs and conflicts against all short continuations, read naively.

The search refutes a wrong proof. A claim that it is too short to confirm has to come with a witness.
"""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import combinations_with_replacement, product

import pytest

from declsat.automata import intersection
from declsat.engines.entailment import negation
from declsat.log.events import TIME_KEY, Event
from declsat.monitoring.batch import monitor
from tests import naive
from tests.monitoring.running_cases import ACTIVITIES, KINDS, sample

pytestmark = pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")


def continuations(kind, model, as_of):
    payloads = [{"x": x} for x in range(3)] if "x" in model.condition_keys else [{}]
    timed = "time" in kind or kind == "clock"
    times = [as_of + timedelta(minutes=minutes) for minutes in ((0, 1, 2, 6) if timed else (0,))]
    events = [*product(ACTIVITIES, payloads), ("z", {})]
    for length in range(3 if timed or len(payloads) > 1 else 5):
        for some, moments in product(product(events, repeat=length), combinations_with_replacement(times, length)):
            yield [Event(activity, time, payload) for (activity, payload), time in zip(some, moments, strict=True)]


def check(kind, seed):
    model, (trace,), as_of, options = sample(kind, seed)
    order, rules = model.value_order(), range(len(model))

    def verdicts(events):
        whole = replace(trace, events=(*trace.events, *events))
        return tuple(
            naive.holds(whole, each, order) and (not options or naive.activated(whole, each, order)) for each in model
        )

    def cost(held):
        return sum(each.weight for each, holds in zip(model, held, strict=True) if not holds)

    def monitored(constraints):
        result = monitor([trace], replace(model, constraints=tuple(constraints)), as_of=as_of, jobs=1, **options)
        (found,) = result.to_dict()["traces"]
        events = []
        for event in found["completion"]:
            time = event["values"].pop(TIME_KEY, None)
            events.append(Event(event["activity"], time and datetime.fromisoformat(time), event["values"]))
            assert event["values"].get("x", 0) in range(3) and (not time or events[-1].timestamp >= as_of)
        return found, events, result.states.iloc[0].tolist()

    found, completion, states = monitored(model)
    if found["note"]:
        return False
    now, endings = verdicts([]), set(map(verdicts, continuations(kind, model, as_of)))
    for rule, state in enumerate(states):
        assert (state in ("satisfied", "holding")) == now[rule]
        can_turn = any(ending[rule] != now[rule] for ending in endings)
        if state in ("holding", "pending") and not can_turn:
            turned = negation(model[rule], **options) if now[rule] else model[rule]
            can_turn = verdicts(monitored([turned])[1])[rule] != now[rule]
        assert can_turn == (state in ("holding", "pending")), (rule, state)
    assert found["least_cost"] == cost(verdicts(completion)) <= min(map(cost, endings))
    for place in range(len(completion)):
        assert cost(verdicts(completion[:place] + completion[place + 1 :])) > found["least_cost"]
    conflict = found["conflict"]
    assert bool(conflict) == (found["least_cost"] > found["cost"])
    assert not conflict or not any(all(ending[rule] for rule in conflict) for ending in endings)
    for spared in conflict:
        rest = [rule for rule in rules if rule in conflict and rule != spared]
        kept = verdicts(monitored(model[rule] for rule in rest)[1])
        assert rest and all(kept[rule] for rule in rest)
    return True


@pytest.mark.parametrize("kind", KINDS)
def test_answers_equal_those_of_a_search(kind):
    assert sum(check(kind, seed) for seed in range(12)) >= 10


def test_so_do_those_of_a_product_that_grows_on_need(monkeypatch):
    monkeypatch.setattr(intersection, "_FIRST_TRY_STEPS", 0)
    assert all(check("flow", seed) for seed in range(12, 30))
