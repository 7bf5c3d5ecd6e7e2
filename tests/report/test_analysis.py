import math

import numpy as np
import pandas as pd
import pytest

import declsat
from declsat.report.analysis.significance import Counts, FisherTest

APPROVED = declsat.parse_model("Response[Order, Approve]")


def purchases(seed, chance, cases=3000):
    """An Order, perhaps an Approve, and a Pay. `chance` gives each case's chance of lacking the Approve."""
    random = np.random.default_rng(seed)
    facts = pd.DataFrame(
        {
            "case": [f"c{number}" for number in range(cases)],
            "case:vendor": random.choice(["Acme", *(f"V{number}" for number in range(9))], cases),
            "case:serial": np.arange(cases) + 70_000,
            "amount": random.integers(1, 10_000, cases),
            "buyer": random.choice(["Ann", "Bo", "Cy", "Di"], cases),
            "timestamp": pd.Timestamp("2024-01-01") + pd.to_timedelta(np.arange(cases) * 3, "h"),
        }
    )
    facts["case:country"] = np.where(facts["case:vendor"].isin(["Acme", "V0"]), "DE", "FR")
    facts["broken"] = random.random(cases) < chance(facts)
    own = facts.drop(columns=["amount", "buyer", "broken"])
    events = [
        own.assign(activity="Order", amount=facts["amount"], **{"org:resource": facts["buyer"]}),
        own.assign(activity="Approve", **{"org:resource": random.choice(["Ed", "Flo"], cases)})[~facts["broken"]],
        own.assign(activity="Pay", **{"org:resource": random.choice(["Ann", "Gus"], cases)}),
    ]
    return declsat.read_log(pd.concat(events, ignore_index=True)), facts


def checked(log, model=APPROVED, **options):
    return declsat.align(log, model, engine="relational", jobs=1, **options)


@pytest.mark.parametrize(
    ("segment", "inside"),
    [
        ("vendor is Acme", lambda facts: facts["case:vendor"] == "Acme"),
        ("amount > 5000", lambda facts: facts["amount"] > 5000),
        ("amount <= 1000", lambda facts: facts["amount"] <= 1000),
        ("org:resource is Ann at Order", lambda facts: facts["buyer"] == "Ann"),
    ],
)
def test_a_planted_cause_comes_first_and_alone(segment, inside):
    log, facts = purchases(1, lambda facts: np.where(inside(facts), 0.6, 0.1))
    (cause,) = checked(log).causes.to_dict("records")
    there, elsewhere = facts["broken"][inside(facts)], facts["broken"][~inside(facts)]
    assert list(cause.values())[1:] == [segment, len(there), there.sum(), there.mean(), elsewhere.mean()]
    assert checked(log, events_per_batch=1000).causes.to_dict("records") == [cause]


def test_two_causes_come_the_stronger_first():
    log, _ = purchases(2, lambda facts: facts["case:vendor"].map({"V3": 0.5, "V5": 0.9}).fillna(0.1))
    assert checked(log).causes["segment"].tolist() == ["vendor is V5", "vendor is V3"]


@pytest.mark.parametrize("seed", range(5))
def test_noise_has_no_cause(seed):
    model = declsat.parse_model("Response[Order, Approve]\nAbsence[Approve]\nChain Precedence[Order, Pay]")
    causes = checked(purchases(seed, lambda _: 0.3)[0], model).causes
    assert causes.empty
    assert list(causes) == ["constraint", "segment", "cases", "violated", "rate", "rate_elsewhere"]


def test_neither_an_identifier_nor_the_rule_itself_is_a_cause():
    drifting, _ = purchases(3, lambda facts: np.where(facts.index > 1500, 0.6, 0.1))
    assert checked(
        drifting, declsat.parse_model("Response[Order, Approve]\nAbsence[Order] |A.amount > 5000")
    ).causes.empty


def test_only_activating_cases_are_compared():
    log, _ = purchases(4, lambda _: 0.5)
    assert checked(log, declsat.parse_model("Response[Order, Approve] |A.vendor is Acme")).causes.empty


@pytest.mark.parametrize("table", [(10, 9, 20, 3), (300, 90, 2700, 500), (5, 5, 5, 0)])
def test_the_p_value_is_a_tight_upper_bound(table):
    inside, broken, outside, others = table
    total = broken + others
    tail = sum(math.comb(inside, each) * math.comb(outside, total - each) for each in range(broken, total + 1))
    exact = tail / math.comb(inside + outside, total)
    counts = np.array(table)[:, None]
    assert (
        exact * 0.9999 <= math.exp(FisherTest(3000, 0).log_p(Counts(*counts[:2]), Counts(*counts[2:]))[0]) < 1.1 * exact
    )


@pytest.mark.parametrize(
    ("period", "pattern"), [("day", "%Y-%m-%d"), ("week", "%G-W%V"), ("month", "%Y-%m"), ("year", "%Y")]
)
def test_a_trend_counts_cases_by_when_they_began(period, pattern):
    log, facts = purchases(5, lambda _: 0.3)
    trend = checked(log, events_per_batch=2000).trend(period)
    expected = facts.groupby(facts["timestamp"].dt.strftime(pattern))["broken"].agg(["size", "sum"])
    assert trend[["period", "activated", "violated"]].to_numpy().tolist() == expected.reset_index().to_numpy().tolist()


def test_trends_and_breakdowns_add_up_to_the_totals():
    log = declsat.Log.concat([purchases(6, lambda _: 0.3, 900)[0], declsat.read_log([["Order"], []])])
    result = checked(log, declsat.parse_model("Response[Order, Approve] |A.amount > 10\nExistence[Pay]"))
    totals = result.constraints.assign(activated=len(log) - result.constraints["vacuous"]).set_index("constraint")
    for table in (result.trend("quarter"), result.by("vendor"), result.by("amount")):
        sums = table.groupby("constraint", sort=False)[["activated", "violated"]].sum()
        assert sums.to_dict() == totals[["activated", "violated"]].to_dict()
        assert pd.isna(table.iloc[-1, 0])
    assert result.trend("quarter")["period"].tolist()[:3] == ["2024-Q1", "2024-Q1", "2024-Q2"]


def test_a_case_counts_once_under_each_of_its_values():
    events = [
        [{"activity": "Order", "by": "x"}] * 2 + [{"activity": "Approve", "by": "y"}],
        [{"activity": "Order", "by": "x"}],
    ]
    table = checked(events).by("by")
    assert table[["by", "activated", "violated"]].to_numpy().tolist() == [["x", 2, 1], ["y", 1, 0]]


def test_what_cannot_be_counted_is_refused():
    result = checked([[{"activity": "Order", "vendor": "x"}, {"activity": "Approve"}]])
    with pytest.raises(declsat.OptionError, match="Did you mean 'vendor'"):
        result.by("vendr")
    with pytest.raises(declsat.OptionError, match="needs timestamps"):
        result.trend()
    with pytest.raises(declsat.OptionError, match="Did you mean 'month'"):
        result.trend("months")
