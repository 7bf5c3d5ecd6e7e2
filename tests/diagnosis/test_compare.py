import random
from datetime import timedelta
from itertools import accumulate, product

import pytest
from hypothesis import given, settings

import declsat
from declsat.log.log import Log
from declsat.model.model import Model
from declsat.model.templates import TEMPLATES
from declsat.relational.evaluator import evaluate
from tests import naive, strategies

pytestmark = pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")

SHORT = Log.from_traces(strategies.all_words("abcd", 6))
RELATIONS = {(0, 0): "equivalent", (0, 1): "stricter", (1, 0): "looser", (1, 1): "incomparable"}


def compare(first, second, **options):
    return declsat.compare(declsat.parse_model(first), declsat.parse_model(second), timeout=None, **options)


def accepts(model, trace):
    return all(naive.holds(trace, each, model.value_order()) for each in model)


def random_rule(rng):
    template = rng.choice(list(TEMPLATES.values()))
    count = rng.choice("12") if template.counts else ""
    return f"{template.name}{count}[{', '.join(rng.sample('abc', template.arity))}]"


@pytest.mark.parametrize("vacuous", ["satisfied", "violated"])
def test_it_agrees_with_enumerating_short_traces(vacuous):
    rng, seen = random.Random(vacuous), set()
    for _ in range(120):
        shared = [random_rule(rng) for _ in range(rng.randrange(4))]
        first, second = ("\n".join(shared + [random_rule(rng) for _ in range(rng.randrange(2))]) for _ in range(2))
        found = compare(first, second, vacuous=vacuous)
        one, other = (evaluate(SHORT, each, vacuous=vacuous).holds.all(axis=1) for each in (found.first, found.second))
        differences = [(one & ~other).any(), (other & ~one).any()]
        traces = [found.only_first, found.only_second]
        assert [trace is not None and len(trace) <= 6 for trace in traces] == differences, (first, second)
        assert found.relation == RELATIONS[tuple(trace is not None for trace in traces)]
        seen.add(found.relation)
    assert seen == set(RELATIONS.values())


def test_with_values_and_windows_it_agrees_with_enumerating_short_traces():
    steps = list(product("ab", (0, 1, 2), (1, 2, 3)))
    traces = []
    for chosen in (each for length in range(4) for each in product(steps, repeat=length)):
        times = (strategies.START + timedelta(minutes=total) for total in accumulate(step[2] for step in chosen))
        events = (declsat.Event(name, time, {"x": x}) for (name, x, _), time in zip(chosen, times, strict=True))
        traces.append(declsat.Trace("1", tuple(events)))
    log, rng, seen = Log.from_traces(traces), random.Random(0), set()
    fields = (["", "A.x > 0", "A.x > 1"], ["", "same x", "T.x >= A.x", "T.x > A.x"], ["", "0,1,m", "0,2,m", "2,3,m"])
    for _ in range(40):
        template = rng.choice(["Response", "Precedence", "Not Response", "Chain Response", "Responded Existence"])
        texts = [f"x: integer between 0 and 2\n{template}[a, b] |" + " |".join(map(rng.choice, fields)) for _ in "12"]
        found = compare(*texts)
        one, other = (evaluate(log, each).holds[:, 0] for each in (found.first, found.second))
        assert found.relation == RELATIONS[(one & ~other).any(), (other & ~one).any()], texts
        seen.add(found.relation)
    assert len(seen) >= 3


@settings(max_examples=25)
@given(strategies.template_constraints(), strategies.template_constraints())
def test_with_data_and_time_each_difference_replays(one, other):
    first, second = (Model(rules, hierarchies=strategies.HIERARCHIES) for rules in ((one,), (one, other)))
    found = declsat.compare(first, second, timeout=5)
    assert found.only_second is None
    if found.only_first is not None:
        assert accepts(first, found.only_first)
        assert not accepts(second, found.only_first)
        assert found.violated_in_second == (1,)


@pytest.mark.parametrize(
    ("first", "second", "relation"),
    [
        ("Succession[a, b]", "Precedence[a, b]\nResponse[a, b]", "equivalent"),
        ("Response[a, b]\nResponse[b, c]", "Response[a, c]", "stricter"),
        ("Response[a, b] |A.x > 10", "Response[a, b] |A.x > 5", "looser"),
        ("Response[a, b] | |same x", "Response[a, b]", "stricter"),
        ("Response[a, b] | | |0,2,h", "Response[a, b] | | |1,3,h", "incomparable"),
        ("Response[a, b] | | |0,2,h", "Response[a, b] | | |0,120,m", "equivalent"),
        ("Response[a, b] | | |0,2,bd", "Response[a, b] | | |0,1,bd", "looser"),
        ("Chain Response[a, b]", "Alternate Response[a, b]", "stricter"),
        ("Absence[a] |A.x > 1", "Absence[a] |A.x > 1 and A.x > 0;7", "equivalent"),
        ("Absence[a] |count(all b) > 1", "Absence[a] |count(all b) > 2", "stricter"),
        ("Absence[a] |A.time:timestamp - A.start > 2h", "Absence[a] |A.time:timestamp - A.start > 3h", "stricter"),
        ("# rule one\nInit[a]", "# rule other: The same\nInit[a];2", "equivalent"),
        ("", "", "equivalent"),
    ],
)
def test_relations(first, second, relation):
    assert compare(first, second).relation == relation


def test_a_domain_counts_only_if_both_declare_it():
    domain, one, other = "x: integer between 0 and 9\n", "Absence[a] |A.x > 4", "Absence[a] |A.x >= 5"
    both = compare(domain + one, domain + other)
    assert (both.relation, len(both.notes)) == ("equivalent", 1)
    assert compare(domain + one, other).relation == "stricter"


def test_one_rule_under_two_hierarchies_is_not_called_equivalent():
    rule = "\nExistence[a] |A.role <= staff"
    assert compare(f"hierarchy r: nurse < staff{rule}", f"hierarchy r: guest < staff{rule}").relation != "equivalent"


def test_rules_on_other_cases_are_not_decided_by_a_log_of_one():
    found = compare("Absence2[a]", "Absence[a] |count(all a in log) > 1")
    assert found.relation == "unknown"
    assert "other cases" in found.notes[0]


def test_without_time_the_relation_is_unknown():
    found = declsat.compare(declsat.parse_model("Init[a]"), declsat.parse_model("End[a]"), timeout=1e-9)
    assert (found.relation, len(found.notes)) == ("unknown", 2)
