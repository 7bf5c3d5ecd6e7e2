"""The best and the worst order of tied events, against trying every order with the naive reading."""

import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import chain, groupby, permutations, product

import pytest

from declsat import CrossCheckError, Event, OptionError, Trace, align, limits, parse_model
from declsat.checking.ties import tied_checker
from tests import naive
from tests.repair import samples

pytestmark = pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")

DAY = datetime(2024, 1, 1, tzinfo=UTC)
ORDERED_AGGREGATES = [
    "Absence[a] |count(earlier b) = 1",
    "Existence[b] |sum(x of later a) > A.x",
    "Response[a, b] |A.x >= max(x of earlier {a, c})",
    "Absence[c] |count(later c where same x) > 0 and count(all a) > 0",
    "LTLf: G(a as p -> F b{count(earlier c) < p.x})",
]


def tied(*days, case="1"):
    """Each argument lists the events of one day, as names or as (name, payload)."""
    events = (
        Event(name, DAY + timedelta(days=day), payload)
        for day, listed in enumerate(days)
        for name, payload in (each if isinstance(each, tuple) else (each, {}) for each in listed)
    )
    return Trace(case, tuple(events))


def random_case(rng):
    trace, time, events = samples.trace(rng, "abcd", 6, data=True), DAY, []
    for event in trace.events:
        time += timedelta(seconds=rng.choice([0, 0, 0, 1, 2]))
        events.append(replace(event, timestamp=None if rng.random() < 0.05 else time))
    return replace(trace, events=tuple(events))


def random_model(rng):
    def line():
        kind, data = rng.random(), rng.random() < 0.5
        if kind < 0.15:
            return rng.choice(ORDERED_AGGREGATES)
        if kind < 0.4:
            return f"LTLf: {samples.formula(rng, 'abc', data=data)}"
        return samples.template_line(rng, "abc", tests=data, links=data, windows=data)

    model = parse_model("\n".join(line() for _ in range(rng.randint(1, 5))))
    return replace(model, constraints=tuple(replace(each, weight=rng.choice([0, 1, 1, 2, 3])) for each in model))


def every_order(trace):
    ties = groupby(range(len(trace)), lambda at: trace.events[at].timestamp or at)
    return [list(chain(*parts)) for parts in product(*(list(permutations(tie)) for _, tie in ties))]


def violated_in(trace, order, model, vacuous):
    trace, values = replace(trace, events=tuple(trace.events[at] for at in order)), model.value_order()
    return [
        position
        for position, each in enumerate(model)
        if not naive.holds(trace, each, values) or (vacuous == "violated" and not naive.activated(trace, each, values))
    ]


@pytest.mark.parametrize("seed", range(60))
def test_bounds_and_doubts_equal_trying_every_order(seed):
    rng = random.Random(seed)
    model, log = random_model(rng), [random_case(rng) for _ in range(8)]
    options = {"vacuous": rng.choice(["satisfied", "violated"]), "events_per_batch": rng.choice([7, 100]), "jobs": 1}
    found = {ties: align(log, model, ties=ties, **options).to_dict() for ties in ("best", "worst", "logged")}
    in_doubt = 0
    for index, trace in enumerate(log):
        orders = every_order(trace)
        verdicts = [violated_in(trace, order, model, options["vacuous"]) for order in orders]
        costs = [sum(model[position].weight for position in violated) for violated in verdicts]
        doubtful = sorted(set().union(*verdicts) - set(verdicts[0]).intersection(*verdicts))
        in_doubt += bool(doubtful)
        for ties, optimum in (("best", min(costs)), ("worst", max(costs))):
            row = found[ties]["traces"][index]
            assert (row["status"], row["cost"], row["doubtful"]) == ("optimal", optimum, doubtful)
            assert row["violated"] == verdicts[orders.index(row["order"])]
            assert (row["order"] == orders[0]) == (costs[0] == optimum)
    assert found["logged"]["summary"]["tied_cases"] >= in_doubt == found["best"]["summary"]["doubtful"]


def test_the_result_is_that_of_the_chosen_orders():
    log = [tied("ab"), tied("ba", case="2"), tied("b", "a", case="3")]
    result = align(log, parse_model("Precedence[a, b]"), ties="worst")
    assert result.constraints[["violated", "certain", "doubtful"]].values.tolist() == [[3, 1, 2]]
    assert result.violations.position.tolist() == [0, 0, 0]
    assert [event.activity for event in result.original[0].events] == ["b", "a"]


@pytest.mark.parametrize(
    ("day", "rule", "best"),
    [
        (["b"] * 20 + ["a"] * 21, "Chain Response[a, b]", 1),
        ([(name, {"n": n}) for name in "ba" for n in range(20)][1:], "Alternate Response[a, b] | |different n", 1),
        ([(name, {"n": n}) for name in "bca" for n in range(13)], "Not Chain Response[a, b] | |T.n > A.n + 50", 0),
        (["b"] * 20 + ["a"] * 20, "Alternate Succession[a, b]", 0),
        ([(name, {"n": n}) for name in "ba" for n in range(20)], "Chain Succession[a, b] | |same n", 0),
        ([(name, {"n": n}) for name in "ba" for n in range(100)], "Response[a, b] | |same n", 0),
    ],
)
def test_a_day_of_many_events(day, rule, best):
    row = align([tied(day)], parse_model(rule), ties="best", timeout=None).traces.iloc[0]
    assert (row.cost, row.status) == (best, "optimal")


@pytest.mark.parametrize(("ties", "bounds"), [("best", [0, 2]), ("worst", [2, 5])])
def test_a_case_that_is_not_settled_gets_bounds(ties, bounds):
    result = align(
        [tied("ab")], parse_model("Precedence[a, b] | | |;3\nResponse[b, a] | | |;2"), ties=ties, timeout=1e-9
    )
    assert result.traces[["status", "lower_bound", "upper_bound"]].values.tolist() == [["feasible", *bounds]]
    assert "not settled in 1 of 1 cases" in result.warnings[-1]


def test_the_clause_limit_gives_bounds_too(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CLAUSES_PER_TRACE", 10)
    result = align([tied("bbbaaa")], parse_model("Chain Response[a, b]"), ties="best", engine="relational")
    assert (result.summary["feasible"], result.summary["lower_bound"]) == (1, 0)


def test_the_chosen_order_is_checked(monkeypatch):
    monkeypatch.setattr(tied_checker, "reordered", lambda log, orders: log)
    with pytest.raises(CrossCheckError, match="chosen order"):
        align([tied("ba")], parse_model("Precedence[a, b]"), ties="best")


@pytest.mark.parametrize(
    ("rule", "is_said"), [("Precedence[a, b]", True), ("Response[a, c]\nCo-Existence[a, b]", False)]
)
def test_the_report_names_the_option_where_ties_could_matter(rule, is_said):
    assert ("--ties" in align([tied("ab", "c")], parse_model(rule)).to_html()) == is_said


def test_an_unknown_choice_is_refused():
    with pytest.raises(OptionError, match="Did you mean 'worst'"):
        align([], parse_model(""), ties="worse")
