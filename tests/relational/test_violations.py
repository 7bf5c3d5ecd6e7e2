import pickle
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import declsat
from declsat.log.events import Event, Trace
from declsat.log.log import Log
from declsat.relational.blame.open_deadlines import open_until
from declsat.relational.evaluator import evaluate
from declsat.relational.violations import Violations
from declsat.values import to_microseconds
from tests import naive, strategies


def trace(text):
    """`a1 b2`: activities a day apart, with the digit as x. An event in capitals has no timestamp."""
    events = (
        Event(
            word[0].lower(),
            strategies.START + timedelta(days=day) if word.islower() else None,
            {"x": int(word[1:] or 0)},
        )
        for day, word in enumerate(text.split())
    )
    return Trace("1", tuple(events))


def rows(violations):
    columns = (violations.trace, violations.constraint, violations.position, violations.times)
    return list(
        zip(
            *(column.tolist() for column in columns),
            violations.activity.to_list(),
            violations.reason.to_list(),
            strict=True,
        )
    )


@pytest.mark.parametrize(
    ("rule", "events", "expected"),
    [
        ("Response[a, b] | |same x |0,5,d", "b a", {1: "no b with the same x follows within 5 days"}),
        ("Response[a, b] | | |0,1,d", "a c b", {0: "no b follows within 1 day; one does, but 1 d too late"}),
        ("Response[a, b] | | |0,1,d", "A b", {0: "no b follows within 1 day; this event has no timestamp"}),
        (
            "Response[a, b] | |T.x > A.x",
            "a1 b1",
            {0: "no b with x over this a's x follows; the nearest b and this a both have x 1"},
        ),
        ("Alternate Response[a, b]", "a a b", {0: "no b follows before the next a"}),
        (
            "Alternate Precedence[a, b]",
            "b a b b",
            {0: "no a comes before it", 3: "no a comes before it since the previous b"},
        ),
        (
            "Chain Response[a, b]",
            "a c a",
            {0: "no b follows directly; the next event is c", 2: "no b follows directly; the case ends here"},
        ),
        ("Succession[a, b]", "b a", {0: "no a comes before it", 1: "no b follows"}),
        (
            "Not Response[a, b] | | |1,2,d",
            "a b a",
            {0: "a forbidden b follows, 1 to 2 days later; the two are 1 d apart"},
        ),
        (
            "Existence[a] |A.x > 1",
            "a1",
            {-1: "no a with x over 1 occurs, but it must occur at least once; one a has x 1"},
        ),
        ("Exactly2[a]", "a", {-1: "a occurs once, but it must occur exactly twice"}),
        ("Absence[a]", "b a", {1: "a occurs once, but it is forbidden"}),
        ("Absence3[a]", "a a b a", {3: "a occurs 3 times, but it must occur at most twice"}),
        ("Init[a]", "b a", {0: "the case must start with a, but it starts with b"}),
        (
            "End[a] |A.x > 0",
            "b a",
            {1: "the case must end with a with x over 0, but this a does not meet the condition; it has x 0"},
        ),
        ("End[a]", "", {-1: "the case must end with a, but it has no events"}),
        ("Choice[a, b]", "c", {-1: "neither a nor b occurs"}),
        ("Exclusive Choice[a, b]", "b b a a", {2: "both a and b occur, but only one of them may"}),
        (
            "LTLf: G(a as p -> O b{x >= p.x})",
            "b1 a1 a2",
            {2: "no b with x at least this a's x has occurred up to here; the nearest b has x 1, and this a has x 2"},
        ),
        ("LTLf: !F(a & X a)", "b a a", {1: "a & X a holds at this event, but must not"}),
        ("LTLf: !b U a", "c b a", {1: "b is forbidden here, and no a has occurred yet"}),
        ("LTLf: F a <-> F b", "a", {-1: "the case does not satisfy F a <-> F b"}),
    ],
)
def test_events_and_reasons(rule, events, expected):
    found = rows(evaluate(Log.from_traces([trace(events)]), declsat.parse_model(rule)).violations())
    assert [(row[2], row[-1]) for row in found] == list(expected.items())


DAY = 86_400


