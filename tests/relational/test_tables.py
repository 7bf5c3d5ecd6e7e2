import pandas as pd
import pytest

import declsat
from declsat.predicates.sorted_values import SortedValues
from declsat.relational.evaluator import evaluate

LOG = [list("aaab"), list("bbbba"), list("cbcbc")]


def test_count_template_includes_zero_counts():
    counts = declsat.tables(LOG).count_template
    assert counts.groupby("act")["count"].agg(list).to_dict() == {"a": [3, 1, 0], "b": [1, 4, 2], "c": [0, 0, 3]}
    assert counts.trace.tolist() == [0, 1, 2] * 3


@pytest.mark.parametrize("column", ["next", "prev"])
def test_act_links_neighbours_by_row_number(column):
    expected = {"next": "2 3 5 - - 7 8 9 4 13 14 10 11 -", "prev": "- 1 2 9 3 - 6 7 8 12 13 - 10 11"}[column]
    assert " ".join("-" if row is pd.NA else str(row) for row in declsat.tables(LOG).act[column]) == expected


def test_act_is_sorted_by_activity_trace_and_position():
    assert declsat.tables([list("bab"), [], ["a"]]).act[["act", "trace", "time"]].values.tolist() == [
        ["a", 0, 0.5],
        ["a", 2, 0],
        ["b", 0, 0],
        ["b", 0, 1],
    ]


def test_attribute_is_sorted_by_activity_and_value():
    events = [("b", 3), ("a", 10), ("a", None), ("a", "u"), ("a", 2.5), ("b", 1)]
    tables = declsat.tables([[{"activity": name, "amount": amount} for name, amount in events]])
    expected = [["a", 2.5, 4], ["a", 10, 1], ["a", "u", 3], ["b", 1, 6], ["b", 3, 5]]
    assert tables.attribute("amount").values.tolist() == expected
    with pytest.raises(declsat.OptionError, match="Did you mean 'amount'"):
        tables.attribute("amont")


@pytest.mark.filterwarnings("ignore:the log has no cases")
def test_an_empty_log_has_empty_tables():
    tables = declsat.tables([])
    assert (len(tables.act), len(tables.count_template), len(tables.attribute("concept:name"))) == (0, 0, 0)


def test_a_shared_predicate_is_computed_once(monkeypatch):
    calls, passing = [], SortedValues.passing
    monkeypatch.setattr(SortedValues, "passing", lambda self, test: calls.append(test) or passing(self, test))
    model = declsat.parse_model(
        "Existence[a] |A.x > 1\nResponse[a, b] |A.x > 1 |T.x > 1\nPrecedence[a, b] | |T.x > 1\nLTLf: F a{x > 1}"
    )
    log = declsat.read_log([[{"activity": "a", "x": 2}, {"activity": "b", "x": 1}]])
    assert evaluate(log, model).holds.tolist() == [[True, False, True, True]]
    assert len(calls) == 1
