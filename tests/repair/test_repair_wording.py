"""What a repair with shifts tells its reader: moves, tables, sentences and the hint."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from declsat import Event, Trace, parse_model, repair
from declsat.log.moves import replay
from declsat.report.json_types import json_pieces
from declsat.report.steps import shift_sentences

START = datetime(2024, 1, 1, tzinfo=UTC)
DEADLINE = "Response[Order, Ship] | | |1,5,d"


def trace(text, name="1"):
    """`a@3` is at hour 3. Each event holds its position, which shows where its payload goes."""
    events = []
    for position, word in enumerate(text.split()):
        activity, _, hour = word.partition("@")
        events.append(Event(activity, START + timedelta(hours=int(hour)) if hour else None, {"n": position}))
    return Trace(name, tuple(events), {})


@pytest.mark.parametrize(
    ("model", "events", "sentence"),
    [
        (DEADLINE, "Order@0 Ship@200", "Ship came 3 d 8 h too late"),
        (DEADLINE, "Order@0 Call@150 Ship@200", "Ship came 3 d 8 h too late"),
        (DEADLINE, "Order@0 Ship@2", "Ship came 22 h too early"),
        ("Precedence[Register, Lab]", "Lab Triage Register", "Register should have come before Lab"),
        (
            "Precedence[Register, Lab]",
            "Lab@0 Register@2",
            "Register should have come before Lab, but came 2 h after it",
        ),
        (
            "Precedence[Register, Lab]",
            "Lab@0 Register@0",
            "Register should have come before Lab, which has the same timestamp",
        ),
        ("Response[Bill, Pay]", "Pay@0 Call@1 Bill@3", "Pay should have come after Bill, but came 3 h before it"),
    ],
)
def test_a_shift_is_worded_as_people_would_and_keeps_its_payload(model, events, sentence):
    logged = trace(events)
    result = repair([logged], parse_model(model), shift=1)
    (found,), (repaired,) = result.repairs, result.log
    assert shift_sentences(logged, found.moves) == [sentence]
    assert repaired == replay(logged, found.moves)
    assert [event.payload["n"] for event in repaired.events] == [move.position for move in found.moves]


def test_the_tables_say_how_often_and_by_how_much():
    log = [trace(f"Order@0 Ship@{hour}", str(hour)) for hour in (121, 122, 130, 20, 48)]
    result = repair(log, parse_model(DEADLINE), shift={"Ship": 0.5})
    (ship,) = result.to_dict()["activities"]
    assert (ship["shifted"], ship["late"], ship["median_late_by"], ship["max_late_by"]) == (4, 3, 7200, 36000)
    assert (ship["early"], ship["max_early_by"]) == (1, 4 * 3600)
    assert result.traces["shifted"].tolist() == [1, 1, 1, 1, 0]
    assert (result.moves["shifted_by"].dropna() / 3600).tolist() == [-1, -2, -10, 4]
    assert (result.summary["shifted"], result.cost, result.fitnesses[0]) == (4, 2, 0.5)


def test_each_row_of_an_alignment_is_a_whole_trace():
    result = repair([trace("b c a d")], parse_model("Init[a]\nExactly1[a]"), shift=1)
    logged, repaired = ("".join(row).replace(">>", "") for row in zip(*result.repairs[0].alignment, strict=True))
    assert (logged, repaired) == ("bcad", "abcd")


@pytest.mark.parametrize(
    ("model", "events", "is_hinted"),
    [
        (DEADLINE, "Order@0 Ship@200", True),
        (DEADLINE, "Order@0", False),
        ("Precedence[a, b]", "b a", True),
        ("Precedence[a, b]", "b", False),
        ("Response[a, b] | |same n", "a b", False),
        ("Not Response[a, b]", "a b", True),
        ("Not Co-Existence[a, b]", "a b", False),
        ("Init[a]", "b a", True),
    ],
)
@pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")
def test_shifts_are_suggested_where_a_window_or_an_order_was_broken(model, events, is_hinted):
    assert ("--shift" in repair([trace(events)], parse_model(model)).to_html()) == is_hinted
    assert "With --shift" not in repair([trace(events)], parse_model(model), shift=9).to_html()


def test_pm4py_finds_a_log_unfit_where_cases_deviate():
    alignments = repair([trace("a b"), trace("a")], parse_model("Existence[a]\nResponse[a, b]")).to_pm4py()
    assert [(each["cost"], each["bwc"]) for each in alignments] == [(0, 4), (1, 3)]


def test_batches_and_streaming_do_not_change_the_json():
    log = [trace(events, str(n)) for n, events in enumerate(["Order@0 Ship@200", "Order@3", "Ship@0 Order@1"] * 2)]
    whole, batched = (repair(log, parse_model(DEADLINE), shift=1, events_per_batch=size) for size in (None, 1))
    assert "".join(json_pieces(batched._document())) == json.dumps(whole.to_dict()) + "\n"
