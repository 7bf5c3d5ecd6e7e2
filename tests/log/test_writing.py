import csv
import io
import warnings
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from declsat import DeclsatWarning, Event, Log, OutputError, Trace, read_log
from declsat.log.formats.spreadsheet import csv_text, guarded, unguarded

SUFFIXES = [".xes", ".xes.gz", ".csv", ".tsv.gz", ".parquet", ".xlsx"]

moments = st.datetimes(timezones=st.just(UTC))
names = st.sampled_from(
    ["a", "b", "007", "NA", "=1+1", "'@x", "-", 'q"<&>,;', "two\nlines", "a\rb", "é注", "1 (2)", "1"]
)
anything = st.one_of(
    names,
    st.sampled_from(["10", "1,5", " padded ", "true", "NaN", "2024-01-01", "#N/A"]),
    st.booleans(),
    st.integers(-(2**70), 2**70),
    st.floats(allow_nan=False),
    moments,
)
typed = st.fixed_dictionaries(
    {},
    optional={
        "whole": st.integers(-(2**62), 2**62),
        "real": st.floats(allow_nan=False),
        "flag": st.booleans(),
        "due": moments,
        "=text": st.sampled_from(["u", "@v", "+w", "x,y"]),
    },
)


def logs(payloads):
    events = st.lists(st.builds(Event, names, st.none() | moments, payloads), max_size=3).map(tuple)
    return st.lists(st.builds(Trace, names, events, payloads), max_size=4).map(Log.from_traces)


def written_and_read(log, path):
    """The traces that come back, and whether writing warned."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        log.write(path)
        warned = any(issubclass(warning.category, DeclsatWarning) for warning in caught)
        return list(read_log(path)), warned


@pytest.fixture(scope="module", params=SUFFIXES)
def path(request, tmp_path_factory):
    if module := {".parquet": "pyarrow", ".xlsx": "openpyxl"}.get(request.param):
        pytest.importorskip(module)
    return tmp_path_factory.mktemp("written") / f"log{request.param}"


@settings(max_examples=30)
@given(log=logs(typed))
def test_a_log_comes_back_as_it_was(path, log):
    assert written_and_read(log, path) == (list(log), False)


@settings(max_examples=30)
@given(log=logs(st.dictionaries(st.sampled_from(["x", "timestamp", "case"]), anything)))
def test_writing_warns_exactly_when_a_value_would_change(path, log):
    traces, warned = written_and_read(log, path)
    assert warned == (traces != list(log))
    if warned and ".xes" in path.name:
        records = [record for trace in log for record in (trace.attributes, *(event.payload for event in trace))]
        assert any(type(value) is int and abs(value) >= 2**63 for record in records for value in record.values())


@pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")
@settings(max_examples=40)
@given(log=logs(st.dictionaries(st.sampled_from("xy"), anything)))
def test_frames_and_event_logs_give_the_log_back(log):
    assert list(read_log(log.to_frame())) == [trace for trace in log if trace.events]
    assert list(read_log(log.to_pm4py())) == list(log)


def test_a_frame_warns_that_it_has_no_empty_traces():
    with pytest.warns(DeclsatWarning, match="leaves out empty traces"):
        assert len(read_log(["", "a"]).to_frame()) == 1


def test_an_ordinary_log_gets_no_extra_columns(tmp_path):
    event = Event("=a", datetime(2024, 1, 1, tzinfo=UTC), {"x": -1})
    read_log([Trace("1", (event,), {"y": True})]).write(tmp_path / "log.csv")
    assert (tmp_path / "log.csv").read_text().splitlines() == [
        "case:concept:name,concept:name,time:timestamp,x,case:y",
        "1,'=a,2024-01-01T00:00:00+00:00,-1,true",
    ]


@pytest.mark.parametrize(
    ("name", "activity", "message"),
    [("log.xes", "\x1b", "XML forbids"), ("log.csv", "\ud800", "cannot write"), ("log.txt", "a", "must end in")],
)
def test_a_failed_write_leaves_the_old_file(file_of, name, activity, message):
    path = file_of("old", name)
    with pytest.raises(OutputError, match=message):
        read_log([["a", activity]]).write(path)
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])


def test_a_workbook_holds_no_formula(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    read_log([[{"activity": "=1+1", "=key": "=A1"}]]).write(tmp_path / "log.xlsx")
    assert "f" not in {cell.data_type for row in openpyxl.load_workbook(tmp_path / "log.xlsx").active for cell in row}


def test_csv_cells_stay_text():
    text = csv_text(["=h"], [["=1", "+1", "-1", "@x", "\t=1", " =1", "a\r=1", -1, None, float("nan"), [1]]])
    assert list(csv.reader(io.StringIO(text, newline=""))) == [
        ["'=h"],
        ["'=1", "'+1", "'-1", "'@x", "'\t=1", "' =1", "a\r=1", "-1", "", "", "[1]"],
    ]


@given(st.text("'=a- \t"))
def test_the_guard_is_undone_exactly(text):
    assert unguarded(guarded(text)) == text
