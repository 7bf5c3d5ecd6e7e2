import pytest
from rich.cells import cell_len

from declsat.cli.views.alignment_rows import AlignmentRows
from declsat.cli.views.layout import rendered
from declsat.log.events import Event, Trace
from declsat.log.moves import Move, MoveKind

EXAMPLE = "orders.xes orders.decl"


def costs(run):
    return {trace["case"]: trace["cost"] for trace in run.json["traces"] if trace["cost"] != 0}


def test_the_example_needs_every_default_kind_of_edit(declsat):
    run = declsat(f"repair {EXAMPLE} --format json")
    assert costs(run) == {"o-103": 1, "o-105": 1, "o-106": 1, "o-108": 2, "o-110": 1, "o-112": 1}
    assert {move["move"] for trace in run.json["traces"] for move in trace["moves"]} == set(MoveKind) - {MoveKind.SHIFT}


@pytest.mark.parametrize(
    ("flags", "cost"),
    [
        (["--delete", "inf"], 1),
        (["--delete", "inf", "--insert", "2.5"], 2.5),
        (["--delete", "inf", "--insert", "2", "--insert", "Check Credit=5"], 5),
        (["--delete", "inf", "--insert", "2", "--insert", "Ship=5"], 2),
        (["--delete", "9", "--delete", "Order=3", "--insert", "inf"], 3),
        (["--delete", "9", "--insert", "9", "--violation-cost", "0.5"], 0.5),
        (["--delete", "inf", "--insert", "inf"], None),
    ],
)
def test_costs_by_flag(declsat, folder, flags, cost):
    (folder / "m.decl").write_text("Response[Order, Check Credit]")
    assert costs(declsat("repair orders.xes m.decl --format json", *flags))["o-101"] == cost
    assert declsat("repair orders.xes m.decl --report r.html", *flags).status == 0


@pytest.mark.parametrize("flag", ["--repaired new.xes", "--repaired new.csv", "-o new.xes", "-o new.xes.gz"])
def test_the_repaired_log_conforms(declsat, flag):
    assert declsat(f"repair {EXAMPLE} {flag}").out.startswith("6 of 12")
    summary = declsat(f"align {flag.split()[1]} orders.decl --format json").json["summary"]
    assert (summary["cases"], summary["cost"]) == (12, 0)


def test_the_summary_counts_the_edits_and_shows_the_costliest_first(declsat):
    words = declsat(f"repair {EXAMPLE}").words
    assert "Check Credit 2 - -" in words
    assert "Pay - 1 -" in words
    assert words.index("Case o-108 Cost 2, proven optimal.") < words.index("Case o-103")


def test_a_csv_output_points_to_the_flag_for_the_log(declsat):
    assert "--repaired" in declsat(f"repair {EXAMPLE} -o new.csv").err


def shown(moves, width, monkeypatch, folded=False):
    monkeypatch.setenv("COLUMNS", str(width))
    trace = Trace("1", tuple(Event(move.activity, payload={"x": 1}) for move in moves if move.position is not None))
    return rendered(AlignmentRows(trace, moves, folded), for_screen=True).splitlines()


def test_two_rows_with_values_beneath(monkeypatch):
    moves = [
        Move(MoveKind.KEEP, "a", 0),
        Move(MoveKind.INSERT, "new", None, {"y": True}),
        Move(MoveKind.DELETE, "gone", 1),
        Move(MoveKind.MODIFY, "b", 2, {"x": 3}),
    ]
    assert shown(moves, 80, monkeypatch) == [
        "log    a  >>       gone  b",
        "model  a  new      >>    b*",
        "          y: true        x: 3 (was 1)",
    ]


def test_a_long_trace_wraps_with_its_rows_together(monkeypatch):
    names = [f"出荷{number}" for number in range(60)]
    lines = shown([Move(MoveKind.KEEP, name, at) for at, name in enumerate(names)], 60, monkeypatch)
    assert max(map(cell_len, lines)) <= 60
    assert [name for line in lines[::3] for name in line.split()[1:]] == names
    assert [line[7:] for line in lines[::3]] == [line[7:] for line in lines[1::3]]


def test_the_summary_folds_stretches_without_edits(monkeypatch):
    moves = [*(Move(MoveKind.KEEP, "a", at) for at in range(50)), Move(MoveKind.INSERT, "b")]
    assert shown(moves, 80, monkeypatch, folded=True)[0] == "log    a  (48 more)  a  >>"


def test_diagnose_names_a_conflict(declsat, folder):
    (folder / "m.decl").write_text("Existence[a]\nResponse[a, b]\nInit[c]\nResponse[b, a]\n")
    words = declsat("diagnose m.decl").words
    assert "contradicts itself" in words
    assert "1 1 Existence[a] 2 1 Response[a, b] 4 1 Response[b, a]" in words
    assert "Init[c] | |,1,false,true" in declsat("diagnose m.decl --format csv").out


def test_diagnose_gives_a_witness_and_dead_activities(declsat, folder):
    (folder / "m.decl").write_text("Init[a]\nNot Response[a, b]\n")
    words = declsat("diagnose m.decl").words
    assert words.startswith("The model is satisfiable")
    assert words.endswith("1 a Activities that can never occur b")


def test_a_run_of_like_deletions_is_folded(monkeypatch):
    moves = [Move(MoveKind.DELETE, name, position) for position, name in enumerate("a" * 9 + "b")]
    assert shown(moves, 80, monkeypatch, folded=True) == ["log    a   (7 more)  a   b", "model  >>  >>        >>  >>"]
