import pickle
import random

import pytest

from declsat import DeclsatWarning, Log, LogError, OptionError, read_log
from declsat.log.formats import byte_streams
from declsat.log.formats.tabular import grid, spool
from declsat.log.reading import LogFile, read_batches
from tests.conftest import ROOT

EXAMPLE = ROOT / "examples" / "orders.xes"


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(byte_streams, "CHUNK_BYTES", 2**12)
    monkeypatch.setattr(grid, "ROWS_PER_PIECE", 50)
    monkeypatch.setattr(spool, "_BYTES_IN_MEMORY", 100)


@pytest.mark.parametrize("source", [EXAMPLE, EXAMPLE.with_suffix(".csv"), ["", "abc", "", "a" * 30, "b", ""]])
@pytest.mark.parametrize("size", [1, 10, 1000])
def test_batches_hold_the_whole_traces_in_order(source, size):
    whole = read_log(source)
    for given in (source, whole):
        batches = list(read_batches(given, events_per_batch=size))
        assert list(Log.concat(batches)) == list(whole)
        assert all(batch.event_count >= size > batch.offsets[-2] for batch in batches[:-1])


def test_an_empty_log_is_one_batch():
    with pytest.warns(DeclsatWarning):
        assert [len(batch) for batch in read_batches([])] == [0]


@pytest.mark.parametrize("spread", [0, 20, 1000])
def test_interleaved_rows(file_of, spread):
    choices = random.Random(spread)
    rows = [(str(row // 5 + choices.randint(0, spread)), f"a{row}", choices.randint(1, 9)) for row in range(600)]
    path = file_of("case,activity,time\n" + "".join(f"{case},{name},2024-01-0{day}\n" for case, name, day in rows))
    expected = {case: [] for case, _, _ in rows}
    for case, name, _ in sorted(rows, key=lambda row: row[2]):
        expected[case].append(name)
    for log in (read_log(path), Log.concat(read_batches(path, events_per_batch=40))):
        assert [(trace.case, [event.activity for event in trace.events]) for trace in log] == list(expected.items())


def test_the_last_row_decides_how_the_first_batch_is_read(file_of):
    rows = "".join(f"{case};a;01/02/2024;1.234;7\n" for case in range(300))
    path = file_of(f"case;activity;time;amount;code\n{rows}last;a;13/02/2024;0,5;007")
    (event,) = next(read_batches(path, events_per_batch=1))[0].events
    assert (event.timestamp.month, event.payload) == (2, {"amount": 1234, "code": "7"})


def test_each_warning_comes_once_with_its_full_count(file_of):
    path = file_of("case,activity,x\n" + "".join(f"{case},a\n" for case in range(300)))
    with pytest.warns(DeclsatWarning, match="300 rows, the first on line 2") as caught:
        list(read_batches(path, events_per_batch=10))
    assert len(caught) == 1


def test_a_log_file_carries_its_options(file_of):
    source = pickle.loads(pickle.dumps(LogFile(file_of("k,u,v\n1,a,b\n"), case="k", activity="u", sheet=None)))
    assert next(read_batches(source)).activities == ["a"]
    assert read_log(source, activity="v").activities == ["b"]
    with pytest.raises(OptionError, match="events_per_batch"):
        read_batches(source, events_per_batch=0)


def test_a_batch_of_xes_comes_before_the_rest_is_read(file_of):
    path = file_of(EXAMPLE.read_text().replace("</log>", ""), "log.xes")
    batches = read_batches(path, events_per_batch=1)
    assert next(batches).cases == read_log(EXAMPLE).cases[:1]
    with pytest.raises(LogError, match="cut off"):
        list(batches)


def test_a_batch_of_a_grouped_table_comes_before_the_rest_is_typed(file_of):
    rows = "".join(f"{case},a,2024-01-01\n" for case in range(300))
    batches = read_batches(file_of(f"case,activity,time\n{rows}last,a,soon"), events_per_batch=1)
    assert next(batches).cases == ["0"]
    with pytest.raises(LogError, match="line 302"):
        list(batches)
