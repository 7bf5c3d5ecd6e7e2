"""The short cuts for wide models without conditions give what the long ways give."""

from itertools import permutations

from declsat import parse_model
from declsat.log.log import Log
from declsat.model.templates import TEMPLATES
from declsat.relational import plain
from declsat.relational.evaluator import evaluate
from tests import naive, strategies

LINES = [
    *(f"{name}[{a}, {b}]" for name, row in TEMPLATES.items() if row.arity == 2 for a, b in permutations("abz", 2)),
    *(
        f"{name}[{a}]"
        for name in ("Init", "End", "Existence", "Existence2", "Absence", "Absence3", "Exactly2")
        for a in "abz"
    ),
]


def test_templates_decided_together_give_the_naive_verdicts(monkeypatch):
    monkeypatch.setattr(plain, "_CELLS_AT_ONCE", 500)
    model, traces = parse_model("\n".join(LINES)), strategies.all_words("abc", 4)
    log, order = Log.from_traces(traces), model.value_order()
    assert sum(len(positions) for positions, *_ in plain.plain_verdicts(log, model)) > len(model) / 2
    found = evaluate(log, model)
    assert found.holds.tolist() == [[naive.holds(trace, each, order) for each in model] for trace in traces]
    assert found.activated.tolist() == [[naive.activated(trace, each, order) for each in model] for trace in traces]


def test_plain_lines_read_as_they_do_with_a_weight():
    lines = [*LINES, "Existence[a, 2]", "Response[a (b) c,d/e.1] | |", "exactly1[3]", "Response [a - b, 7] |||"]
    quick, slow = (parse_model("\n".join(line + end for line in lines), dialect="rum") for end in ("", ";1"))
    assert quick == slow
    assert [each.line for each in quick] == [each.line for each in slow]
