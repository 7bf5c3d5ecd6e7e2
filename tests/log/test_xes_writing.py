"""What a written XES file keeps of the one that was read, as another parser sees it."""

from dataclasses import replace
from datetime import UTC, datetime
from xml.etree import ElementTree

import numpy as np
import pytest

from declsat import DeclsatWarning, Log, read_log
from declsat.log.columns import ABSENT, Column
from declsat.log.formats import byte_streams
from tests.log.xes_snippets import at, attribute, event, log_of

pytestmark = pytest.mark.filterwarnings("error::declsat.DeclsatWarning")

HEAD = """
<extension name="Cost" prefix="cost" uri="http://www.xes-standard.org/cost.xesext"/>
<global scope="event"><string key="concept:name" value="__INVALID__"/><string key="who" value="UNKNOWN"/></global>
<classifier name="Both" keys="concept:name who"/>
<string key="source" value="R&amp;D"><int key="year" value="2024"/></string>"""
NESTED = (
    f'<list key="items"><values>{attribute("int", "n", 1)}{attribute("id", "n", "u")}</values></list>',
    f'<list key="old">{attribute("string", "n", "v")}</list><list key="none"/>',
    f'<container key="box">{attribute("date", "due", "2024-01-01T00:00:00.000-03:30")}</container>',
    f'<int key="x" value="1">{attribute("string", "unit", "kg")}</int>',
)
WHO = attribute("string", "who", "kim")
TRACE = (
    f"<trace>{attribute('string', 'concept:name', 'c')}{attribute('id', 'identity:id', 'ab-1')}{NESTED[0]}"
    f"{attribute('date', 'opened', '2024-05-06T00:00:00.000+05:45')}"
    f"{event('a', at('2024-05-06T08:00:00.000+02:00'), WHO, attribute('id', 'ref', 'ab-2'), *NESTED)}"
    f"{event('b', at('2024-05-06T01:00:00.000-05:00'), WHO, attribute('string', 'ref', 'ab-2'))}"
    f"{event('b', at('2024-05-06T06:00:00.000+00:00'), WHO)}</trace>"
)


def tree(element):
    """Attributes have no order, but events and the items of a list do."""
    name, children = element.tag.rpartition("}")[2], [tree(child) for child in element]
    if name in ("log", "trace", "event"):
        children.sort(key=lambda child: (child[0], child[1].get("key", child[1].get("prefix", ""))))
    return name, {} if name == "log" else element.attrib, children


@pytest.fixture
def written(tmp_path):
    def write(log):
        log.write(tmp_path / "out.xes")
        assert list(read_log(tmp_path / "out.xes")) == list(log)
        return ElementTree.parse(tmp_path / "out.xes").getroot()

    return write


def found(root, key):
    return [(item.tag.rpartition("}")[2], item.get("value")) for item in root.findall(f"{{*}}trace/*/*[@key='{key}']")]


@pytest.mark.parametrize("chunk_bytes", [300, 2**20])
@pytest.mark.parametrize("prefixed", [False, True])
def test_all_that_the_file_had_is_written_again(read, written, monkeypatch, chunk_bytes, prefixed):
    monkeypatch.setattr(byte_streams, "CHUNK_BYTES", chunk_bytes)
    source = ElementTree.fromstring(f'<log xmlns="urn:x">{HEAD}{TRACE * 3}</log>')
    text = ElementTree.tostring(source, "unicode") if prefixed else f"<log>{HEAD}{TRACE * 3}</log>"
    _, _, children = tree(written(read(text)))
    added = [child for child in children if child[1].get("prefix") in ("concept", "time", "lifecycle", "org")]
    assert len(added) == 4
    assert [child for child in children if child not in added] == tree(source)[2]


def test_selected_and_joined_logs_keep_their_notation(read, written):
    log = read(f"<log>{HEAD}<trace>{event('z', WHO)}</trace>{TRACE}</log>")
    other = read(f"<log>{HEAD.replace('2024', '2025')}{TRACE}</log>")
    assert tree(written(Log.concat([log[1:], other]))) == tree(written(read(f"<log>{HEAD}{TRACE * 2}</log>")))


