import pytest
from hypothesis import given
from hypothesis import strategies as st

import declsat
from declsat.log.moves import RepairStatus, TraceRepair
from declsat.report.histogram import distribution
from declsat.report.steps import outcome
from declsat.report.wording import number, percent, printable, score
from tests.conftest import ROOT

EXAMPLE = ROOT / "examples" / "orders.xes", ROOT / "examples" / "orders.decl"
each_call = pytest.mark.parametrize("call", ["align", "similarity", "repair"])


@each_call
def test_repr_and_notebook_view(call):
    result = getattr(declsat, call)(*EXAMPLE)
    assert repr(result).startswith(f"<{type(result).__name__}: 6 of 12 cases conform, mean ")
    assert "A.amount &gt; 1000" in result._repr_html_()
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


def test_the_report_gives_away_no_folder_and_no_unread_attribute(tmp_path):
    page = declsat.align(*EXAMPLE).to_html(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == page
    assert "orders.xes" in page
    assert "C-17" in page
    assert str(EXAMPLE[0].parent) not in page
    assert "channel" not in page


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
    assert outcome(TraceRepair("1", status, cost, 2)) == words
