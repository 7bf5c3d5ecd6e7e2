import json
import pickle
from datetime import timedelta

import pytest

from declsat import LimitError, Log, OptionError, align, alignment_cost, encode, limits, parse_model
from declsat.encoder.projection.view_grounding import ViewGrounder
from declsat.log.events import Event, Trace
from tests.encoder.optima import optimum
from tests.strategies import START, word

pytestmark = pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")
either_engine = pytest.mark.parametrize("engine", ["maxsat", "relational"])

LOG = Log.from_traces([word("ab", "ok"), word("ba", "late"), word("c", "idle"), word("", "empty")])
MODEL = parse_model("Response[a, b] | | |;3\nInit[a]")


@either_engine
def test_the_document(engine):
    document = align(LOG, MODEL, engine=engine).to_dict()
    assert json.loads(json.dumps(document, allow_nan=False)) == document
    assert document["traces"] == [
        {"case": "ok", "cost": 0, "fitness": 1, "violated": []},
        {"case": "late", "cost": 4, "fitness": 0, "violated": [0, 1]},
        {"case": "idle", "cost": 1, "fitness": 0.75, "violated": [1]},
        {"case": "empty", "cost": 1, "fitness": 0.75, "violated": [1]},
    ]
    assert [list(row.values())[1:] for row in document["constraints"]] == [
        [3, 3, 2, 1, 0.75, 0.5, None, None],
        [1, 1, 0, 3, 0.25, 0.25, None, None],
    ]
    expected = {"cases": 4, "events": 5, "conforming": 1, "cost": 6, "fitness": 0.625, "verified": engine == "maxsat"}
    assert expected.items() <= document["summary"].items()


def test_the_frames():
    result = align(LOG, MODEL)
    assert list(result.traces) == ["case", "cost", "fitness", "violated"]
    assert (
        " ".join(result.constraints)
        == "constraint weight satisfied vacuous violated support confidence name description"
    )
    assert list(result.violations)[:6] == ["case", "constraint", "position", "activity", "timestamp", "reason"]
    assert result.violations.case.tolist() == ["late", "late", "idle", "empty"]
    assert result.violations.position[0] == 1
    assert set(result.conforming()["case:concept:name"]) == {"ok"}
    assert {"late", "idle"} <= set(result.deviating()["case:concept:name"]) <= {"late", "idle", "empty"}


@either_engine
def test_vacuous_constraints_can_count_as_violated(engine):
    result = align(LOG, MODEL, engine=engine, vacuous="violated")
    assert result.traces.cost.tolist() == [0, 4, 4, 4]
    assert result.constraints.iloc[0].tolist()[2:7] == [1, 2, 3, 0.25, 0.5]


def test_confidence_is_undefined_without_activations():
    assert align([["b"]], MODEL).to_dict()["constraints"][0]["confidence"] is None


def test_fractional_weights_add_up_exactly():
    model = parse_model("Existence[a] | |;0.1\nExistence[b] | |;0.2\nExistence[c] | |;0.7")
    assert alignment_cost(["c"], model) == 0.3
    assert align([["c"]] * 10, model).cost == 3


def test_a_constraint_of_weight_zero_is_judged_but_free():
    result = align([["a"], ["b"]], parse_model("Existence[a] | |;0"), verify=False)
    assert (result.traces.violated.tolist(), result.cost, result.fitness) == ([[], [0]], 0, 1)


@either_engine
@pytest.mark.parametrize(("log", "text"), [(LOG, ""), ([], "Response[a, b] | |same x |"), ([], "")])
def test_an_empty_model_or_log(engine, log, text):
    result = align(log, parse_model(text), engine=engine)
    assert (result.cost, result.fitness, len(result.traces), len(result.violations)) == (0, 1, len(log), 0)
    assert len(result.constraints) == len(json.loads(json.dumps(result.to_dict(), allow_nan=False))["constraints"])