def test_a_lifecycle_filter_keeps_each_offset_with_its_event(read, written):
    start = attribute("string", "lifecycle:transition", "start")
    text = log_of(event("a", start, at("2024-01-01T00:00:00+01:00")), event("a", at("2024-01-01T08:00:00+02:00")))
    root = written(read(text, lifecycle="complete"))
    assert found(root, "time:timestamp") == [("date", "2024-01-01T08:00:00.000+02:00")]


def test_times_without_a_zone_get_the_one_they_were_read_in(read, written):
    box = f'<container key="box">{attribute("date", "due", "2024-01-01T10:00:00")}</container>'
    root = written(read(log_of(event("a", at("2024-07-01T10:00:00"), box)), timezone="Europe/Rome"))
    assert found(root, "time:timestamp") == [("date", "2024-07-01T10:00:00.000+02:00")]
    assert root.find(".//*[@key='due']").get("value") == "2024-01-01T10:00:00.000+01:00"


def test_a_changed_value_is_written_in_place_of_its_nested_form(read, written):
    log = read(log_of(event("a", *NESTED)))
    root = written(replace(log, event_columns={**log.event_columns, "x.unit": Column.of(["g"])}))
    assert found(root, "x") + found(root, "x.unit") == [("int", "1"), ("string", "g")]
    assert found(root, "items") == [("list", None)]


def test_a_new_event_takes_a_neighbours_offset_and_no_global_default(read, written):
    head = f'<global scope="event">{attribute("string", "who", "UNKNOWN")}{attribute("int", "n", 0)}</global>'
    log = read(log_of(event("a", at("2024-01-01T00:00:00+09:00"), WHO, attribute("int", "n", 1)), head=head))
    rows = np.array([ABSENT, 0])
    longer = replace(
        log,
        offsets=np.array([0, 2]),
        activity_codes=log.activity_codes.repeat(2),
        times=log.times.repeat(2),
        event_columns={key: column.or_absent(rows) for key, column in log.event_columns.items()},
        notation=log.notation.of_events(rows),
    )
    root = written(longer)
    assert found(root, "time:timestamp") == [("date", "2024-01-01T00:00:00.000+09:00")] * 2
    assert [child.get("key") for child in root.find("{*}global")] == ["who"]


def test_infinity_is_spelled_as_java_reads_it(read, written):
    inner = f'<list key="l">{attribute("float", "y", "-INF")}</list>'
    log = read(log_of(event("a", attribute("float", "x", "INF"), inner), head=attribute("float", "z", "inf")))
    values = [item.get("value") for item in written(log).findall(".//{*}float")]
    assert values == ["Infinity", "Infinity", "-Infinity"]


def test_an_integer_past_64_bits_becomes_text_with_a_warning(tmp_path):
    numbers = [2**63 - 1, 2**63, -(2**63), -(2**63) - 1]
    log = read_log([[{"activity": "a", "n": number} for number in numbers]])
    with pytest.warns(DeclsatWarning, match="past 64 bits.*'n'"):
        log.write(tmp_path / "out.xes")
    kinds = ["int", "string", "int", "string"]
    assert found(ElementTree.parse(tmp_path / "out.xes").getroot(), "n") == list(
        zip(kinds, map(str, numbers), strict=True)
    )


def test_the_ends_of_the_calendar_are_written_in_utc(read, written):
    log = read(log_of(event("a", at("9999-12-31T23:00:00+02:00"))))
    assert log[0].events[0].timestamp == datetime(9999, 12, 31, 21, tzinfo=UTC)
    assert found(written(log), "time:timestamp") == [("date", "9999-12-31T21:00:00.000+00:00")]


def test_the_timestamps_of_a_table_keep_their_offsets(file_of, written):
    rows = ["1,b,2024-05-06T10:00:00-03:30", "1,a,2024-05-03T10:00:00+02:00", "1,c,2024-05-07T10:00:00Z"]
    root = written(read_log(file_of("\n".join(["case,activity,timestamp", *rows]), "log.csv")))
    assert [text[-6:] for _, text in found(root, "time:timestamp")] == ["+02:00", "-03:30", "+00:00"]
