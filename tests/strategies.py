"""Hypothesis strategies over a small world, so that conditions often hold and often do not."""

from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import product

from hypothesis import strategies as st

from declsat.log.events import Event, Trace
from declsat.log.log import Log
from declsat.model import conditions as c
from declsat.model.constraints import FormulaConstraint, TemplateConstraint
from declsat.model.formulas import Apply, AtLeast, Atom, Bind, Operator, Truth
from declsat.model.model import Model
from declsat.model.templates import TEMPLATES, Kind
from declsat.model.windows import Window
from declsat.values import Comparator

START = datetime(2024, 1, 1, tzinfo=UTC)
ACTIVITIES = ("a", "b", "c")
HIERARCHIES = {"role": (("nurse", "clinician"), ("doctor", "clinician"), ("clinician", "staff"))}
VALUES = {
    "x": (0, 1, 2, 3),
    "role": ("nurse", "doctor", "clinician", "staff", "guest"),
    "mixed": (1, 1.5, "1", "01", "u", True, "true", START, 2**53, 2**53 + 1),
}
UNARY = [Operator(sign) for sign in ("!", "X", "WX", "F", "G", "Y", "O", "H")]
BINARY = [Operator(sign) for sign in ("&", "|", "->", "<->", "U", "R", "W", "S")]

missing_modes = st.sampled_from(["false", "bottom"])
weights = st.sampled_from([1, 1, 2, 0, 0.5, 0.1])
windows = st.sampled_from(
    [Window(0, 0, "s"), Window(0, 1, "m"), Window(1, 2, "m"), Window(0.5, 3, "m"), Window(0, 1, "d")]
)
branches = st.sampled_from([("a",), ("b",), ("a",), ("b",), ("c",), ("a", "b"), ("b", "c")])

_keys = st.sampled_from(["x", "x", "role", "mixed"])
_comparators = st.sampled_from(Comparator)
_payloads = st.sampled_from(
    [
        {key: value for key, value in zip(VALUES, values, strict=True) if value is not None}
        for values in product(*((None, *values) for values in VALUES.values()))
    ]
)


def word(activities, case="1"):
    """A trace without data: `word("aab")`."""
    return Trace(case, tuple(map(Event, activities)))


def all_words(alphabet, longest):
    return [word(letters) for length in range(longest + 1) for letters in product(alphabet, repeat=length)]


@st.composite
def traces(draw, max_length=6):
    """Timestamps may be equal, missing or run backwards; any value may be missing or come from the case."""
    steps = st.tuples(st.sampled_from(ACTIVITIES), st.sampled_from([1, 1, 0, 2, -1, None]), _payloads)
    minute, events = 0, []
    for activity, step, payload in draw(st.lists(steps, max_size=max_length)):
        minute += step or 0
        events.append(Event(activity, None if step is None else START + timedelta(minutes=minute), payload))
    return Trace(draw(st.sampled_from("123")), tuple(events), draw(st.sampled_from([{}, {}, {"x": 1}])))


def logs(max_traces=6, max_length=6):
    return st.lists(traces(max_length), max_size=max_traces).map(Log.from_traces)


@st.composite
def _tests(draw, events):
    def attribute(key):
        return c.Attribute(draw(st.sampled_from(events)), key)

    def constant(key):
        return c.Constant(draw(st.sampled_from(VALUES[key])))

    key, comparator = draw(_keys), draw(_comparators)
    first, last = c.Attribute(events[0], key), c.Attribute(events[-1], key)
    shapes = [
        lambda: c.Comparison(attribute(key), comparator, constant(key)),
        lambda: c.Comparison(first, comparator, attribute(draw(_keys))),
        lambda: c.Membership(attribute(key), (constant(key), constant(key)), draw(st.booleans())),
        lambda: c.Comparison(last, comparator, c.Arithmetic(first, draw(st.sampled_from("+-*/")), constant("x"))),
        lambda: c.ProductComparison(
            (attribute("role"), attribute("x")), comparator, (constant("role"), attribute("x"))
        ),
    ]
    if len(events) > 1:
        shapes += [
            lambda: c.Comparison(first, Comparator.EQ, last),
            lambda: c.Comparison(attribute(key), comparator, last),
        ]
    return draw(st.sampled_from(shapes))()


@cache
def conditions(*events):
    """Conditions that read the named events: `conditions("A", "T")`."""
    tests = _tests(events)
    literals = st.one_of(tests, tests, tests.map(c.Not))
    both = st.builds(c.all_of, literals, literals)
    return st.one_of(tests, literals, both, st.builds(c.any_of, both | literals, literals), both.map(c.Not))


@st.composite
def template_constraints(draw, data=True, weighted=False, templates=tuple(TEMPLATES)):
    """With `data=False` there are no conditions or windows."""

    def field(*events):
        return draw(st.just(c.ALWAYS) | conditions(*events)) if data and draw(st.booleans()) else c.ALWAYS

    template = TEMPLATES[draw(st.sampled_from(templates))]
    correlation = c.ALWAYS
    if template.kind is Kind.RELATION and data:
        correlation = draw(conditions("A", "T")) if draw(st.booleans()) else field("T")
    elif template.arity == 2:
        correlation = field("T")
    return TemplateConstraint(
        template,
        draw(branches),
        draw(branches) if template.arity == 2 else (),
        draw(st.sampled_from([1, 2, 3, 4])) if template.counts else 1,
        field("A"),
        correlation,
        draw(st.none() | windows) if data else None,
        draw(weights) if weighted else 1,
    )


@st.composite
def _atoms(draw, data, bound):
    parts = []
    if data and draw(st.integers(0, 3)) >= (1 if bound else 3):
        parts.append(draw(conditions(*bound, c.SELF)))
    if data and draw(st.integers(0, 5)) == 5:
        parts.append(c.Within(draw(st.sampled_from([*bound, None])), draw(windows)))
    return Atom(draw(branches), c.all_of(*parts))


@st.composite
def formulas(draw, data=True, depth=4, bound=()):
    """Formulas of every operator. With data, atoms have conditions, and read the events bound around them."""

    def operand(names=bound):
        return draw(formulas(data, depth - 1, names))

    def bind():
        name = draw(st.sampled_from("pq"))  # The same name may be bound again, inside.
        operator = draw(st.sampled_from([Operator.AND, Operator.IMPLIES]))
        return Bind(draw(_atoms(data, bound)), name, operator, operand(tuple(sorted({*bound, name}))))

    leaves = [lambda: draw(_atoms(data, bound))] * 5 + [lambda: Truth(draw(st.booleans()))]
    branching = [
        *[lambda: Apply(draw(st.sampled_from(UNARY)), (operand(),))] * 6,
        *[lambda: Apply(draw(st.sampled_from(BINARY)), (operand(), operand()))] * 5,
        *[bind] * (4 if data else 0),
        lambda: AtLeast(draw(st.integers(1, 3)), operand()),
    ]
    return draw(st.sampled_from(leaves[-3:] + branching if depth else leaves))()


def formula_constraints(data=True, weighted=False, depth=4):
    return st.builds(FormulaConstraint, formulas(data, depth), weights if weighted else st.just(1))


def constraints(data=True, weighted=False):
    return template_constraints(data, weighted) | formula_constraints(data, weighted, depth=3)


def models(of=None, max_size=4):
    """Models of constraints drawn from `of`, with the role hierarchy."""
    members = constraints(weighted=True) if of is None else of
    return st.lists(members, max_size=max_size).map(lambda drawn: Model(tuple(drawn), hierarchies=HIERARCHIES))
