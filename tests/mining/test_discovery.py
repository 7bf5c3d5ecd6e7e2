import random
from itertools import compress, permutations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import declsat
from declsat.log.log import Log
from declsat.mining.pruning import Pruner
from declsat.mining.search_space import chosen_templates
from declsat.model import templates
from declsat.model.conditions import ALWAYS
from declsat.model.model import Model
from declsat.model.templates import Direction, Kind, Scope, Template
from declsat.relational.evaluator import evaluate
from tests import naive, strategies

SHARES = st.sampled_from([0, 0.3, 0.5, 2 / 3, 1])
WORDS = st.lists(st.text("abc", max_size=6), max_size=6).map(lambda words: Log.from_traces(map(strategies.word, words)))


def candidates(activities, condition=ALWAYS, templates=None):
    return [
        rule.constraint(list(names), condition)
        for rule in chosen_templates(templates)
        for names in permutations(sorted(activities), rule.template.arity)
    ]


def reaches(log, constraint, support, confidence):
    order = Model().value_order()
    holds = [naive.holds(trace, constraint, order) for trace in log]
    tested = [held for held, trace in zip(holds, log, strict=True) if naive.activated(trace, constraint, order)]
    return bool(tested) and sum(holds) / len(holds) >= support and sum(tested) / len(tested) >= confidence


def lines(model):
    return [str(constraint).rstrip(" |") for constraint in model]


@settings(max_examples=60)
@given(WORDS, SHARES, SHARES)
def test_discovery_equals_trying_every_candidate(log, support, confidence):
    found = declsat.discover(log, support=support, confidence=confidence, prune=False)
    assert list(found) == [each for each in candidates(log.activities) if reaches(log, each, support, confidence)]


@settings(max_examples=12)
@given(strategies.logs(), SHARES, SHARES)
def test_a_condition_is_added_just_where_it_lifts_a_candidate(log, support, confidence):
    keys = [key for key in ("x", "role") if key in log.event_columns]
    found = declsat.discover(log, support=support, confidence=confidence, condition_keys=keys, prune=False)
    conditioned = {each for each in found if each.activation != ALWAYS}
    expected = {
        narrow
        for condition in {each.activation for each in conditioned}
        for wide, narrow in zip(candidates(log.activities), candidates(log.activities, condition), strict=True)
        if narrow.obligations
        and wide not in found.constraints
        and any(
            naive.Reading(t, found.value_order()).occurrences(narrow.obligations[0].trigger.activities, condition)
            for t in log
        )
        and reaches(log, narrow, support, confidence)
    }
    assert conditioned == expected


@pytest.mark.parametrize("direction", Direction)
@pytest.mark.parametrize("scope", Scope)
def test_any_new_row_of_the_template_table_is_discovered_and_queried(monkeypatch, direction, scope):
    rows = [
        Template(f"New {forbids} {two_sided}", Kind.RELATION, direction, scope, forbids, two_sided)
        for forbids, two_sided in product([False, True], repeat=2)
    ]
    for row in rows:
        monkeypatch.setitem(templates.TEMPLATES, row.name, row)
        monkeypatch.setitem(templates._BY_LETTERS, templates._letters(row.name), row)
    log = Log.from_traces(map(strategies.word, ["abc", "abab", "cab", "acbc", "c", "bca", "aab"]))
    tried = candidates("abc", templates=[row.name for row in rows])
    rates = declsat.align(log, Model(tuple(tried)), engine="relational").constraints
    found = declsat.discover(log, support=0.5, confidence=0)
    assert [each for each in found if each.template in rows] == list(compress(tried, rates.support >= 0.5))
    answers = pd.concat(declsat.query(log, f"{row.name}[?x, ?y]") for row in rows)
    assert dict(answers[["constraint", "support"]].values) == dict(rates[["constraint", "support"]].values)


def test_more_activities_than_a_word_has_bits():
    rng = random.Random(0)
    names = [f"a{number:02}" for number in range(70)]
    log = declsat.read_log([names, *(rng.choices(names[60:], k=rng.randrange(9)) for _ in range(12))])
    asked = {"support": 0.6, "confidence": 0.2, "activities": names[:2] + names[60:]}
    rates = declsat.align(log, Model(tuple(tried := candidates(asked["activities"]))), engine="relational").constraints
    expected = [
        each
        for each, row in zip(tried, rates.itertuples(), strict=True)
        if row.support >= 0.6 and row.confidence >= 0.2
    ]
    assert list(declsat.discover(log, prune=False, **asked)) == expected


def implications(log, constraints):
    """[i, j] says whether constraint i implies constraint j on all traces of the log."""
    holds = evaluate(log, Model(tuple(constraints))).holds.astype(np.float32)
    return holds.T @ (1 - holds) == 0


@pytest.fixture(scope="module")
def implied_by():
    """For each candidate over a, b and c, those that hold on all short traces on which it does."""
    tried = candidates("abc")
    table = implications(Log.from_traces(strategies.all_words("abcd", 6)), tried)
    return {each: set(compress(tried, row)) for each, row in zip(tried, table, strict=True)}


