"""Repair under aggregates and working time, against exhaustive search."""

import math
import random
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import pytest

from declsat import Event, Trace, diagnose, parse_model, repair
from tests import naive
from tests.repair import exhaustive
from tests.repair.exhaustive import World, cheaper_repair, cost_of_moves

pytestmark = pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")

SEEDS = range(14)
FRIDAY = datetime(2024, 5, 3, tzinfo=UTC)


@dataclass
class WorldInLog(World):
    others: tuple = ()

    def penalty(self, trace):
        order = self.model.value_order(self.costs.get("missing", "false"))
        return 0 if all(naive.holds(trace, rule, order, self.others) for rule in self.model) else math.inf


def check(text, traces, costs, most_edits, **world):
    model = parse_model(text)
    repairs = repair(traces, model, jobs=1, timeout=60, **costs).repairs
    for trace, found in zip(traces, repairs, strict=True):
        others = tuple(other for other in traces if other is not trace)
        allowed = WorldInLog(model, list(model.activities), costs=costs, others=others, **world)
        assert found.status == "optimal", (text, trace, costs, found)
        assert cost_of_moves(allowed, trace, found) == found.cost, (text, trace, costs, found)
        assert cheaper_repair(allowed, trace, found.cost, most_edits) is None, (text, trace, costs, found)


def aggregate(rng):
    function = rng.choice(["count", "count", "sum", "sum", "min", "max", "avg"])
    scope = rng.choice(["all {}", "earlier {}", "later {}", "all {} in log"]).format(rng.choice(["a", "b", "{a, b}"]))
    where = rng.choice(["", "", " where same k", " where T.x > 1", " where same k and T.x < 3", " where same x"])
    return f"{function}({'' if function == 'count' else 'x of '}{scope}{where})"


def condition(rng):
    other = rng.choice(["A.x", "A.x", "1", "2", "4", "2 * A.x - 1", aggregate(rng)])
    return f"{aggregate(rng)} {rng.choice(['<', '<=', '=', '!=', '>=', '>'])} {other}"


def trace(rng, name):
    payloads = (
        {key: rng.choice(values) for key, values in (("x", (1, 2, 3)), ("k", "uv")) if rng.random() < 0.9}
        for _ in range(rng.randint(1, 4))
    )
    return Trace(name, tuple(Event(rng.choice("ab"), None, payload) for payload in payloads), {})


@pytest.mark.parametrize("seed", SEEDS)
def test_aggregates(seed):
    rng = random.Random(seed)
    shapes = ["Absence[a] |{}", "Absence[b] |not ({})", "Response[a, b] |{} |same k", "Not Precedence[a, b] |{}"]
    rules = [rng.choice(shapes).format(condition(rng)) for _ in range(rng.randint(1, 2))]
    text = "\n".join(["x: integer between 1 and 3", "k: u, v", "activity a", "activity b", *rules])
    costs = {"delete": rng.choice([1, 3]), "modify": rng.choice([1, 2]), "missing": rng.choice(["false", "bottom"])}
    check(text, [trace(rng, name) for name in "123"], costs, 2, values={"x": [1, 2, 3], "k": ["u", "v"]})


@pytest.mark.parametrize("seed", SEEDS)
def test_working_time(seed, monkeypatch):
    monkeypatch.setattr(exhaustive, "HALF_MINUTES", [FRIDAY + timedelta(hours=hours) for hours in range(-11, 150, 12)])
    rng = random.Random(seed)
    templates = ["Response", "Response", "Precedence", "Not Response", "Responded Existence"]
    windows = ["0,1,bd", "1,2,bd", "2,2,bd", "0,0,bd", "0,4,bh", "6,12,bh", "1,3,d"]
    pairs = [("a", "b"), ("b", "c"), ("a", "c")]
    rules = [f"{rng.choice(templates)}[{x}, {y}] | | |{rng.choice(windows)}" for x, y in pairs]
    times = sorted(FRIDAY + timedelta(hours=rng.randrange(130)) for _ in range(rng.randint(1, 3)))
    logged = Trace("1", tuple(Event(rng.choice("aabc"), time, {}) for time in times), {})
    check("\n".join(["calendar Mon-Fri 09:00-17:00", *rules]), [logged], {"delete": 3}, 2, timed=True)


def only_repair(text, *traces, **costs):
    found = repair(list(traces), parse_model(text), jobs=1, **costs).repairs[0]
    assert found.status == "optimal"
    return found


