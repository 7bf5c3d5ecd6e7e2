import io
import warnings
from datetime import UTC, date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from declsat import DeclsatWarning, Event, LimitError, LogError, OptionError, Trace, read_log
from tests.conftest import ROOT

pytestmark = pytest.mark.filterwarnings("error::declsat.DeclsatWarning")

EXAMPLE = ROOT / "examples" / "orders.xes"
NOON = datetime(2024, 1, 1, 12, tzinfo=UTC)


def test_lists_of_names_dicts_and_traces():
    given = Trace("t", (Event("a", NOON, {"x": 1}),), {"y": 2})
    dicts = [{"activity": "a", "timestamp": "2024-01-01T12:00", "x": 1, "case:y": 2, "case:concept:name": "t"}]
    log = read_log(["ab", ["Order", {"concept:name": "Ship"}], [], given, dicts])
    assert list(log) == [
        Trace("0", (Event("a"), Event("b"))),
        Trace("1", (Event("Order"), Event("Ship"))),
        Trace("2", ()),
        given,
        given,
    ]
    assert read_log(log) is log


def test_a_dict_of_traces_and_flat_lists_of_events():
    assert read_log({"u": "ab", 7: ["c"]}).cases == ["u", "7"]
    assert read_log([{"case": case, "activity": "a"} for case in (2, 1, 2)]).lengths.tolist() == [2, 1]
    assert read_log([{"activity": "a"}, {"activity": "b"}]).lengths.tolist() == [2]


def test_vague_keys_of_a_dict_are_timestamps_only_if_they_hold_dates():
    (trace,) = read_log([[{"activity": "a", "time": 5}, {"activity": "b", "date": NOON}]])
    assert trace.events == (Event("a", None, {"time": 5}), Event("b", NOON, {"date": NOON}))
    assert read_log([[{"activity": "a", "timestamp": NOON.timestamp()}]])[0].events == (Event("a", NOON),)


def test_names_in_place_of_traces_are_warned_of():
    with pytest.warns(DeclsatWarning, match="one-letter activities.*'Order'"):
        read_log(["Order", "Ship"])


@pytest.mark.parametrize(
    ("thing", "value"),
    [
        (np.int64(3), 3),
        (np.float32(0.1), 0.1),
        (np.bool_(True), True),
        (np.str_("u"), "u"),
        (Decimal("2.5"), 2.5),
        (Decimal(2**60 + 1), 2**60 + 1),
        (date(2024, 1, 1), NOON.replace(hour=0)),
        (pd.Timestamp("2024-01-01 13:00+01:00"), NOON),
        (np.datetime64("2024-01-01T12", "ns"), NOON),
        (pd.Timedelta(minutes=1), 60.0),
        ([1, "u", [2]], "[1, u, [2]]"),
        *[(missing, None) for missing in ("", float("nan"), Decimal("sNaN"), pd.NA, pd.NaT, np.datetime64("NaT"), [])],
    ],
)
def test_objects_become_plain_values(thing, value):
    found = read_log([[{"activity": "a", "x": thing}]]).column("x")[0]
    assert (type(found), found) == (type(value), value)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (None, "a log is a path"),
        (["a", 5], "trace 1: a trace is a list"),
        ([(5, "a"), (5, "b")], "trace 0: an event is"),
        (["one.xes", "two.xes"], "holds traces, not logs"),
        ([[{"name": "a"}]], r"The keys are 'name'\.$"),
        ([[], ["a", {"x": 1}]], "trace 1, event 1: the event has no activity"),
        ([[{"activity": "a", "timestamp": "soon"}]], "trace 0, event 0: cannot read 'soon'"),
        ({"case": [1], "activity": ["a"]}, "DataFrame"),
        (pd.DataFrame({"case": [1, None], "activity": "a"}), "row 1: the row has no case"),
        (pd.DataFrame(), "no case column"),
    ],
)
def test_refusals(source, message):
    with pytest.raises(LogError, match=message):
        read_log(source)


def test_a_list_that_holds_itself_is_refused():
    loop = []
    loop.append(loop)
    with pytest.raises(LimitError, match="nested"):
        read_log([[{"activity": "a", "x": loop}]])


COLUMNS = {
    "case": [7.0, 7.0, 8.0],
    "activity": ["b", "a", "c"],
    "time": [datetime(2184, 1, 2), datetime(2184, 1, 1), datetime(2024, 1, 1, 13)],
    "big": [2**53 + 1, None, 1],
    "text": ["007", "", "7"],
    "real": [0.1, float("nan"), None],
    "list": [[1], None, [2, 3]],
}


def pandas_frames():
    plain = pd.DataFrame(COLUMNS | {"big": pd.array(COLUMNS["big"], dtype="Int64")})
    yield plain
    yield plain.astype(object).set_index("case")
    yield plain.astype({"activity": "category", "real": "float32", "time": str, "text": "category"})
    yield plain.assign(time=plain["time"].dt.tz_localize("+01:00"))
    yield plain.convert_dtypes(dtype_backend="pyarrow")