@pytest.mark.parametrize("rule", chosen_templates(None), ids=lambda rule: f"{rule.template.name}{rule.number}")
def test_after_one_constraint_just_its_consequences_are_dropped(rule, implied_by):
    def only(acts):
        holds = np.zeros((3,) * len(acts), dtype=bool)
        holds[acts] = True
        return holds

    rules, first = chosen_templates(None), (0, 1)[: rule.template.arity]
    pruner = Pruner(rules, 3)
    pruner.plain({rule: only(first)})
    dropped = {
        other.constraint(["abc"[act] for act in acts])
        for other in rules
        for acts in permutations(range(3), other.template.arity)
        if pruner._plain._of(other)[acts]
    }
    assert dropped == implied_by[rule.constraint(["abc"[act] for act in first])]


@settings(max_examples=100)
@given(
    WORDS, SHARES, st.none() | st.lists(st.sampled_from([*strategies.TEMPLATES, "Absence2", "Existence2"]), min_size=2)
)
def test_pruning_drops_just_what_a_kept_constraint_implies(implied_by, log, threshold, templates):
    options = {"support": threshold, "confidence": threshold, "templates": templates}
    everything, kept = (set(declsat.discover(log, prune=prune, **options)) for prune in (False, True))
    assert kept <= everything <= set().union(*(implied_by[each] for each in kept))
    assert all(implied_by[each] & kept == {each} for each in kept)


def valued_log(seed, traces):
    rng = random.Random(seed)
    return declsat.read_log(
        [
            [{"activity": rng.choice("abc"), "x": rng.randrange(3)} for _ in range(rng.randrange(6))]
            for _ in range(traces)
        ]
    )


@pytest.mark.parametrize("seed", range(6))
def test_pruning_with_conditions_loses_nothing(seed):
    log, options = valued_log(seed, 5), {"support": 0.8, "confidence": 0.7, "condition_keys": ["x"]}
    everything, kept = list(declsat.discover(log, prune=False, **options)), declsat.discover(log, **options)
    assert sum(each.activation != ALWAYS for each in kept) < sum(each.activation != ALWAYS for each in everything)
    implies = implications(valued_log(99, 1500), everything)
    assert implies[[everything.index(each) for each in kept]].any(axis=0).all()


def test_the_widest_bound_that_lifts_a_rule_is_kept():
    log = [
        [{"activity": "Order", "amount": amount}, *[{"activity": "Check"}] * (amount > 40)]
        for amount in range(0, 100, 10)
    ]
    found = declsat.discover(
        log, support=1, confidence=1, templates=["Response"], activities=["Order", "Check"], condition_keys="amount"
    )
    assert lines(found) == ["Response[Order, Check] |A.amount > 40"]


def test_many_values_are_cut_at_quantiles_or_capped_with_a_warning():
    log = [[{"activity": "a", "x": x, "id": f"n{x}"}, *[{"activity": "b"}] * (x <= 150)] for x in range(330)]
    options = {"support": 1, "confidence": 1, "templates": ["Response"], "min_activated": 2}
    assert lines(declsat.discover(log, condition_keys=["x"], **options)) == ["Response[a, b] |A.x <= 149"]
    with pytest.warns(declsat.DeclsatWarning, match="330 values"):
        assert lines(declsat.discover(log, condition_keys=["id"], **options)) == []


def test_a_discovered_model_reads_back_equal(tmp_path):
    names = ["plain", "a, b", "x|y]", "#1", ' "q" ', "?x", "7"]
    values = ["007", "a and b", True, 1.5, strategies.START, "it's", -2]
    rng = random.Random(3)
    log = [[{"activity": rng.choice(names), "the key": rng.choice(values)} for _ in range(5)] for _ in range(8)]
    found = declsat.discover(log, support=0.8, confidence=0.8, condition_keys=["the key"])
    assert any(each.activation != ALWAYS for each in found)
    found.write(tmp_path / "found.decl")
    assert declsat.read_model(tmp_path / "found.decl") == found


def test_a_real_log_agrees_with_align(shared_data):
    log = declsat.read_log(shared_data / "logs" / "sepsis.xes.gz")
    tried = candidates(log.activities)
    rates = declsat.align(log, Model(tuple(tried)), engine="relational").constraints
    reached = (rates.support >= 0.7) & (rates.confidence >= 0.5)
    expected = [each for each, passes in zip(tried, reached, strict=True) if passes]
    assert list(declsat.discover(log, support=0.7, confidence=0.5, prune=False)) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"support": 90}, "support must be a number from 0 to 1"),
        ({"confidence": float("nan")}, "confidence must be"),
        ({"min_activated": -1}, "whole number"),
        ({"templates": ["Respnse"]}, "Did you mean 'Response'"),
        ({"templates": ["Existence0"]}, "at least 1"),
        ({"activities": ["ordr"]}, "Did you mean 'order'"),
        ({"condition_keys": ["amont"]}, "Did you mean 'amount'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(declsat.OptionError, match=message):
        declsat.discover([[{"activity": "order", "amount": 1}]], **options)