def test_many_equal_invoices_are_not_tried_set_by_set():
    events = [{"activity": "Order", "amount": 3000}, *[{"activity": "Invoice", "amount": 600}] * 16]
    model = (
        "amount: integer between 500 and 3000\nExistence[Order]\nAbsence[Order] |sum(amount of all Invoice) > A.amount"
    )
    assert only_repair(model, events).cost == 11


def test_totals_by_item_need_an_edit_for_each_item():
    lines = (("Order", 1000), ("Invoice", 600), ("Invoice", 600))
    events = [{"activity": name, "item": f"i{n}", "amount": amount} for name, amount in lines for n in range(6)]
    model = "amount: integer between 1 and 5000\nAbsence[Order] |sum(amount of all Invoice where same item) > A.amount"
    assert only_repair(model, events).cost == 6


def test_rising_bids_keep_their_longest_rising_run():
    events = [{"activity": "bid", "x": x} for x in (3, 9, 4, 1, 5, 12, 2, 6, 15, 7, 0, 8, 11, 10, 14, 13)]
    assert only_repair("Absence[bid] |A.x <= max(x of earlier bid)", events, modify=math.inf).cost == 16 - 8


@pytest.mark.parametrize("number", [int, "N-{}".format])
def test_a_repeated_number_gets_one_that_no_case_has(number):
    log = [[{"activity": "Invoice", "number": number(n)}] for n in (100, *range(200))]
    model = "Absence[Invoice] |count(all Invoice in log where same number) > 1"
    (move,) = only_repair(model, *log, delete=5).moves
    assert move.values["number"] not in {events[0]["number"] for events in log}


def test_a_warning_says_that_cases_are_mended_one_by_one():
    model = parse_model("Absence[Refund]\nAbsence[Invoice] |count(all Invoice in log where same number) > 1")
    invoices = [[{"activity": "Invoice", "number": number}] for number in ("A-7", "A-7", "A-8")]
    refund = [{"activity": "Refund"}]
    (warning,) = repair([*invoices, refund], model).warnings
    assert "2 cases under rule 2 take the other cases as logged" in warning
    assert repair([*invoices[1:], refund], model).warnings == ()


def test_a_reference_is_mended_to_one_that_another_case_has():
    log = [[{"activity": "Invoice", "order": f"x{n}"}] for n in range(10)] + [[{"activity": "Order", "order": "o"}]] * 2
    model = "Absence[Invoice] |count(all Order in log where same order) < 2"
    assert only_repair(model, *log, delete=5, insert=5).moves[0].values == {"order": "o"}


def test_a_total_gets_no_negative_amount_where_another_repair_is_as_cheap():
    events = [{"activity": "Order", "amount": 1000}, *[{"activity": "Invoice", "amount": 600}] * 2]
    found = only_repair("Existence[Order]\nAbsence[Order] |sum(amount of all Invoice) > A.amount", events)
    assert found.cost == 1
    assert all(value >= 0 for move in found.moves for value in move.values.values())


def test_a_duration_moves_a_date():
    events = [{"activity": "Review", "time:timestamp": FRIDAY + timedelta(hours=5), "start": FRIDAY}]
    (move,) = only_repair("Absence[Review] |A.time:timestamp - A.start > 2h", events, delete=2).moves
    assert move.values == {"start": FRIDAY + timedelta(hours=3)}


@pytest.mark.parametrize(
    ("rules", "satisfiable"),
    [
        ("Existence[a] |count(all b) = 3 and sum(x of all b) = 10\nAbsence[b] |A.x > 4", True),
        ("Existence[a] |count(all b) > 3\nAbsence4[b]", False),
        ("Existence[a]\nResponse[a, b] | | |0,2,bd\nNot Response[a, b] | | |0,3,bd", False),
        ("Existence[a]\nExactly1[b]\nResponse[a, b] | | |0,1,bd\nResponse[a, b] | | |3,4,d", True),
        (
            "Exactly1[a]\nExactly1[b]\nExactly1[c]\n"
            "Response[a, b] | | |0,2,bd\nResponse[b, c] | | |0,2,bd\nResponse[a, c] | | |5,9,bd",
            False,
        ),
    ],
)
def test_diagnosis(rules, satisfiable):
    assert diagnose(parse_model(rules)).satisfiable is satisfiable