def test_constraints_that_differ_only_in_a_condition():
    model = parse_model("Existence[a] |A.x > 1 |\nExistence[a] |A.x > 5 |\nExistence[a] |A.x > 1 |")
    assert align([[{"activity": "a", "x": 3}]], model).holds.tolist() == [[True, False, True]]


def test_equal_timestamps_keep_their_order():
    model = parse_model("Response[a, b] | | |0,0,s")
    costs = [alignment_cost([Event(name, START) for name in names], model) for names in ("ab", "ba")]
    assert costs == [0, 1]


@pytest.mark.parametrize(
    "trace",
    [["b", "a"], ("b", "a"), iter("ba"), [{"concept:name": "b"}, {"concept:name": "a"}], word("ba"), [["b", "a"]]],
)
def test_one_trace_in_any_form(trace):
    assert alignment_cost(trace, MODEL) == 4


def test_the_empty_trace():
    assert alignment_cost([], MODEL) == 1


@pytest.mark.parametrize("solver", ["rc2-stratified", "fm", "lsu"])
def test_other_solvers(solver):
    assert align(LOG, MODEL, solver=solver).cost == 6


@pytest.mark.parametrize(
    "options",
    [
        {"engine": "sat"},
        {"solver": "rc3"},
        {"vacuous": True},
        {"missing": "none"},
        {"jobs": 0},
        {"events_per_batch": 0},
    ],
)
def test_a_wrong_option_is_named_before_the_log_is_opened(options):
    with pytest.raises(OptionError, match=next(iter(options))):
        align("no-such-file.xes", MODEL, **options)


def test_a_result_can_be_pickled():
    result = align(LOG, MODEL)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


@pytest.mark.parametrize(
    ("opening", "depth"), [("(a <-> ", 95), ("(a{x = p.x} as p & ", 95), ("(b <-> (a{x = p.x} as p & ", 45)]
)
def test_formulas_near_the_limit_of_nesting(opening, depth):
    model = parse_model(f"LTLf: a as p & {opening * depth} F b{{x = p.x}}" + ")" * opening.count("(") * depth)
    trace = [{"activity": name, "x": 1} for name in "aba"]
    assert optimum(encode(trace, model).wcnf) == alignment_cost(trace, model)


def test_a_long_trace_is_solved_unless_its_join_is_too_large():
    events = tuple(Event("ab"[i % 2], START + timedelta(seconds=i), {"x": i // 2}) for i in range(10_000))
    log = Log.from_traces([word("ab"), Trace("long", events)])
    rules = "Response[a, b]\nChain Response[a, b] | |same x |0,5,s\nResponse[a, b] | |same x |0,5,s"
    assert align(log, parse_model(rules)).holds[1].all()
    with pytest.raises(LimitError, match=r"case 'longer'.*Response\[a, b\].*5,000,000 clauses.*relational"):
        align(Log.from_traces([Trace("longer", events * 5)]), parse_model("Response[a, b] | |same x |"))


def test_a_join_with_long_views_is_refused_before_they_fill_memory(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CLAUSES_PER_TRACE", 20_000)
    monkeypatch.setattr(ViewGrounder, "roots", None)
    trace = [{"activity": name, "x": 1} for name in "ab" * 300]
    with pytest.raises(LimitError):
        alignment_cost(trace, parse_model("Alternate Response[a, b] | |same x |"))


@either_engine
def test_arithmetic_is_exact_past_the_precision_of_floats(engine):
    model = parse_model(f"Existence[a] |A.x + 1.0 > {2**53} |\nExistence[a] |A.x + 1 > {2**53} |")
    assert align([[{"activity": "a", "x": 2**53}]], model, engine=engine).holds.tolist() == [[True, True]]


def test_the_clause_limit_names_the_case(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CLAUSES_PER_TRACE", 100)
    with pytest.raises(LimitError, match="case 'long'"):
        align(Log.from_traces([word("ab"), word("ab" * 50, "long"), word("b")]), MODEL)