@pytest.mark.parametrize(
    ("rule", "events", "position", "target", "late_by", "remark"),
    [
        ("Response[a, b] | |same x |0,1,d", "a1 b2 c b1 b1", 0, 3, 2 * DAY, "one does, but 2 d too late"),
        ("Response[a, b] | | |60,70,h", "a b b c c b", 0, 2, -DAY / 2, "one does, but 12 h too early"),
        ("Response[a, b] | | |60,70,h", "a b c b", 0, 3, 7200, "one does, but 2 h too late"),
        ("Response[a, b] | | |0,1,d", "a B", 0, 1, None, "one does, but it has no timestamp"),
        ("Response[a, b] | | |0,1,d", "a B c b", 0, 3, 2 * DAY, "one does, but 2 d too late"),
        ("Response[a, b] | | |0,1,d", "A b", 0, None, None, "this event has no timestamp"),
        ("Precedence[a, b] | | |0,1,d", "a a c b", 3, 1, DAY, "one does, but this b came 1 d too late"),
        ("Responded Existence[a, b] | | |0,1,h", "b c a b", 2, 3, DAY - 3600, "one does, but 23 h too late"),
        ("Not Co-Existence[a, b] | |same x", "b7 b2 a7", 2, 0, None, "that b and this a both have x 7"),
        ("Precedence[a, b] | |different x", "a7 a7 b7", 2, 1, None, "the nearest a and this b both have x 7"),
        ("Existence[b] | |0,1,d", "a c b b", None, 2, DAY, "one b came 1 d too late"),
        ("Choice[b, c] | | |0,1,d", "a a a c", None, 3, 2 * DAY, "one c came 2 d too late"),
        ("Absence[a] |A.x > 3", "a1 a5", 1, None, None, "this one has x 5"),
        ("LTLf: G(a as p -> !X F b{x = p.x})", "a3 b1 b3", 0, 2, None, "that b and this a both have x 3"),
    ],
)
def test_the_nearest_miss_and_its_figures(rule, events, position, target, late_by, remark):
    (found,) = evaluate(Log.from_traces([trace(events)]), declsat.parse_model(rule)).violations().of_trace(0)
    assert (found.position, found.target_position, found.late_by) == (position, target, late_by)
    assert found.reason.partition("; ")[2] == remark


@pytest.mark.parametrize("template", ["Response", "Precedence", "Responded Existence"])
@pytest.mark.parametrize("low", [0, 30])
def test_no_target_misses_the_window_by_less(template, low):
    random = np.random.default_rng(low)
    cases = [
        [
            Event(random.choice(["a", "b"]).item(), strategies.START + timedelta(seconds=time), {"x": time % 3})
            for time in random.integers(0, 40, 12).cumsum().tolist()
        ]
        for _ in range(60)
    ]
    model = declsat.parse_model(f"{template}[a, b] | |same x |{low},40,s")
    violations = evaluate(Log.from_traces(Trace("", tuple(each)) for each in cases), model).violations()
    for number, events in enumerate(cases):
        for found in violations.of_trace(number):
            own, at = events[found.position], found.position
            scope = {"Response": range(at, len(events)), "Precedence": range(at)}.get(template, range(len(events)))
            gaps = {
                other: abs((events[other].timestamp - own.timestamp).total_seconds())
                for other in scope
                if events[other].activity != own.activity and events[other].payload == own.payload
            }
            misses = {other: gap - (40 if gap > 40 else low) for other, gap in gaps.items()}
            assert found.late_by == misses.get(found.target_position)
            assert abs(found.late_by or 0) == min(map(abs, misses.values()), default=0)
    assert (violations.late_by > 0).any()


