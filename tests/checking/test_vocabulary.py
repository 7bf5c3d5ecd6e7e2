import warnings

import pytest

from declsat import Log, align, alignment_cost, encode, parse_model
from declsat.inputs.fitting import fitted_once
from declsat.log.events import Event, Trace

PAYLOAD = {"amount": 1, "org:resource": "r1", "lifecycle:transition": "complete"}
LOG = Log.from_traces([Trace("1", (Event("Ship Order", None, PAYLOAD), Event("a")), {"region": "north"})])


def warned(text, call=align, log=LOG):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(log, parse_model(text))
    return [str(each.message) for each in caught]


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("Absence[ship order]", ["'ship order'", "Did you mean 'Ship Order'?"]),
        ("LTLf: G !ShipOrder", ["'ShipOrder'", "Did you mean 'Ship Order'?"]),
        ("Absence[a] |A.amuont > 1 |", ["'amuont'", "Did you mean 'amount'?"]),
        ("Absence[a] |A.resource is r1 |", ["Did you mean 'org:resource'?"]),
        ("Absence[a] |A.case:amount > 1 |", ["'case:amount'"]),
        ("Absence[a-complete]", ["'a-complete'", "--classifier lifecycle"]),
        ("Absence[a+start]", ["--classifier concept:name+lifecycle:transition"]),
        ("Absence[a] |A.region is North |", ["'North'", "Did you mean 'north'?"]),
        ("Absence[Ship Order] |A.org:resource in (R1, r2) |", ["'R1'", "Did you mean 'r1'?"]),
        ("hierarchy h: north < inland\nAbsence[a] |A.region <= inlnd |", ["Did you mean 'inland'?"]),
        ('LTLf: F "Ship Order"{org:resource = region}', ["A key has that name", ".region"]),
        ("Absence[a] | |0,1,d", ["no timestamps"]),
    ],
)
def test_one_warning_with_advice(rule, words):
    (message,) = warned(rule)
    assert [word for word in words if word not in message] == []


def test_known_and_merely_declared_names_are_quiet():
    assert (
        warned("activity unused\nAbsence[a] |A.region is north and A.case:region is x or A.concept:name is a |") == []
    )


def test_many_unknown_names_are_gathered():
    (message,) = warned("\n".join(f"Absence[z{number}]" for number in range(30)))
    assert message.startswith("30 of the model's activity names") and "'z9' and 20 more" in message


def test_a_value_that_is_merely_absent_is_quiet():
    assert (
        warned("hierarchy h: north < inland\nAbsence[Ship Order] |A.region <= inland or A.org:resource is r2 |") == []
    )


def test_names_given_as_traces_get_advice():
    assert "[['order', ...]]" in warned("Init[order]", log=["order", "ship"])[0]


@pytest.mark.parametrize("call", [alignment_cost, encode])
def test_one_trace_may_lack_a_name_but_not_spell_it_otherwise(call):
    assert warned("Response[Pay, Ship] |A.total > 1 | |", call) == []
    (message,) = warned("Response[ship_order, Pay]", call)
    assert "Did you mean 'Ship Order'?" in message


def test_names_are_judged_on_the_whole_log_and_not_again_on_a_part():
    def check_a_part(log, model):
        with fitted_once(model, log):
            align([["a"]], model)

    (message,) = warned("Response[Ship Order, Pay]", check_a_part)
    assert "'Pay'" in message
    assert len(warned("Init[Pay]")) == 1
