import csv
import io

import pytest

from declsat.checking import alignment
from declsat.cli.app import COMMANDS

EXAMPLE = "orders.xes orders.decl"
STEERING = "\x1b\x07\x9b\u202e\u2066\r"
HOSTILE = "\x1b[2J\x07\x9b\u202e\u2066[/bold][red]:smile:"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("align absent.xes orders.decl", "absent.xes"),
        ("align orders.xes absent.decl", "absent.decl"),
        ("align . orders.decl", "."),
        ("align orders.decl orders.xes", "log comes first"),
        ("align orders.xes", "MODEL"),
        ("alignn", "align"),
        (f"align {EXAMPLE} --nonsense", "--nonsense"),
        (f"align {EXAMPLE} --format xml", "xml"),
        (f"align {EXAMPLE} --solver rc3", "rc2"),
        (f"align {EXAMPLE} --dialect aloy", "alloy"),
        (f"align {EXAMPLE} --jobs 0", "jobs"),
        (f"align {EXAMPLE} --fail-under 90", "from 0 to 1"),
        (f"align {EXAMPLE} --fail-under nan", "from 0 to 1"),
        (f"repair {EXAMPLE} --insert -1", "--insert"),
        (f"repair {EXAMPLE} --delete Ship", "NAME=5"),
        (f"repair {EXAMPLE} --modify nan", "--modify"),
        (f"repair {EXAMPLE} --insert 1 --insert 2", "two costs"),
        (f"repair {EXAMPLE} --timeout -1", "timeout"),
        (f"repair {EXAMPLE} --repaired new.doc", ".xes"),
        (f"similarity {EXAMPLE} -c 2", "c "),
        (f"explain {EXAMPLE}", "--case 'o-101'"),
        (f"explain {EXAMPLE} --case O-101", "Did you mean 'o-101'"),
        (f"explain {EXAMPLE} --index 12", "12 cases"),
        (f"encode {EXAMPLE} --case o-101 --index 1", "not both"),
        ("encode orders.xes --case o-101", "MODEL"),
        ("discover orders.xes --templates Respons", "Response"),
        ("query orders.xes Response[?x", "column"),
    ],
)
def test_one_line_names_the_cause(declsat, line, cause):
    status, out, err = declsat(line)
    assert (status, out, err.count("\n")) == (2, "", 1), err
    assert err.startswith("error: ")
    assert cause in err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-o absent/a.json", "no folder absent"),
        ("-o a.parquet", "cannot write .parquet"),
        ("--report .", "is a folder"),
        ("-o orders.decl/a.json", "directory"),
        ("-o ./orders.decl", "an input"),
        ("-o a.html --report a.html", "two outputs"),
    ],
)
def test_outputs_are_refused_before_the_work(declsat, monkeypatch, flags, cause):
    monkeypatch.setattr(alignment, "align", lambda *_, **__: pytest.fail("the work began"))
    run = declsat(f"align {EXAMPLE} {flags}")
    assert run.status == 2
    assert cause in run.err


def test_a_failed_run_leaves_the_old_output_alone(declsat, folder):
    (folder / "cut.xes").write_text((folder / "orders.xes").read_text()[:3000])
    (folder / "a.json").write_text("old")
    before = sorted(folder.iterdir())
    assert declsat("align cut.xes orders.decl -o a.json --report r.html").status == 2
    assert (sorted(folder.iterdir()), (folder / "a.json").read_text()) == (before, "old")


def test_a_crash_cannot_pass_for_a_low_fitness(declsat, monkeypatch):
    monkeypatch.setattr(alignment, "align", lambda *_, **__: 1 / 0)
    assert declsat(f"align {EXAMPLE}").status == 70


@pytest.mark.parametrize("command", ["align", "repair", "similarity", "explain --index 0", "encode --index 0"])
def test_a_misspelt_name_is_warned_of_once(declsat, folder, command):
    (folder / "m.decl").write_text("Response[Order, Shipp]\nAbsence[Shipp] |A.amount > 1 |")
    run = declsat(f"{command} orders.xes m.decl")
    assert run.err == "warning: the model's activity 'Shipp' never occurs in the log. Did you mean 'Ship'?\n"


@pytest.fixture
def hostile_files(folder):
    with (folder / "log.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([["case", "activity", "x"], [f"=1+1{HOSTILE}\rz", f"a{HOSTILE}", HOSTILE]])
    name = "b\x1b[2J\u202e[/bold][red]"
    (folder / "m.decl").write_text(f'Existence["{name}"] |A.x is "{name}" |\n', encoding="utf-8")


@pytest.mark.usefixtures("hostile_files")
@pytest.mark.parametrize(
    "line",
    [
        *(
            f"{command} --format {format}"
            for command in (
                *(f"{name} log.csv m.decl" for name in ("align", "similarity", "repair", "explain")),
                "diagnose m.decl",
                "discover log.csv",
                "query log.csv Init[?x]",
            )
            for format in ("table", "json", "csv")
        ),
        "encode log.csv m.decl",
        "encode log.csv --facts",
        "discover log.csv",
        "convert m.decl",
    ],
)
def test_names_cannot_steer_the_terminal(declsat, line):
    run = declsat(line)
    assert run.status == 0, run.err
    assert not set(STEERING) & set(run.out + run.err)


@pytest.mark.parametrize("line", ["", "align orders.xes", f"explain {EXAMPLE} --case", f"align {EXAMPLE} --format"])
def test_arguments_cannot_steer_the_terminal(declsat, line):
    run = declsat(line, HOSTILE)
    assert run.status == 2
    assert not set(STEERING) & set(run.err)


@pytest.mark.usefixtures("hostile_files")
def test_markup_and_formulas_stay_text(declsat, folder):
    shown = declsat("align log.csv m.decl").out
    assert r"\u2066[/bold]" in shown and "[red]:smile:" in shown
    declsat("align log.csv m.decl -o a.csv")
    rows = list(csv.reader(io.StringIO((folder / "a.csv").read_bytes().decode(), newline="")))
    assert rows[1][0] == f"'=1+1{HOSTILE}\rz"


@pytest.mark.parametrize("line", ["", "-h", *(f"{command} --help" for command in COMMANDS)])
def test_help(declsat, line):
    run = declsat(line)
    assert (run.status, run.err) == (0, "")
    assert "Usage: declsat" in run.out