@pytest.mark.parametrize(
    ("rule", "events", "days"),
    [
        ("Response[a, b] | | |0,5,d", "c a a", [6]),
        ("Response[a, b]", "a", []),
        ("Response[a, b] | | |0,5,d", "A a", []),
        ("Chain Response[a, b] | | |0,5,d", "a c", []),
        ("Alternate Response[a, b] | | |0,5,d", "a b a", [7]),
        ("Alternate Response[a, b] | | |0,5,d", "a a", []),
        ("Succession[a, b] | | |0,5,d", "b a", []),
        ("Not Response[a, b] | | |0,5,d", "a b", []),
        ("Existence[b] | |0,5,d", "a c", [5]),
    ],
)
def test_deadlines_of_what_a_later_event_could_mend(rule, events, days):
    deadlines = open_until(evaluate(Log.from_traces([trace(events)]), declsat.parse_model(rule)))
    assert deadlines.tolist() == [to_microseconds(strategies.START + timedelta(days=day)) for day in days]


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        (
            "Absence[Order] |sum(amount of all Invoice where same item) > A.amount",
            "this Order is forbidden; the Invoice events for item x add up to 1,200.5, which is over 1,000",
        ),
        ("Absence[Invoice] |count(all Invoice in log where same number) > 1", "; number A-7 is also in case 3"),
        ("Response[Invoice, Pay] |count(earlier Invoice) > 0", "no Pay follows; there is 1 earlier Invoice event"),
        (
            "LTLf: G !Order{amount > max(amount of later Invoice)}",
            "; the highest amount of the later Invoice events is 600.5, which is under 1,000",
        ),
        ("Response[Order, Invoice] | | |0,2,bd", "; one does, but too late, after 3 working days"),
        ("Absence[Order] |A.amount * 1.1 > 1050", "; this one has amount 1000; that makes 1,100 against 1,050"),
        ("Existence[Invoice] | |0,8,bh", "; one Invoice came too late, after 72 working hours"),
        (
            "Absence[Order] |A.time:timestamp - A.start > 2h",
            "; this one has time:timestamp 2024-05-03 09:00:00 and start 2024-05-03 06:30:00, 2 h 30 min apart",
        ),
    ],
)
def test_the_figures_of_totals_other_cases_and_working_time(rule, reason):
    friday, wednesday = (datetime(2024, 5, day, 9, tzinfo=UTC) for day in (3, 8))
    order = Event("Order", friday, {"item": "x", "amount": 1000, "start": friday - timedelta(minutes=150)})
    invoices = [
        Event("Invoice", wednesday, {"item": "x", "amount": amount, "number": number})
        for amount, number in ((600, "A-7"), (600.5, "A-8"))
    ]
    log = Log.from_traces([Trace("1", (order, *invoices)), Trace("3", (invoices[0],))])
    (found,) = evaluate(log, declsat.parse_model(rule)).violations().of_trace(0)
    assert found.reason.endswith(reason)


def test_each_failing_part_of_a_formula_has_its_row():
    found = rows(
        evaluate(Log.from_traces([trace("a c")]), declsat.parse_model("LTLf: G(a -> X b & G !c) & F d")).violations()
    )
    assert [(row[2], row[-1]) for row in found] == [
        (-1, "no d occurs"),
        (0, "no b follows directly"),
        (0, "a forbidden c occurs from here on"),
    ]


@settings(max_examples=200)
@given(strategies.logs(), strategies.models(), strategies.missing_modes, st.sampled_from(["satisfied", "violated"]))
def test_just_the_violated_pairs_have_rows(log, model, missing, vacuous):
    evaluation = evaluate(log, model, missing=missing, vacuous=vacuous)
    found = rows(evaluation.violations())
    assert [row[:3] for row in found] == sorted(row[:3] for row in found)
    assert {row[:2] for row in found} == set(map(tuple, np.argwhere(~evaluation.holds).tolist()))
    for t, each in enumerate(log):
        for k, constraint in enumerate(model):
            blamed = {row[2]: row[4] for row in found if row[:2] == (t, k) and row[2] >= 0}
            assert all(each.events[position].activity == name for position, name in blamed.items())
            if getattr(constraint, "obligations", ()):
                judged = naive.activations(each, constraint, model.value_order(missing))
                assert set(blamed) == {position for position, fulfilled in judged if not fulfilled}


@settings(max_examples=40)
@given(strategies.logs().filter(len), strategies.models())
def test_batches_give_the_same_rows_as_the_whole_log(log, model):
    parts = [pickle.loads(pickle.dumps(evaluate(log.select([t]), model).violations())) for t in range(len(log))]
    assert rows(Violations.concat(parts, range(len(log)))) == rows(evaluate(log, model).violations())
