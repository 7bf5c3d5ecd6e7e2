"""Which of the equally cheap repairs is returned, and how far a shifted event moves."""

from datetime import timedelta

import pytest

from declsat import parse_model, repair
from declsat.log.events import Event, Trace
from declsat.log.moves import replay
from tests.strategies import START

pytestmark = pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")


def at(activity, hours, **payload):
    return Event(activity, START + timedelta(hours=hours), payload)


def repaired(events, model, **options):
    """The edits, and the events after them with their hours."""
    trace = Trace("case", tuple(events))
    (found,) = repair([trace], parse_model(model), jobs=1, **{"shift": 1} | options).repairs
    assert found.status == "optimal"
    after = [
        (each.activity, (each.timestamp - START) / timedelta(hours=1)) for each in replay(trace, found.moves).events
    ]
    return [(move.move, move.activity) for move in found.moves if move.move != "keep"], after


@pytest.mark.parametrize("solver", ["rc2", "lsu"])
def test_the_late_target_moves_and_nothing_else_is_edited(solver):
    events = [at("order", 0, amount=500), at("note", 7), at("ship", 9)]
    edits, after = repaired(events, "Response[order, ship] |A.amount > 100 | |0,5,h", solver=solver)
    assert (edits, after) == ([("shift", "ship")], [("order", 0), ("ship", 5), ("note", 7)])


def test_an_early_target_waits_no_longer_than_it_must():
    assert repaired([at("a", 0), at("b", 1), at("c", 2)], "Response[a, b] | | |3,9,h")[1][-1] == ("b", 3)


def test_of_several_activations_the_nearest_one_is_served():
    events = [at("a", 0), at("a", 10), at("b", 14), at("a", 30)]
    _, after = repaired(events, "Responded Existence[b, a] | | |0,1,h", shift={"b": 1}, insert=9, delete=9)
    assert ("b", 11) in after


@pytest.mark.parametrize(
    ("model", "moved", "order"),
    [("Precedence[b, a]", "b", "xbayz"), ("Response[b, a]", "a", "xybaz"), ("Chain Response[a, b]", "b", "xabyz")],
)
def test_a_target_out_of_order_goes_to_the_nearest_place(model, moved, order):
    edits, after = repaired([at(name, hour) for hour, name in enumerate("xaybz")], model)
    assert (edits, "".join(name for name, _ in after)) == ([("shift", moved)], order)


@pytest.mark.parametrize(
    ("events", "model", "edit"),
    [
        ([at("a", 0, x=9)], "Response[a, b] |A.x > 5 |", ("insert", "b")),
        ([at("b", 0), at("c", 1)], "Precedence[a, b]", ("delete", "b")),
        ([at("c", 0), at("b", 1)], "Precedence[a, b]", ("insert", "a")),
        ([at("a", 0), at("b", 1)], "Not Response[a, b]\nInit[a]", ("delete", "b")),
        ([at("a", 0)], "Existence[a] |A.x > 5", ("modify", "a")),
    ],
)
def test_where_no_shift_helps_the_log_is_contradicted_least(events, model, edit):
    assert repaired(events, model)[0] == [edit]
