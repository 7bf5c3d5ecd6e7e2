"""Projection must never change a verdict. Long runs of equal events are where it could."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from declsat import LimitError, Log, align, limits, parse_model
from declsat.encoder.normal_form import push_down_negation
from declsat.encoder.projection import deduplication, families, projector, stutter_reduction
from declsat.encoder.projection.regions import split_at_binders
from declsat.encoder.projection.selection import Selection
from declsat.encoder.projection.view_grounding import Views
from declsat.log.events import Event, Trace
from declsat.model.templates import TEMPLATES
from declsat.model.translation import translate
from declsat.predicates.comparisons import Comparisons
from tests import naive
from tests.strategies import all_words, formula_constraints, models, word

pytestmark = pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")

RANDOM = np.random.default_rng(0)
STUTTERING = [
    Trace(
        str(case),
        tuple(
            event
            for _ in range(case % 5)
            for event in [Event(str(RANDOM.choice(list("abcd"))), None, {"x": int(RANDOM.integers(2))})]
            * int(RANDOM.integers(1, 6))
        ),
    )
    for case in range(40)
]
JOINS = """
Alternate Succession[a, b] | |same x |
Not Chain Response[a, a] | |different x |
LTLf: G(a as p -> F(b{x = p.x} as q & F c{x != q.x}))
LTLf: F(a as p & O(b as q & Y {c, d}{x = p.x + q.x}))
LTLf: G(a as p -> (X a{x = p.x} | F(b as q & X b{x = q.x})))
"""


def assert_agrees(model):
    expected = [[naive.holds(trace, constraint, model.value_order()) for constraint in model] for trace in STUTTERING]
    assert align(Log.from_traces(STUTTERING), model, verify=False).holds.tolist() == expected


def views_of(traces, rule):
    model = parse_model(rule)
    form = push_down_negation([translate(model.constraints[0])])
    selection = Selection(Comparisons(Log.from_traces(traces), model.value_order()))
    return projector.Projector(form, selection, Views()).traces(split_at_binders(form.circuit))


@settings(max_examples=80)
@given(models(formula_constraints(data=False) | formula_constraints(depth=3), max_size=3))
def test_cutting_runs_keeps_every_verdict(model):
    assert_agrees(model)


@pytest.mark.parametrize(
    "formula",
    [
        "X X X a",
        "F(a & X X X !a)",
        "F(b & Y Y Y Y true & Y Y !b)",
        "F[4] a",
        "G(a -> F[3] !b)",
        "F(a & WX F b)",
        "G F a",
    ],
)
def test_formulas_that_count_events(formula):
    assert_agrees(parse_model(f"LTLf: {formula}"))


def test_nested_joins():
    assert_agrees(parse_model(JOINS))


def test_joins_in_many_parts(monkeypatch):
    monkeypatch.setattr(projector, "_PAIRS_AT_ONCE", 7)
    assert_agrees(parse_model(JOINS))


def test_more_letters_than_an_integer_holds(monkeypatch):
    monkeypatch.setattr(stutter_reduction, "_MOST_LETTERS", 2)
    assert_agrees(parse_model(JOINS + "Response[{a, c}, b] |A.x = 0 or A.x > 4 | |"))


def test_colliding_hashes_cost_only_time(monkeypatch):
    monkeypatch.setattr(deduplication, "_mixed", lambda columns: np.zeros(len(columns[0]), dtype=np.uint64))
    assert_agrees(parse_model(JOINS + "Chain Response[a, b]"))


@given(st.lists(st.tuples(st.integers(0, 1), st.lists(st.integers(0, 1), max_size=2)), max_size=12))
def test_just_the_equal_sequences_share_a_representative(sequences):
    tags = np.array([tag for tag, _ in sequences], dtype=np.int64)
    owners = np.array([owner for owner, (_, items) in enumerate(sequences) for _ in items], dtype=np.int64)
    found = deduplication.find_representatives(
        tags, owners, [np.array([x for _, items in sequences for x in items], dtype=np.int64)]
    )
    assert [sequences[each] for each in found] == sequences
    assert len(set(found)) == len({(tag, tuple(items)) for tag, items in sequences})


@pytest.mark.parametrize(
    ("rule", "count"),
    [("Existence[a]", 2), ("Choice[a, b]", 4), ("Absence3[a]", 4), ("Response[a, b]", 11), ("Init[a]", 4)],
)
def test_few_views_remain(rule, count):
    assert len(set(views_of(all_words("abc", 5), rule).views)) == count


def test_a_long_trace_leaves_a_short_view():
    (view,) = views_of([word("ac" * 5000 + "b")], "Response[a, b]").views
    assert view.length == 2


@pytest.mark.parametrize("name", TEMPLATES)
def test_families_have_the_verdicts_of_their_members(name, monkeypatch):
    monkeypatch.setattr(projector, "_PAIRS_AT_ONCE", 300)
    monkeypatch.setattr(families, "_VERDICTS_AT_ONCE", 5 * len(STUTTERING))
    is_binary = TEMPLATES[name].arity == 2
    arguments = ["a, b", "b, a", "a, a", "a, c", "z, b", "d, z"] if is_binary else "abz"
    fields = ["", "|A.x = 1 |T.x = 0 or T.x > 3 |", "| |same x |"] if is_binary else ["", "|not A.x = 1 |"]
    if "Choice" in name:
        fields.pop()
    model = parse_model("\n".join(f"{name}[{each}] {rest}" for each in arguments for rest in fields))
    result, order = align(Log.from_traces(STUTTERING), model, verify=False), model.value_order()
    for found, judge in ((result.holds, naive.holds), (result.activated, naive.activated)):
        assert found.tolist() == [[judge(trace, constraint, order) for constraint in model] for trace in STUTTERING]


def test_the_limit_on_clauses_names_the_member_and_the_case(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CLAUSES_PER_TRACE", 100)
    log = Log.from_traces([word("ab", "short"), word("cd" * 40, "long")])
    with pytest.raises(LimitError, match=r"case 'long' .* against Response\[c, d\]"):
        align(log, parse_model("Response[a, b]\nResponse[c, d]\nResponse[b, a]"))


@pytest.mark.parametrize(
    ("formula", "width"),
    [
        ("G(a -> X b) & G(b -> Y a)", 2),
        ("F(!a & !b & X(!a & !b)) | G(!a -> WX b)", 2),
        ("F(a & WX false) <-> F(!b & !Y true)", 2),
        ("F a & G !b", 1),
        ("F(Y a & X b)", None),
        ("F(a & X X b)", None),
        ("F(a & X F b)", None),
        ("F H(a | X b)", None),
    ],
)
def test_locally_testable_formulas(formula, width):
    model, words = parse_model(f"LTLf: {formula}"), all_words("abc", 6)
    assert split_at_binders(push_down_negation([model[0].formula]).circuit).window_width == width
    expected = [[naive.holds(trace, model[0], model.value_order())] for trace in words]
    assert align(Log.from_traces(words), model, verify=False).holds.tolist() == expected
