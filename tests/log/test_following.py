import io
import json
import warnings
from datetime import UTC, datetime

import pytest

from declsat import DeclsatWarning, Event, LogError, read_log
from declsat.log.following import EventStream
from declsat.log.formats.read_options import ReadOptions
from declsat.log.formats.records import EventReader
from tests.conftest import ROOT

pytestmark = pytest.mark.filterwarnings("error::declsat.DeclsatWarning")

EXAMPLE = ROOT / "examples" / "orders.csv"


class Pipe(io.BufferedIOBase):
    """Gives one part at each read."""

    def __init__(self, parts):
        self.parts = [part.encode() if isinstance(part, str) else part for part in parts]

    def read1(self, size):
        return self.parts.pop(0) if self.parts else b""


@pytest.mark.parametrize("size", [7, 100, 10**6])
@pytest.mark.parametrize("options", [{}, {"carry": True}])
def test_a_stream_gives_what_the_file_gives(size, options):
    data, arrived = EXAMPLE.read_bytes(), {}
    for case, event, attributes, _ in EventStream(
        Pipe(data[at : at + size] for at in range(0, len(data), size)), **options
    ):
        arrived.setdefault(case, ([], attributes))[0].append(event)
    assert arrived == {trace.case: (list(trace), trace.attributes) for trace in read_log(EXAMPLE, **options)}


@pytest.mark.parametrize("parts", [["case,activity\n", "1,a\n1,", "b\n"], ['{"case":1,"activity":"a"}\n{', "}\n"]])
def test_an_event_is_handed_out_before_more_is_read(parts):
    pipe = Pipe(parts)
    assert next(iter(EventStream(pipe))).event == Event("a")
    assert len(pipe.parts) == 1


@pytest.mark.parametrize("line", [",x,2024-01-01", "1,x,soon", '1,"x', "1,x,2024-01-01,5", b"1,\xff,2024-01-01"])
@pytest.mark.parametrize("joined", [list, lambda parts: [b"".join(parts)]])
def test_a_bad_line_is_a_warning(line, joined):
    lines = Pipe(["\n", "case,activity,time\n", "1,a,2024-01-01\n", line, "\n", '1,"b",2024-01-02\n']).parts
    with pytest.warns(DeclsatWarning, match="skipped 1 row, on line 4") as caught:
        assert [(each.event.activity, each.line) for each in EventStream(Pipe(joined(lines)))] == [("a", 3), ("b", 5)]
    assert len(caught) == 1


def test_json_lines_with_a_lifecycle_and_a_late_timestamp():
    events = [{"lifecycle": "complete"}, {"lifecycle": "start"}, {"timestamp": 1715000000, "x": "2.5"}]
    lines = [json.dumps({"case": 1, "activity": "a"} | event) + "\n" for event in events]
    arrivals = list(EventStream(Pipe(lines), lifecycle="complete"))
    assert [each.line for each in arrivals] == [1, 3]
    assert arrivals[1].event == Event("a", datetime.fromtimestamp(1715000000, UTC), {"x": 2.5})


def test_json_lines_that_come_one_by_one():
    lines = ['{"case":1,"activity":"a","status":"start"}\n', '{"beat":1}\n', '{"case":1,"activity":"b"}\n']
    with pytest.warns(DeclsatWarning, match="skipped 1 row, on line 2"):
        assert [each.line for each in EventStream(Pipe(lines), lifecycle="complete")] == [3]


def test_a_doubt_is_warned_of_once():
    with warnings.catch_warnings(record=True, action="always") as caught:
        list(EventStream(Pipe(["case,activity,x\n", "1,a,5 kg\n", "1,a,6 kg\n"])))
    assert len(caught) == 1


def test_an_option_without_effect_is_warned_of_at_the_end():
    with pytest.warns(DeclsatWarning, match="--sheet .* no effect"):
        list(EventStream(Pipe(["case,activity\n1,a\n"]), sheet="One"))


def test_a_forgotten_case_carries_nothing():
    stream, payloads = EventStream(Pipe(["case,activity,x\n1,a,5\n1,b,\n1,c,\n"]), carry="x"), []
    for case, event, *_ in stream:
        payloads.append(event.payload)
        if event.activity == "b":
            stream.forget(case)
    assert payloads == [{"x": 5}, {"x": 5}, {}]


@pytest.mark.parametrize(("first", "message"), [("one,two\n", "no case column"), ("<log>\n", "only CSV and JSON")])
def test_a_wrong_start_is_refused_at_once(first, message):
    pipe = Pipe([first, "more"])
    with pytest.raises(LogError, match=message):
        next(iter(EventStream(pipe)))
    assert pipe.parts


def test_single_events_and_times():
    reader, noon = EventReader(ReadOptions.of({"timezone": "+01:00"})), datetime(2024, 1, 1, 12, tzinfo=UTC)
    event = {"Activity": "a", "timestamp": "2024-01-01 13:00", "x": 1, "y": None, "case:z": 2}
    assert reader.event(event) == (Event("a", noon, {"x": 1}), {"z": 2})
    assert reader.moment(noon.timestamp()) == reader.moment(datetime(2024, 1, 1, 13)) == noon
    for wrong in (5, {"x": 1}, {"activity": "a", "timestamp": "soon"}):
        with pytest.raises(LogError):
            reader.event(wrong)
