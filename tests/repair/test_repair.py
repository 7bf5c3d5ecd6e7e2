import json
import math
from concurrent.futures import ThreadPoolExecutor

import pytest

import declsat
from declsat import CrossCheckError, DeclsatWarning, OptionError, parse_model, repair
from declsat.edits.cases import Outcome, Plan
from declsat.engines import portfolio
from declsat.engines.decomposition import SplitRepair

pytestmark = pytest.mark.filterwarnings("ignore:.*the model's:declsat.DeclsatWarning")

ENGINES = ["auto", "maxsat", "search", "both"]


def one(trace, model, **options):
    return repair([trace], parse_model(model), **options).repairs[0]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("model", "trace", "cost"),
    [
        ("Existence[a]\nChain Response[a, b]\nChain Response[b, c]\nChain Response[c, d]", "a", 3),
        ("Existence12[a]", "", 12),
        ("Init[a]\nEnd[b]\nAlternate Succession[a, b]", "ba", 2),
        ("LTLf: G(a -> O(b & X c))\nExistence[a]", "cba", 1),
        ("Response[a, b]\nResponse[b, a]", "abca", 3),
        # One edit serves two parts that share no activity.
        ("Chain Response[a, b]\nNot Co-Existence[x, y]\nExistence[y]", "axby", 1),
        ("Not Chain Succession[a, b]\nExistence[x]", "ab", 1),
        # An edit of one part must keep clear of another.
        ("Chain Response[a, b]\nAlternate Response[x, y]", "xabxy", 1),
    ],
)
def test_known_optima(engine, model, trace, cost):
    found = one(trace, model, engine=engine)
    assert (found.status, found.cost, found.lower_bound) == ("optimal", cost, cost)


@pytest.mark.parametrize("engine", ENGINES)
def test_costs_steer_the_repair(engine):
    assert one("a", "Response[a, b]", delete=2, engine=engine).alignment == [("a", "a"), (">>", "b")]
    assert one("a", "Response[a, b]", insert={"b": 2.5}, engine=engine).alignment == [("a", ">>")]
    assert one("aaa", "Absence[a]", delete=0.1, engine=engine).cost == 0.3
    assert one("a", "Response[a, b]", insert=math.inf, delete={"*": math.inf}, engine=engine).status == "infeasible"


@pytest.mark.parametrize("engine", ENGINES)
def test_free_edits_are_not_made_for_nothing(engine):
    found = one("cac", "Response[a, b]", insert=0, delete=0, engine=engine)
    assert (found.cost, sum(move.move != "keep" for move in found.moves)) == (0, 1)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_constraint_stays_violated_where_that_is_cheaper(engine):
    found = one("aaab", "Absence[a];1\nAbsence[b];5", violation_cost=2, engine=engine)
    assert (found.cost, found.violated, found.alignment[-1]) == (3, (0,), ("b", ">>"))


def test_the_result_in_all_its_forms():
    result = repair(["ab", "a", "c"], parse_model("Response[a, b]\nAbsence[c]"), delete={"a": 3})
    assert (result.cost, result.fitness) == (2, 0.5)
    assert result.traces[["status", "cost", "inserted", "deleted"]].to_numpy().tolist() == [
        ["optimal", 0, 0, 0],
        ["optimal", 1, 1, 0],
        ["optimal", 1, 0, 1],
    ]
    assert result.moves["move"].tolist() == ["keep", "keep", "keep", "insert", "delete"]
    assert result.activities.iloc[:, :4].to_numpy().tolist() == [["b", 1, 0, 0], ["c", 0, 1, 0]]
    assert result.constraints[["violated", "still_violated"]].to_numpy().tolist() == [[1, 0], [1, 0]]
    assert [[event.activity for event in trace.events] for trace in result.log] == [["a", "b"], ["a", "b"], []]
    assert result.to_pm4py()[1] == {"alignment": [("a", "a"), (">>", "b")], "cost": 1, "fitness": 0.5, "bwc": 3}
    assert (len(result.conforming()), len(result.deviating())) == (2, 2)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["traces"][1]["moves"] == [
        {"move": "keep", "activity": "a", "position": 0},
        {"move": "insert", "activity": "b", "values": {}},
    ]


def test_an_empty_log_and_an_empty_model():
    nothing = repair([], parse_model("Existence[a]"))
    assert (nothing.cost, nothing.fitness, len(nothing.traces), len(nothing.moves)) == (0, 1, 0, 0)
    assert repair(["ab", ""], declsat.Model()).traces["cost"].tolist() == [0, 0]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_contradictory_model_is_named_once(engine):
    model = parse_model("Existence[a]\nInit[c]\nResponse[a, b]\nResponse[b, a]")
    with pytest.warns(DeclsatWarning) as caught:
        result = repair(["cab", "c", "cb"], model, engine=engine)
    (message,) = (str(each.message) for each in caught)
    assert all(part in message for part in ("contradictory", "Existence[a]", "Response[a, b]", "Response[b, a]"))
    assert "Init" not in message
    assert [(each.status, each.cost, each.moves) for each in result.repairs] == [("infeasible", None, ())] * 3


