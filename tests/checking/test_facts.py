from itertools import product

from hypothesis import given, settings

from declsat import Log, ground_facts, herbrand_universe, parse_model
from declsat.checking.facts import CoveringPair, EventFact
from declsat.log.events import Event, Trace
from declsat.model.model import Model
from declsat.values import Relation, kind_of
from tests.strategies import HIERARCHIES, START, logs, missing_modes, word

LOG = Log.from_traces(
    [Trace("7", (Event("Ship it", START, {"n": 7}), Event("b", None, {"n": 0.5, "ok": True})), {"by": "x\ny"})]
)


def test_facts_as_lines():
    assert list(map(str, ground_facts(LOG))) == [
        r'Ship it("7", 0, time:timestamp=2024-01-01, n=7, case:by="x\u{a}y")',
        r'b("7", 1, n=0.5, ok=true, case:by="x\u{a}y")',
        "0.5 < 7",
    ]


def test_the_universe_holds_each_constant_once():
    universe = herbrand_universe(LOG, parse_model("Absence[b] |A.n > 1 or A.n = 7.0 or A.n in (9, 10) |"))
    assert list(map(repr, universe)) == list(map(repr, ["7", 0, 1, True, 0.5, 7, 9, 10, "x\ny", START]))


def test_a_hierarchy_gives_only_its_covering_pairs():
    model = parse_model("hierarchy h: a < b < d\nhierarchy h: a < c < d\nhierarchy h: a < d")
    assert sorted(fact for fact in ground_facts([["x"]], model) if isinstance(fact, CoveringPair)) == [
        ("a", "b"),
        ("a", "c"),
        ("b", "d"),
        ("c", "d"),
    ]


def test_cases_of_one_name_stay_apart():
    log = Log.from_traces([word("a", case) for case in ("1", "1", "1#2", "1")])
    assert [fact.case for fact in ground_facts(log)] == ["1", "1#3", "1#2", "1#4"]


@settings(max_examples=40)
@given(logs(max_traces=3), missing_modes)
def test_the_pairs_are_those_that_cover(log, missing):
    model = Model(hierarchies=HIERARCHIES)
    order, facts = model.value_order(missing), list(ground_facts(log, model, missing=missing))
    events = [fact for fact in facts if isinstance(fact, EventFact)]
    assert len(events) == log.event_count

    def keyed(value):
        return kind_of(value), value

    def below(x, y):
        return (x[0] is y[0] or x[1] is None) and order.relate(x[1], y[1]) is Relation.LESS

    listed = [value for fact in events for value in fact.values.values()]
    listed += [value for trace in log for value in trace.attributes.values()]
    values = set(map(keyed, [*listed, *order.ancestors, *([None] if missing == "bottom" else [])]))
    covering = {
        (x, y)
        for x, y in product(values, repeat=2)
        if below(x, y) and not any(below(x, z) and below(z, y) for z in values)
    }
    assert {tuple(map(keyed, fact)) for fact in facts if isinstance(fact, CoveringPair)} == covering
    assert values <= set(map(keyed, herbrand_universe(log, model, missing=missing)))
