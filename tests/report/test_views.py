from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len

import declsat
from declsat.cli.views.lines import Screen, section_view
from declsat.log.moves import RepairStatus, TraceRepair
from declsat.relational.blame.figures import duration_words
from declsat.report.findings import Section
from declsat.report.histogram import distribution
from declsat.report.steps import outcome
from declsat.report.wording import number, percent, printable, score
from tests import strategies
from tests.conftest import ROOT

EXAMPLE = ROOT / "examples" / "orders.xes", ROOT / "examples" / "orders.decl"
each_call = pytest.mark.parametrize("call", ["align", "similarity", "repair"])


@each_call
def test_repr_and_notebook_view(call):
    result = getattr(declsat, call)(*EXAMPLE)
    assert repr(result).startswith(f"<{type(result).__name__}: 6 of 12 cases conform, mean ")
    assert "Every Order with amount over 1000" in result._repr_html_()
    assert "o-108" in result._repr_html_()


@each_call
def test_the_notebook_view_escapes_names(call):
    log = declsat.Log.from_traces([declsat.Trace("<img src=x>", (declsat.Event("<img src=y>"),))])
    view = getattr(declsat, call)(log, declsat.parse_model('Absence["<img src=y>"]'))._repr_html_()
    assert "<img" not in view
    assert "&lt;img src=x&gt;" in view


def test_the_headline_tells_of_cases_without_a_repair():
    result = declsat.repair([["a"], ["b"]], declsat.parse_model("Absence[a]"), delete=float("inf"))
    assert repr(result).endswith("total repair cost 0, cases that cannot be repaired 1>")


def test_the_report_gives_away_no_folder(tmp_path):
    page = declsat.align(*EXAMPLE).to_html(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == page
    assert "orders.xes" in page
    assert "C-17" in page
    assert str(EXAMPLE[0].parent) not in page


def test_the_report_leaves_out_identifiers_that_no_rule_reads():
    log = [[{"activity": "a", "patient": f"name-{number}", "ward": f"ward-{number % 2}"}] for number in range(30)]
    page = declsat.align(log, declsat.parse_model("Absence[a]")).to_html()
    assert ("ward-1" in page, "name-1" in page) == (True, False)


@each_call
def test_the_workbook_holds_the_findings(call, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    getattr(declsat, call)(*EXAMPLE).to_excel(tmp_path / "findings.xlsx")
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "findings.xlsx")}
    assert list(sheets)[:4] == ["Summary", "Rules", "Cases", "Violations"]
    assert ("Verdict", "6 of 12 cases conform") in sheets["Summary"]
    assert [len(sheets[name]) - 1 for name in ("Rules", "Cases", "Violations")] == [9, 12, 7]
    assert sheets["Rules"][1][5:9] == (2, pytest.approx(2 / 12), 4, 0.5)
    late = next(row for row in sheets["Violations"] if row[:2] == ("o-108", 5))
    assert (late[3:6], late[7:]) == ((2, "Approve", datetime(2024, 3, 12, 15, 15)), (3, 322_200))


@pytest.mark.parametrize("name", ["=1+1", "#N/A", "@x", "-1", "a\x07"])
def test_no_text_of_a_workbook_is_a_formula_and_no_row_is_lost(name, tmp_path, monkeypatch):
    openpyxl = pytest.importorskip("openpyxl")
    monkeypatch.setattr("declsat.report.sheets._SHEET_ROWS", 3)
    log = declsat.Log.from_traces([declsat.Trace(name, (declsat.Event(name),))] * 3)
    rule = replace(declsat.parse_model("Absence[a]")[0], first=(name,), name=name, description=name)
    declsat.align(log, declsat.Model((rule,))).to_excel(tmp_path / "findings.xlsx")
    book = openpyxl.load_workbook(tmp_path / "findings.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value} == {"s", "n"}
    cases = [row[0] for sheet in book if sheet.title.startswith("Violations") for row in list(sheet.values)[1:]]
    assert cases == [printable(name)] * 3


@pytest.mark.parametrize("width", [20, 45, 200])
def test_a_table_fits_its_width_and_loses_no_character(width):
    rows = [["1,234", "出荷" * 30], ["5", "some words, and " + "a" * 50]]
    lines = section_view(Section("T", ["No.", "Text"], rows, ["No."])).on(Screen(width)).splitlines()
    assert max(map(cell_len, lines)) <= width
    assert "".join("".join(lines[3:]).split()) == "".join("".join(map("".join, rows)).split())


def test_lateness_is_charted_in_working_days_where_the_rule_counts_those():
    friday, days_later = datetime(2024, 5, 3), (4, 5, 5, 11)
    log = [
        [{"activity": "a", "timestamp": friday}, {"activity": "b", "timestamp": friday + timedelta(days)}]
        for days in days_later
    ]
    result = declsat.align(log, declsat.parse_model("Response[a, b] | | |0,1,bd"))
    assert result.violations["late_by"].round().tolist() == [0, 86_400, 86_400, 7 * 86_400]
    assert "by the working days past the deadline. The median is 2, and the worst 6." in result.to_html()


def test_durations_have_two_units():
    seconds = (0.0004, 59, 60, 3725, 86_400, -(3 * 86_400 + 8 * 3600 + 1))
    expected = ["0.0004 s", "59 s", "1 min", "1 h 2 min", "1 d", "3 d 8 h"]
    assert [duration_words(round(each * 10**6)) for each in seconds] == expected


@given(st.lists(st.floats(0, 1)))
def test_every_score_lies_in_its_band(scores):
    bands, places = distribution(scores)
    assert len(bands) <= 11
    assert sum(band.count for band in bands) == len(scores)
    for each, place in zip(scores, places, strict=True):
        assert bands[place].low - 1e-7 <= each < bands[place].high
        assert (bands[place].low == 1) == (each == 1)


def test_rounding_never_hides_a_deviation():
    assert (score(0.99999), score(1)) == ("0.999", "1.000")
    assert [percent(part, 100_000) for part in (0, 1, 99_999, 100_000)] == ["0%", "0.1%", "99.9%", "100%"]
    assert [number(each) for each in (1234, 2.0, 0.1 + 0.2)] == ["1,234", "2", "0.3"]


def test_ordinary_names_are_printed_as_they_are():
    assert printable("Prüfung 出荷 a\\b") == "Prüfung 出荷 a\\b"


@pytest.mark.parametrize(
    ("status", "cost", "words"),
    [
        (RepairStatus.OPTIMAL, 2, "Cost 2, proven optimal."),
        (RepairStatus.FEASIBLE, 3, "Cost 3; the optimum may be as low as 2."),
        (RepairStatus.UNKNOWN, None, "No repair was found; any would cost at least 2."),
        (RepairStatus.INFEASIBLE, None, "No repair exists."),
    ],
)
def test_only_a_proof_reads_as_optimal(status, cost, words):
    assert outcome(TraceRepair("1", status, cost, 2), declsat.Model()) == words


@pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")
@settings(max_examples=12, deadline=None)
@given(strategies.logs(), strategies.models())
def test_any_result_has_a_report_and_breakdowns(log, model):
    result = declsat.align(log, model, engine="relational", jobs=1, events_per_batch=4)
    assert result._findings().verdict in result.to_html()
    assert result.causes.empty
    if log.event_count:
        assert (result.by("concept:name")["violated"].sum() > 0) == (not result.conforms.all())
