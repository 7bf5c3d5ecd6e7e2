from datetime import UTC, datetime

from declsat import Event, Trace, parse_model, read_log
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.costs import Costs
from declsat.edits.survey import LogSurvey
from declsat.engines.anytime import upper_bound


def test_free_insertions_do_not_keep_a_repair_from_being_found():
    model = parse_model("Not Chain Response[{a, b}, a] | | |0,1,m\nAlternate Precedence[b, a]\nEnd[b] | |0,1,m")
    steps = zip("aaab", (1, 2, 4, 5), strict=True)
    trace = Trace("1", tuple(Event(name, datetime(2024, 1, 1, 0, minute, tzinfo=UTC)) for name, minute in steps))
    survey = LogSurvey(read_log([trace]), model, model.value_order())
    compiled = CompiledModel(survey.problem(Costs.of([1, 1, 1], insert={"a": 4, "b": 0}, delete={"a": 1, "b": 3})))
    plan = upper_bound(compiled, survey.case(0), range(3), None, lower_bound=3)
    assert compiled.cost_of(survey.case(0), plan) == 3