def test_each_distinct_trace_is_solved_once(monkeypatch):
    solved, solve = [], portfolio.Repairer.repair
    monkeypatch.setattr(portfolio.Repairer, "repair", lambda *given: solved.append(given) or solve(*given))
    traces = [[{"activity": "a", "x": x, "by": by}, {"activity": "b", "by": by + 1}] for x in (11, 12) for by in (1, 5)]
    result = repair([*traces, traces[0][:1]], parse_model("Response[a, b] |A.x > 10 |same by |"), jobs=1)
    assert (len(solved), result.cost) == (2, 5)


def test_results_do_not_depend_on_who_does_the_work():
    model = parse_model("Alternate Response[a, b] | |same x |\nAbsence3[b]")
    traces = [
        [{"activity": name, "x": n * k % 3} for k, name in enumerate("aabab"[n % 3 :] + "ab" * n)] for n in range(6)
    ]
    alone = repair(traces, model, jobs=1).to_dict()
    with ThreadPoolExecutor(2) as threads:
        assert repair(traces, model, executor=threads).to_dict() == alone
    assert repair(traces, model, jobs=2).to_dict() == alone


def test_a_timeout_keeps_the_best_repair_and_the_other_cases(monkeypatch):
    from declsat.engines import cegar

    # The proof gets no time on the long case, as if that were too hard for it.
    run = cegar.Proof.run
    monkeypatch.setattr(
        cegar.Proof, "run", lambda self, at, *more: run(self, 0 if len(self._encoding._case) > 3 else at, *more)
    )
    with pytest.warns(DeclsatWarning, match="1 of 2 cases are not proven optimal: the timeout"):
        hard, easy = repair(["ababab", "ab"], parse_model("Not Response[a, b]"), engine="maxsat", jobs=1).repairs
    assert (hard.status, easy.status, easy.cost) == ("feasible", "optimal", 1)
    assert hard.lower_bound <= 3 <= hard.cost


@pytest.mark.parametrize("engine", ["maxsat", "search"])
def test_without_time_the_plain_repairs_are_still_known(engine):
    with pytest.warns(DeclsatWarning, match="timeout"):
        emptied = one("aab", "Absence[a]", engine=engine, timeout=1e-9)
        untouched = one("aab", "Absence[a]\nExistence[b]", engine=engine, timeout=1e-9, violation_cost=2.5)
        unknown = one("aab", "Absence[a]\nExistence[b]", engine=engine, timeout=1e-9)
    assert [(each.status, each.cost) for each in (emptied, untouched, unknown)] == [
        ("feasible", 3),
        ("feasible", 2.5),
        ("unknown", None),
    ]


def test_a_wrong_repair_is_caught_by_the_replay(monkeypatch):
    monkeypatch.setattr(SplitRepair, "run", lambda *_: Outcome(Plan(deleted=(1,)), 1))
    with pytest.raises(CrossCheckError, match=r"case '0'.*Absence\[a\]"):
        one("ab", "Absence[a]", jobs=1)


def test_a_wrong_optimum_is_caught_by_the_other_engine(monkeypatch):
    monkeypatch.setattr(SplitRepair, "run", lambda *_: Outcome(Plan(deleted=(0, 1)), 2))
    with pytest.raises(CrossCheckError, match="MaxSAT finds 1, and search 2"):
        one("ab", "Absence[a]", engine="both", jobs=1)


def test_the_search_says_when_it_has_to_pass():
    with pytest.warns(DeclsatWarning, match="solved by MaxSAT alone"):
        assert one([{"activity": "a", "x": 1}], "Response[a, b] | |same x |", engine="search").cost == 1


@pytest.mark.parametrize(
    "options",
    [
        {"insert": -1},
        {"delete": {"a": math.nan}},
        {"modify": "1"},
        {"violation_cost": -2},
        {"timeout": 0},
        {"engine": "fast"},
    ],
)
def test_senseless_options_are_refused(options):
    with pytest.raises(OptionError, match=next(iter(options))):
        one("a", "Absence[a]", **options)


def test_a_cost_for_a_misspelt_activity_is_warned_of():
    with pytest.warns(DeclsatWarning, match="'Shipp'.*Did you mean 'Ship'"):
        one(["Ship"], "Absence[Ship]", delete={"Shipp": 2})


def test_maxsat_passes_an_endless_chain_to_the_search():
    with pytest.warns(DeclsatWarning, match="solved by the search alone"):
        assert one("cabb", "LTLf: G O !b\nLTLf: (c & H b) R F[2](a R true)", engine="maxsat", delete=2).cost == 8
