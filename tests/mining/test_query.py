from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import declsat
from declsat.model.model import Model
from tests import strategies

LOG = [list("aaab"), list("bbbba"), list("cbcbc")]


def test_rows_come_best_first():
    frame = declsat.query(LOG, "Response[?x, b]")
    assert list(frame.columns) == ["constraint", "x", "support", "confidence"]
    assert frame[["x", "support", "confidence"]].values.tolist() == [["a", 2 / 3, 0.5], ["c", 2 / 3, 0]]
    assert declsat.query(LOG, "Response[?x, b]", confidence=0.5).x.tolist() == ["a"]
    assert declsat.query(LOG, "Response[?x, b]", support=0.7).empty


def test_columns_follow_the_pattern_whichever_argument_activates():
    best = declsat.query([list("ab"), list("a")], "Precedence[?first, ?then]").iloc[0]
    assert (best["first"], best["then"], best.confidence) == ("a", "b", 1)


@pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")
@settings(max_examples=150)
@given(strategies.logs(), strategies.template_constraints(), strategies.missing_modes)
def test_every_row_has_the_rates_that_align_gives(log, constraint, missing):
    pattern = replace(constraint, first=("?x",), second=("?y",) if constraint.second else ())
    frame = declsat.query(log, str(pattern), missing=missing, hierarchies=strategies.HIERARCHIES)
    count = len(log.activities)
    assert len(frame) == (count * (count - 1) if constraint.second else count)
    filled = [replace(pattern, first=(row.x,), second=(row.y,) if pattern.second else ()) for row in frame.itertuples()]
    model = Model(tuple(filled), hierarchies=strategies.HIERARCHIES)
    rates = declsat.align(log, model, engine="relational", missing=missing).constraints
    assert frame.constraint.tolist() == rates.constraint.tolist()
    for column in ("support", "confidence"):
        np.testing.assert_array_equal(frame[column], rates[column])


def test_formulas_and_branches_take_placeholders():
    assert declsat.query(LOG, "LTLf: G(?x -> X ?y)", support=0.6)[["x", "y"]].values.tolist() == [
        ["c", "a"],
        ["c", "b"],
    ]
    assert declsat.query(LOG, "Init[{?x, a}]", support=0.6).x.tolist() == ["b", "c"]


def test_a_pattern_without_placeholders_is_its_only_candidate():
    assert declsat.query(LOG, "Existence[a]").support.tolist() == [2 / 3]


def test_an_unknown_activity_gets_a_warning_but_a_placeholder_does_not():
    with pytest.warns(declsat.DeclsatWarning) as warnings:
        declsat.query(LOG, "Response[?x, bb]")
    assert ["'bb'" in str(each.message) for each in warnings] == [True]


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("", "this has 0"),
        ("Init[?x]\nEnd[?x]", "this has 2"),
        ("Init[?support]", "column"),
        ("Init[?x", "never closed"),
    ],
)
def test_bad_patterns(pattern, message):
    with pytest.raises(declsat.ModelError, match=message):
        declsat.query(LOG, pattern)


def test_too_many_candidates_are_refused():
    with pytest.raises(declsat.LimitError, match="fewer placeholders"):
        declsat.query([[str(number) for number in range(40)]], "LTLf: F ?a & F ?b & F ?c & F ?d")


def test_aggregates_take_placeholders():
    assert declsat.query(LOG, "Absence[b] |count(all ?x) > 2")[["x", "support"]].values.tolist() == [
        ["a", 2 / 3],
        ["c", 2 / 3],
    ]
    assert declsat.query(LOG, "Existence[?x] |count(all ?x in log) = 3", support=0.1).x.tolist() == ["c"]
