from pathlib import Path

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from declsat import parse_model, read_model


def test_encode_writes_a_problem_whose_optimum_is_the_cost(declsat, folder):
    printed = declsat("encode orders.xes orders.decl --case o-112").out
    declsat("encode orders.xes orders.decl --case o-108 --header -o case.wcnf")
    assert "\np wcnf " in (folder / "case.wcnf").read_text()
    for problem, cost in ((WCNF(from_string=printed), 3), (WCNF("case.wcnf"), 2)):
        with RC2(problem) as solver:
            solver.compute()
            assert solver.cost == cost


def test_facts_are_of_the_log_or_of_one_case(declsat):
    whole, one = (declsat(f"encode orders.xes --facts {flags}").out for flags in ("", "orders.decl --case o-104"))
    assert "o-101" in whole
    assert "o-104" in one
    assert "o-101" not in one


def test_discover_writes_a_model_that_the_log_satisfies(declsat):
    line = "discover orders.xes --support 1 --confidence 1 --templates Init,Precedence --template Response"
    assert "wrote" in declsat(f"{line} -o mined.decl").err
    mined = read_model("mined.decl")
    assert parse_model(declsat(line).out) == mined
    assert {constraint.template.name for constraint in mined} == {"Init", "Precedence", "Response"}
    assert declsat("align orders.xes mined.decl --fail-under 1").status == 0
    assert {row["support"] for row in declsat(f"{line} --format json").json["constraints"]} == {1}
    assert "1.000 1.000 Init[Order]" in declsat(f"{line} --format table").words


def test_discover_says_when_nothing_qualifies(declsat):
    run = declsat("discover orders.xes --templates Init --activities Pay")
    assert (run.status, len(parse_model(run.out))) == (0, 0)
    assert "lower --support" in run.err


def test_query_lists_the_answers(declsat):
    line = "query orders.xes Precedence[?x,Ship] --confidence 1"
    assert {row["x"] for row in declsat(f"{line} --format json").json["constraints"]} == {"Order", "Approve"}
    assert "1.000 1.000 Precedence[Approve, Ship]" in declsat(line).words


def test_convert_tidies_and_keeps_the_meaning(declsat, folder):
    (folder / "m.json").write_text('{"constraints": [{"template": "Response", "parameters": [["a"], ["b", "c"]]}]}')
    assert "Response[a, {b, c}]" in declsat("convert m.json").out
    declsat("convert orders.decl --ltlf -o formulas.decl")
    assert (folder / "formulas.decl").read_text().count("LTLf:") == 9
    before, after = (declsat(f"align orders.xes {name}.decl --format json").json for name in ("orders", "formulas"))
    assert before["traces"] == after["traces"]


def test_discover_comments_each_rule_and_says_how_many_cases_fit(declsat):
    run = declsat("discover orders.xes --support 0.6 --confidence 0.6 --condition-key amount -o mined.decl")
    checked = declsat("align orders.xes mined.decl --engine relational --format json").json
    assert f"{checked['summary']['conforming']} of 12 cases" in run.err
    assert all(flag in run.err for flag in ("--fit", "--max-rules", "--minimal"))
    comments = [line for line in Path("mined.decl").read_text().splitlines() if line.startswith("#")]
    assert comments == [
        f"# Support {rates['support']:.3f}, confidence {rates['confidence']:.3f}: {rule.sentence()}."
        for rates, rule in zip(checked["constraints"], read_model("mined.decl"), strict=True)
    ]
    assert "proven to be the most" in declsat("discover orders.xes --fit 1").err


def test_compare_shows_the_trace_and_the_rule_that_tell_models_apart(declsat):
    Path("one.decl").write_text("# rule big\nResponse[a, b] |A.x > 5")
    Path("two.decl").write_text("Response[a, b] |A.x > 10")
    words = declsat("compare one.decl two.decl").words
    assert "first model is stricter" in words
    assert "only the second model accepts" in words
    assert "big" in words
    answer = declsat("compare one.decl two.decl --format json").json
    assert (answer["only_first"], answer["violated_in_first"]) == (None, [0])
    assert 5 < answer["only_second"][0]["values"]["x"] <= 10
    assert declsat("compare one.decl two.decl --format csv").out.splitlines()[1].startswith("stricter,")


def test_generate_writes_a_log_with_the_violations_asked_for(declsat, folder):
    line = "generate orders.decl --cases 20 --length 4..9 --violate 3=0.25 --seed 2"
    assert "wrote 20 cases" in declsat(f"{line} -o made.csv").err
    assert declsat(line).out.splitlines() == (folder / "made.csv").read_text().splitlines()
    traces = declsat("align made.csv orders.decl --format json").json["traces"]
    assert sorted(trace["violated"] for trace in traces) == [[]] * 15 + [[2]] * 5
    for flags in ("--violate 3", "--violate 99=0.1", "--length 4-9", "-o made.txt"):
        assert declsat(f"generate orders.decl {flags}").status == 2


def test_generate_gives_the_same_log_in_any_process(start, monkeypatch):
    runs = []
    for hash_seed in "12":
        monkeypatch.setenv("PYTHONHASHSEED", hash_seed)
        runs.append(start("generate purchases.decl --cases 8 --length 4..8 --violate INV-1=0.25 --timeout inf"))
    one, other = (run.communicate()[0] for run in runs)
    assert one.count(b"\n") > 32
    assert one == other


def test_draw_prints_dot_or_writes_a_file(declsat, folder):
    assert declsat("draw orders.decl -o orders.dot").status == 0
    assert declsat("draw orders.decl").out == (folder / "orders.dot").read_text(encoding="utf-8")
