"""Repair with data: which values and timestamps it picks, and what it can prove."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from declsat import DeclsatWarning, Event, Trace, align, diagnose, parse_model, repair

pytestmark = pytest.mark.filterwarnings("ignore:.*the model's:declsat.DeclsatWarning")

EXAMPLES = Path(__file__).parents[2] / "examples"
NOON = datetime(2024, 5, 1, 12, tzinfo=UTC)


def case(*events, **attributes):
    return Trace("1", tuple(events), attributes)


def event(activity, minute=None, **payload):
    return Event(activity, None if minute is None else NOON + timedelta(minutes=minute), payload)


def edits(model, trace, *others, **options):
    found = repair([trace, *others], parse_model(model), **options).repairs[0]
    assert found.status == "optimal"
    return [move for move in found.moves if move.move != "keep"]


@pytest.mark.parametrize("engine", ["auto", "maxsat"])
@pytest.mark.parametrize(
    ("declarations", "condition", "old", "new"),
    [
        ("", "A.x <= 100", 250, 100),
        ("", "A.x < 100", 250, 99),
        ("", "A.x >= 13.8", 2.5, 13.8),
        ("", "A.x > 1 and A.x < 2", 7, 1.9),
        ("", "2 * A.x + 1 > 10", 0, 5),
        ("", "3 * A.x > 1", 0.2, 0.4),
        ("", "A.x * A.x >= 200", 3, 15),
        ("", "A.x = 311", "204", "311"),
        ("x: integer between 0 and 9", "A.x > 2.5", 0, 3),
        ("x: float between 0 and 1", "A.x > 0.5", -3, 0.6),
        ("x: u, v, w", "A.x not in (u, v)", "u", "w"),
        ("", "A.x is true", False, True),
        ("", "A.x >= 2024-06-01", NOON, datetime(2024, 6, 1, tzinfo=UTC)),
        ("hierarchy x: Nurse < Clinician < Staff", "A.x < Clinician", "Staff", "Nurse"),
        ("", "A.x > beta and A.x < betb", "alpha", "betaa"),
    ],
)
def test_the_new_value_is_the_nearest_that_works(engine, declarations, condition, old, new):
    model = f"{declarations}\nExistence[a] |{condition} |"
    (move,) = edits(model, case(event("a", x=old)), insert=5, engine=engine)
    assert (move.move, move.values, type(move.values["x"])) == ("modify", {"x": new}, type(new))


def test_a_value_from_the_log_goes_before_a_made_up_one():
    trace = case(event("request", by="ann"), event("approve", by="ann"))
    other = case(event("request", by="ann"), event("approve", by="bob"))
    (move,) = edits("Response[request, approve] | |different by |", trace, other, insert=5, delete=5, modify={"by": 1})
    assert set(move.values.values()) == {"bob"}


def test_modifications_are_paid_per_attribute():
    model = "Existence[a] |A.x = 1 and A.y = 1 |"
    result = repair([case(event("a", x=0, y=0))], parse_model(model), insert=9, modify={"x": 0.5, "y": 2})
    assert (result.cost, result.moves["values"].tolist()) == (2.5, [{"x": 1, "y": 1}])


@pytest.mark.parametrize("engine", ["auto", "maxsat"])
def test_case_attributes_stay_as_they_are(engine):
    model = parse_model("Existence[a] |A.amount > 10 |")
    small, large = repair([case(event("a"), amount=5), case(amount=50)], model, engine=engine).repairs
    assert (small.status, large.cost, large.moves[0].values) == ("infeasible", 1, {})


def test_an_inserted_event_lies_within_its_window_and_between_its_neighbours():
    trace = case(event("a", 0), event("c", 30), event("c", 600))
    (move,) = edits("Response[a, b] | | |1,2,h", trace, delete=9)
    assert (move.activity, move.timestamp) == ("b", NOON + timedelta(minutes=90))


def test_without_windows_inserted_events_are_spread_between_their_neighbours():
    moves = edits("Chain Response[a, b]\nChain Response[b, c]", case(event("a", 0), event("d", 3)), delete=9)
    assert [move.timestamp for move in moves] == [NOON + timedelta(minutes=1), NOON + timedelta(minutes=2)]


def test_a_condition_on_the_timestamp_places_an_inserted_event():
    trace = case(event("a", 0, due=NOON + timedelta(minutes=5)), event("b", 60))
    (move,) = edits("Response[a, b] | |T.time:timestamp <= A.due |", trace, delete=9, modify=9)
    assert NOON <= move.timestamp <= NOON + timedelta(minutes=5)


def test_a_product_of_unknowns_is_solved():
    model = "x: integer between 0 and 20\ny: integer between 0 and 20\nExistence[a] |A.x * A.y = 221 |"
    (move,) = edits(model, case())
    assert sorted(move.values.values()) == [13, 17]


@pytest.mark.parametrize(("condition", "x"), [("T.x * T.x = A.x", -1), ("T.x * T.x = A.x", 2), ("T.x * 3 = A.x", 1)])
def test_an_equation_without_a_decimal_solution_is_proven_so(condition, x):
    (move,) = edits(f"Response[a, b] | |{condition} |", case(event("a", x=x)), delete=5, modify=9)
    assert move.move == "delete"


@pytest.mark.parametrize("missing", ["false", "bottom"])
def test_a_quotient_is_missing_where_the_divisor_is_zero(missing):
    model = "y: integer between 0 and 9\nExistence[a] |not (A.x / A.y >= 0) |"
    (move,) = edits(model, case(event("a", x=6, y=3)), insert=9, modify={"x": 5}, missing=missing)
    assert move.values == {"y": 0}


def test_whole_numbers_stay_whole_unless_a_fraction_is_cheaper():
    model, trace = "Existence[a] |A.total = A.units * A.price", case(event("a", units=7, price=4, total=29))
    assert [move.values for move in edits(model, trace, insert=5)] == [{"total": 28}]
    assert [move.values for move in edits(model, trace, insert=5, modify={"total": 2})] == [{"units": 7.25}]


def test_sums_are_mended_in_cents():
    trace = case(event("a", net=1204.35, tax=96.35, gross=1350.0))
    (move,) = edits("Existence[a] |A.gross = A.net + A.tax", trace, insert=5, modify={"*": 3, "gross": 1})
    assert move.values == {"gross": 1300.7}


def test_two_spellings_of_one_number_are_different_texts():
    found = diagnose(parse_model("Existence[a] |A.x is 007\nExistence[b] |A.x is 7\nNot Co-Existence[a, b] | |same x"))
    assert sorted(event.payload["x"] for event in found.witness.events) == ["07", "7"]


@pytest.mark.parametrize(("edge", "rule"), [(datetime.min, "Precedence[a, b]"), (datetime.max, "Response[b, a]")])
def test_an_inserted_event_stays_within_the_calendar(edge, rule):
    moment = edge.replace(tzinfo=UTC)
    (move,) = edits(f"Existence[b]\n{rule}", case(Event("b", moment, {})))
    assert move.timestamp == moment


def test_a_condition_out_of_reach_is_named_and_nothing_is_claimed(monkeypatch):
    monkeypatch.setattr("declsat.theory.smt._EFFORT", 1)
    model = parse_model("Response[a, b] | |T.x * T.x = A.x |")
    with pytest.warns(DeclsatWarning, match=r"no proof is in reach.*T\.x \* T\.x"):
        (found,) = repair([case(event("a", x=-1))], model, delete=5, modify=9).repairs
    assert (found.status, found.cost, found.lower_bound) == ("feasible", 5, 1)


def test_a_conflict_within_the_domains_spares_cases_that_lie_outside_them():
    model = parse_model("x: integer between 0 and 3\nExistence[a] |A.x > 5 |\nAbsence[b]")
    with pytest.warns(DeclsatWarning, match="no trace within the declared domains"):
        inside, outside = repair([case(event("a", x=1)), case(event("a", x=9), event("b"))], model).repairs
    assert (inside.status, outside.status, outside.cost) == ("infeasible", "optimal", 1)


@pytest.mark.parametrize("name", ["repaired.xes", "repaired.xes.gz", "repaired.csv"])
def test_the_repaired_log_conforms_when_read_back(tmp_path, name):
    result = repair(EXAMPLES / "orders.xes", EXAMPLES / "orders.decl", modify=0.5)
    assert set(result.moves["move"]) == {"keep", "insert", "delete", "modify"}
    result.log.write(tmp_path / name)
    assert align(tmp_path / name, EXAMPLES / "orders.decl").cost == 0


def test_a_conflict_of_windows_spares_cases_without_timestamps():
    model = parse_model(
        "Existence[a]\nResponse[a, b]\nNot Response[a, b] | | |0,1,h\nNot Response[a, b] | | |1,99999999,h"
    )
    with pytest.warns(DeclsatWarning):
        timed = repair([case(event("a", 0))], model).repairs
        untimed = repair([case(event("a"))], model).repairs
    assert (timed[0].cost, untimed[0].cost) == (None, 1)


def test_a_contradiction_through_a_correlation_ends_all_cases_at_once(monkeypatch):
    monkeypatch.setattr("declsat.repairing.work.RepairWorker.__call__", lambda *_: pytest.fail("a case was tried"))
    model = parse_model("Existence[b]\nSuccession[a, {b, a}] | |same x |")
    with pytest.warns(DeclsatWarning, match="contradictory"):
        assert repair([case(event("b", x=2), event("a", x=1))], model).repairs[0].status == "infeasible"


@pytest.mark.parametrize("condition", ["T.x >= A.x |", "|0,1,h"])
def test_a_conflict_of_control_flow_is_proven_beside_a_condition(condition):
    # Free insertions give MaxSAT no end of candidates, and the condition keeps the search from the whole model.
    rules = f"Existence3[a]\nAlternate Precedence[b, a] | |{condition}\nNot Chain Succession[{{a, b}}, a]"
    with pytest.warns(DeclsatWarning) as warned:
        found = repair([case(event("b", 0, x=2))], parse_model(rules), insert={"a": 2, "b": 0}, timeout=20)
    assert "contradictory" in str(warned[-1].message)
    assert found.repairs[0].status == "infeasible"