def check_typed(source):
    log = read_log(source, timezone="+01:00")
    assert (log.cases, log.column("concept:name").to_list()) == (["7", "8"], ["a", "b", "c"])
    assert log[1].events[0].timestamp == NOON
    assert [event.payload for trace in log for event in trace.events] == [
        {},
        {"big": 2**53 + 1, "text": "007", "real": 0.1, "list": "[1]"},
        {"big": 1, "text": "7", "list": "[2, 3]"},
    ]


def test_pandas_frames_keep_their_types():
    pytest.importorskip("pyarrow")
    warnings.filterwarnings("ignore", "--timezone.*no effect")  # One frame has a zone of its own.
    for frame in pandas_frames():
        before = frame.copy()
        check_typed(frame)
        assert frame.equals(before)


def test_polars_frames_and_parquet(tmp_path):
    polars = pytest.importorskip("polars")
    pytest.importorskip("pyarrow")
    frame = polars.DataFrame(COLUMNS)
    frame.write_parquet(path := tmp_path / "log.parquet")
    for source in (frame, frame.lazy().cast({"activity": polars.Categorical, "real": polars.Float32}), path):
        check_typed(source)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(LogError, match="cannot read the Parquet file"):
        read_log(path)


def test_true_and_one_stay_apart_in_a_frame():
    frame = pd.DataFrame({"case": 1, "activity": "a", "x": pd.Series([1, True, 1.0], dtype=object)})
    assert list(map(type, read_log(frame).column("x").to_list())) == [int, bool, float]


@pytest.mark.filterwarnings("ignore::UserWarning:pm4py")
def test_what_pm4py_reads_is_what_declsat_reads(file_of):
    import pm4py

    nested = '<int key="n" value="1"><int key="m" value="2"/></int>'
    listed = '<list key="l"><values><int key="i" value="1"/><string key="i" value="u"/></values></list>'
    path = file_of(EXAMPLE.read_text().replace("<event>", f"<event>{nested}{listed}", 1), "log.xes")
    assert list(read_log(pm4py.read_xes(str(path), return_legacy_log_object=True))) == list(read_log(path))
    assert list(read_log(pm4py.read_xes(str(EXAMPLE)))) == list(read_log(EXAMPLE))


@pytest.mark.filterwarnings("ignore::UserWarning:pm4py")
@pytest.mark.parametrize("traces", [["abc", "acb"], [Trace("1", tuple(map(Event, order))) for order in ("abc", "acb")]])
def test_pm4py_takes_a_log_without_timestamps(traces):
    import pm4py

    log = read_log(traces)
    for exported in (log.to_frame(), log.to_pm4py()):
        assert pm4py.discover_dfg(exported)[0] == {("a", "b"): 1, ("b", "c"): 1, ("a", "c"): 1, ("c", "b"): 1}
        net = pm4py.discover_petri_net_inductive(exported)
        assert pm4py.fitness_token_based_replay(exported, *net)["log_fitness"] == 1
        assert [
            row["dev_fitness"] for row in pm4py.conformance_declare(exported, pm4py.discover_declare(exported))
        ] == [1, 1]


def test_numbered_activities_pairs_and_decomposed_accents():
    log = read_log([[1, np.int64(2)], [("a", {"x": 1}), "e\u0301"]])
    assert [list(trace) for trace in log] == [[Event("1"), Event("2")], [Event("a", None, {"x": 1}), Event("é")]]


def test_a_grouped_series_keeps_its_case_names():
    frame = pd.DataFrame({"case": ["x", "y", "x"], "activity": ["a", "b", "c"]})
    assert list(read_log(frame.groupby("case")["activity"].apply(list))) == list(read_log(frame))


@pytest.mark.parametrize("convert", [list, pd.to_datetime])
def test_a_frame_whose_dates_have_an_unusual_name_is_sorted_by_them(convert):
    frame = pd.DataFrame({"case": 1, "activity": ["a", "b"], "created": convert(["2024-01-02", "2024-01-01"])})
    assert read_log(frame).column("concept:name").to_list() == ["b", "a"]


@pytest.mark.parametrize("mode", ["r", "rb"])
@pytest.mark.parametrize("path", [EXAMPLE, EXAMPLE.with_suffix(".csv")])
def test_an_open_file(path, mode):
    with open(path, mode) as file:
        assert list(read_log(file)) == list(read_log(path))
    with pytest.raises(LogError, match="closed file"):
        read_log(file)


def test_text_is_not_decoded_twice():
    event = '<event><string key="concept:name" value="é"/></event>'
    xes = f'<?xml version="1.0" encoding="ISO-8859-1"?><log><trace>{event}</trace></log>'
    assert read_log(io.StringIO(xes)).activities == ["é"]
    assert read_log(io.StringIO("case,activity\n1,é"), encoding="cp1252").activities == ["é"]


def test_traces_by_position_name_and_slice():
    log = read_log(EXAMPLE)
    assert log["o-104"] == log[3]
    assert list(log[1:5:2]) == [log[1], log[3]]
    assert log[0][-1] == log[0].events[-1]
    with pytest.raises(OptionError, match="Did you mean 'o-104'"):
        log["O-104"]
