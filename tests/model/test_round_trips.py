"""Printing any model, or the translation of any constraint, gives text that reads back equal."""

from datetime import UTC, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from declsat import parse_model
from declsat.model import conditions as c
from declsat.model.constraints import FormulaConstraint, TemplateConstraint
from declsat.model.formulas import Apply, AtLeast, Atom, Bind, Operator, Truth
from declsat.model.model import Enumeration, Model, Range
from declsat.model.templates import TEMPLATES, Kind
from declsat.model.translation import translate
from declsat.model.windows import UNITS, Window
from declsat.values import Comparator

pytestmark = pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")

AWKWARD = [
    *"abXFGUABT5 ,|][}{)(;#:\"'\\<>=!&-+*/.?$\n\t“é",
    *["and", "or", "not", "is", "in", "as", "same", "true", "within", "A.", "::", "//", "->", "2024-01-01", "x-5"],
    *["activity", "bind", "trace", "LTLf", "integer between", "Response", "\\u{41}", "e5", "GF", "\u2028"],
]
names = st.one_of(st.lists(st.sampled_from(AWKWARD), max_size=4).map("".join), st.text(max_size=3))
numbers = st.integers(-(2**70), 2**70) | st.floats(allow_nan=False, allow_infinity=False)
dates = st.datetimes(timezones=st.sampled_from([UTC, timezone(timedelta(hours=-5, minutes=-30))]))
values = st.one_of(names, numbers, st.booleans(), dates)
constants = values.map(c.Constant)
comparators = st.sampled_from(Comparator)
amounts = st.integers(0, 10**6) | st.floats(0, 1e20)
windows = st.builds(
    lambda ends, unit: Window(*sorted(ends), unit),
    st.tuples(amounts, amounts),
    st.sampled_from(sorted(UNITS)),
)


def tuples(items, least=1):
    return st.lists(items, min_size=least, max_size=3, unique=True).map(tuple)


def conditions(*events):
    attributes = st.builds(c.Attribute, st.sampled_from(events), names)
    terms = st.recursive(
        attributes | constants,
        lambda inner: st.builds(c.Arithmetic, inner, st.sampled_from("+-*/"), inner),
        max_leaves=3,
    )
    pairs = st.tuples(terms, terms)
    tests = st.one_of(
        st.builds(c.Comparison, attributes, comparators, terms),
        st.builds(c.Comparison, terms, comparators, terms),
        st.builds(c.Membership, terms, tuples(constants), st.booleans()),
        st.builds(c.ProductComparison, pairs, comparators, pairs),
    ).filter(c.events_in)
    if c.SELF in events:
        tests |= st.builds(c.Within, st.sampled_from([event or None for event in events]), windows)
    return st.just(c.ALWAYS) | st.recursive(
        tests,
        lambda inner: st.one_of(
            st.builds(c.Not, inner), st.builds(c.all_of, inner, inner), st.builds(c.any_of, inner, inner)
        ),
        max_leaves=3,
    )


ON_ACTIVATION, ON_TARGET, ON_BOTH = conditions("A"), conditions("T"), conditions("A", "T")
ATOMS = {bound: st.builds(Atom, tuples(names), conditions(c.SELF, *bound)) for bound in ("", "p", "pq")}
ARITY = dict.fromkeys(Operator, 1) | {Operator(sign): 2 for sign in ("&", "|", "->", "<->", "U", "R", "W", "S")}


@st.composite
def formulas(draw, bound="", depth=3):
    shape = draw(st.sampled_from(["atom", "truth", "apply", "apply", "bind", "count"] if depth else ["atom"]))
    if shape == "apply":
        operator = draw(st.sampled_from(Operator))
        return Apply(operator, tuple(draw(formulas(bound, depth - 1)) for _ in range(ARITY[operator])))
    if shape == "bind" and len(bound) < 2:
        inside = "pq"[: len(bound) + 1]
        operator = draw(st.sampled_from([Operator.AND, Operator.IMPLIES]))
        return Bind(draw(ATOMS[bound]), inside[-1], operator, draw(formulas(inside, depth - 1)))
    if shape == "count":
        return AtLeast(draw(st.integers(1, 9)), draw(formulas(bound, depth - 1)))
    return Truth(draw(st.booleans())) if shape == "truth" else draw(ATOMS[bound])


@st.composite
def templates(draw):
    template = draw(st.sampled_from(list(TEMPLATES.values())))
    is_binary = template.arity == 2
    return TemplateConstraint(
        template,
        draw(tuples(names)),
        draw(tuples(names)) if is_binary else (),
        draw(st.sampled_from([0, 1, 2, 5, 10_000])) if template.counts else 1,
        draw(ON_ACTIVATION),
        draw(ON_BOTH if template.kind is Kind.RELATION else ON_TARGET) if is_binary else c.ALWAYS,
        draw(st.none() | windows),
        draw(st.just(1) | amounts),
    )


@given(templates())
@settings(max_examples=150)
def test_a_template_and_its_translation_read_back_equal(constraint):
    assert parse_model(str(constraint)).constraints == (constraint,)
    assert parse_model(f"LTLf: {constraint.to_ltlf()}")[0].formula == translate(constraint)
    assert "\n" not in str(constraint)


@given(formulas(), amounts)
@settings(max_examples=150)
def test_a_formula_reads_back_equal(formula, weight):
    constraint = FormulaConstraint(formula, weight)
    assert parse_model(str(constraint)).constraints == (constraint,)


@given(
    st.builds(
        Model,
        st.lists(templates(), max_size=1).map(tuple),
        tuples(names, least=0),
        st.dictionaries(names, tuples(names, least=0), max_size=2),
        st.dictionaries(
            names,
            st.builds(Enumeration, tuples(values)) | st.sampled_from([Range(-3, 9, True), Range(1e-9, 2.5, False)]),
            max_size=2,
        ),
    ),
    names,
    tuples(names, least=2),
)
@settings(max_examples=100)
def test_a_model_with_declarations_reads_back_equal(model, hierarchy, members):
    model = model.with_hierarchy(hierarchy, [(child, members[-1]) for child in members[:-1]])
    assert parse_model(model.to_decl()) == model
