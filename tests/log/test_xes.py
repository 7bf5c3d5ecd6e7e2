import bz2
import gzip
import lzma
import random
import subprocess
import sys
import zipfile
from datetime import UTC, datetime
from unicodedata import normalize
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from declsat import DeclsatWarning, LogError, read_log
from declsat.log.formats import byte_streams
from declsat.log.formats.timestamps import parse_iso
from declsat.values import to_microseconds
from tests.conftest import ROOT
from tests.log.xes_snippets import at, attribute, event, log_of

pytestmark = pytest.mark.filterwarnings("error::declsat.DeclsatWarning")

EXAMPLE = ROOT / "examples" / "orders.xes"


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        ("string", "007", "007"),
        ("string", " a &amp; &lt;b&gt; &#233;&#10;", " a & <b> é\n"),
        ("string", "a > b/>", "a > b/>"),
        ("string", "", None),
        ("id", "ab-12", "ab-12"),
        ("int", "9007199254740993", 2**53 + 1),
        ("int", " -4 ", -4),
        ("float", "1e3", 1000.0),
        ("float", "NaN", None),
        ("float", "-INF", float("-inf")),
        ("boolean", "TRUE", True),
        ("boolean", "0", False),
        ("date", "2184-02-29T10:00:00.5+02:00", datetime(2184, 2, 29, 8, 0, 0, 500000, UTC)),
    ],
)
def test_values_have_their_declared_types(read, kind, text, value):
    found = read(log_of(event("a", attribute(kind, "x", text))))[0].events[0].payload.get("x")
    assert (type(found), found) == (type(value), value)


def test_one_key_with_several_types(read):
    values = [("int", 1), ("float", 1), ("boolean", 1), ("string", 1)]
    log = read(log_of(*(event("a", attribute(kind, "x", text)) for kind, text in values)))
    assert list(map(type, log.column("x").to_list())) == [int, float, bool, str]


@pytest.mark.parametrize(
    ("stamp", "moment"),
    [
        ("2024-01-01T10:00:00", datetime(2024, 1, 1, 10, tzinfo=UTC)),
        ("2184-01-01T00:00:00.123456789Z", datetime(2184, 1, 1, 0, 0, 0, 123456, UTC)),
        ("2024-01-01T24:00:00-0130", datetime(2024, 1, 2, 1, 30, tzinfo=UTC)),
        ("2024-01-01 10:00:00+01:00", datetime(2024, 1, 1, 9, tzinfo=UTC)),
        ("0001-01-01T00:00:00Z", datetime(1, 1, 1, tzinfo=UTC)),
        ("", None),
    ],
)
def test_timestamps(read, stamp, moment):
    assert read(log_of(event("a", at(stamp))))[0].events[0].timestamp == moment


def test_timezone_applies_only_where_there_is_none(read):
    log = read(
        log_of(event("a", at("2024-07-01T10:00:00")), event("b", at("2024-07-01T10:00:00Z"))), timezone="Europe/Rome"
    )
    assert [item.timestamp.hour for item in log[0].events] == [8, 10]


def test_file_order_is_kept_when_time_runs_backwards(read):
    with pytest.warns(DeclsatWarning, match="timestamps run backwards.*1 case"):
        log = read(log_of(event("b", at("2024-01-02T00:00:00Z")), event("x"), event("a", at("2024-01-01T00:00:00Z"))))
    assert [item.activity for item in log[0].events] == ["b", "x", "a"]


def test_empty_traces_and_repeated_or_missing_names(read):
    name = attribute("string", "concept:name", "7")
    late = f"<trace>{event('a')}{name}{attribute('int', 'n', 1)}{at('2024-01-01T00:00:00Z')}</trace>"
    log = read(f"<log><trace>{name}</trace><trace/>{late}<trace></trace></log>")
    assert [(trace.case, len(trace)) for trace in log] == [("7", 0), ("1", 0), ("7", 1), ("3", 0)]
    assert log[2].attributes == {"n": 1, "time:timestamp": datetime(2024, 1, 1, tzinfo=UTC)}
    assert log[2].events[0].timestamp is None


@pytest.mark.parametrize("text", ["<log/>", "<?xml version='1.0'?>\n<log>\n</log>\n"])
def test_an_empty_log(read, text):
    with pytest.warns(DeclsatWarning, match="no cases"):
        assert len(read(text)) == 0


def test_nested_attributes_do_not_replace_the_events_own(read):
    inner = attribute("string", "concept:name", "inner") + at("2000-01-01T00:00:00Z")
    items = attribute("int", "item", 1) + attribute("string", "item", "u")
    nested = f'<int key="x" value="1">{inner}</int><container key="box">{attribute("int", "x", 2)}</container>'
    lists = f'<list key="new"><values>{items}</values></list><list key="old">{items}</list><list key="none"/>'
    (found,) = read(log_of(event("a", nested, lists)))[0].events
    assert (found.activity, found.timestamp) == ("a", None)
    assert found.payload == {
        "x": 1,
        "x.concept:name": "inner",
        "x.time:timestamp": datetime(2000, 1, 1, tzinfo=UTC),
        "box.x": 2,
        "new": "[1, u]",
        "old": "[1, u]",
    }


def test_a_list_nested_in_a_list_at_log_level(read):
    inner = f'<list key="inner"><values>{attribute("string", "concept:name", "z")}</values></list>'
    log = read(log_of(event("a"), head=f'<list key="outer"><values>{inner}</values></list>'))
    assert list(log) == list(read_log(["a"]))


def test_global_defaults_fill_gaps_but_invent_no_time(read):
    defaults = attribute("int", "cost", 5) + attribute("string", "who", "__INVALID__") + at("1970-01-01T00:00:00+01:00")
    name = attribute("string", "concept:name", "UNKNOWN")
    head = f'<global scope="event">{defaults}</global><global scope="trace">{name}</global>'
    with pytest.warns(DeclsatWarning, match="default stands in .*'cost': 1 value, '5' on line 4"):
        log = read(
            log_of(
                event("a", attribute("int", "cost", 1)),
                event("b"),
                event("c", attribute("float", "cost", "NaN")),
                head=head,
            )
        )
    assert [(item.payload, item.timestamp) for item in log[0].events] == [
        ({"cost": 1}, None),
        ({"cost": 5}, None),
        ({}, None),
    ]
    assert log.cases == ["0"]


LIFECYCLE = log_of(
    *(
        event("a", attribute("string", "lifecycle:transition", transition), attribute("string", "my key", "k"))
        for transition in ("START", "COMPLETE")
    ),
    head="""<classifier name="Both" keys="concept:name lifecycle:transition"/><classifier name="Q" keys="'my key'"/>""",
)


@pytest.mark.parametrize(
    ("options", "activities"),
    [
        ({}, ["a", "a"]),
        ({"classifier": "Both"}, ["a+START", "a+COMPLETE"]),
        ({"classifier": "Q"}, ["k", "k"]),
        ({"classifier": ["concept:name", "my key"]}, ["a+k", "a+k"]),
        ({"classifier": "lifecycle"}, ["a-start", "a-complete"]),
        ({"classifier": "lifecycle", "lifecycle": "complete"}, ["a-complete"]),
        ({"activity": "my key", "lifecycle": ["Start"]}, ["k"]),
    ],
)
def test_classifiers_and_the_lifecycle_filter(read, options, activities):
    assert [item.activity for item in read(LIFECYCLE, **options)[0].events] == activities


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"classifier": "Bot"}, "Did you mean 'Both'"),
        ({"activity": "mykey"}, "--activity-column.*Did you mean 'my key'"),
        ({"timestamp": "when"}, "--timestamp-column"),
        ({"case": "order"}, "--case-column"),
    ],
)
def test_options_that_match_nothing_are_refused(read, options, message):
    with pytest.raises(LogError, match=message):
        read(LIFECYCLE, **options)


def test_a_lifecycle_filter_that_matches_nothing_warns(read):
    with pytest.warns(DeclsatWarning, match="Did you mean 'complete'"):
        assert read(LIFECYCLE, lifecycle="completed").event_count == 0


@pytest.mark.parametrize(
    ("declared", "encoding", "name"),
    [
        ("ISO-8859-1", "latin-1", "Prüfung"),
        ("Shift_JIS", "shift_jis", "注文"),
        ("UTF-16", "utf-16", "注文"),
        ("UTF-16", "utf-16-be", "注文"),
        ("UTF-32", "utf-32", "注文"),
        ("UTF-8", "utf-8-sig", "é"),
        ("UTF-8", "utf-16", "é"),
        ("UTF-16", "utf-8", "é"),
    ],
)
def test_encodings(read, declared, encoding, name):
    text = f"<?xml version='1.0' encoding='{declared}'?>" + log_of(event(name))
    assert read(text.encode(encoding)).activities == [name]


def test_undeclared_latin_1_is_refused_until_it_is_named(read):
    data = log_of(event("é")).encode("latin-1")
    with pytest.raises(LogError, match=r"line 3: byte 0xE9.*--encoding"):
        read(data)
    assert read(data, encoding="latin-1").activities == ["é"]


@pytest.mark.parametrize("chunk_bytes", [41, 97, 2**20])
def test_any_way_to_write_the_same_xml(read, monkeypatch, chunk_bytes):
    monkeypatch.setattr(byte_streams, "CHUNK_BYTES", chunk_bytes)
    text, expected = EXAMPLE.read_text(), list(read_log(EXAMPLE))
    decoy = f"</trace><trace>{event('z')}"
    for variant in (
        ElementTree.tostring(ElementTree.fromstring(text), encoding="unicode").replace("ns0", "xes"),
        ElementTree.canonicalize(text),
        text.replace('"', "'").replace("</trace>", "</trace\n>"),
        text.replace("<event>", f"<!-- {decoy} --><event><?note {decoy}?><![CDATA[<!-- {decoy}]]>"),
        text.replace("<log ", "<!DOCTYPE log>\n<log ").replace("\n", "\r\n"),
    ):
        assert list(read(variant)) == expected


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_compression_is_found_by_content(read, compress):
    packed = compress(EXAMPLE.read_bytes())
    assert list(read(packed)) == list(read_log(EXAMPLE))
    with pytest.raises(LogError, match="cut off"):
        read(packed[:-20])


def test_a_zip_archive_with_one_log(tmp_path):
    with zipfile.ZipFile(tmp_path / "log.zip", "w") as archive:
        archive.write(EXAMPLE, "orders.xes")
    assert list(read_log(tmp_path / "log.zip")) == list(read_log(EXAMPLE))


def test_files_and_lists_are_read_without_pandas():
    logs = [str(EXAMPLE), str(EXAMPLE.with_suffix(".csv")), [["a", {"activity": "b", "x": 1}]]]
    code = f"import sys, declsat; [declsat.read_log(log) for log in {logs!r}]; print('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT).stdout == "False\n"


def test_sepsis_is_read_as_a_tree_parser_reads_it(shared_data):
    path = shared_data / "logs" / "sepsis.xes.gz"
    types = {"string": str, "int": int, "float": float, "boolean": "true".__eq__, "date": datetime.fromisoformat}
    with gzip.open(path) as file:
        expected = [
            {child.get("key"): types[child.tag](child.get("value")) for child in item if child.get("value") != "NaN"}
            for item in ElementTree.parse(file).iter("event")
        ]
    events = [item for trace in read_log(path) for item in trace.events]
    assert [{"concept:name": e.activity, "time:timestamp": e.timestamp, **e.payload} for e in events] == expected


def test_placeholders_in_typed_attributes_are_missing_with_one_warning(read):
    blanks = attribute("date", "due", "NA") + attribute("int", "n", "NA") + at("?") + attribute("string", "s", "NA")
    with pytest.warns(DeclsatWarning, match="'n', 'time:timestamp': 6 values, the first 'NA' on line 3") as caught:
        log = read(log_of(event("a", blanks), event("b", blanks), event("c", attribute("int", "n", 1))))
    assert len(caught) == 1
    assert [(item.payload, item.timestamp) for item in log[0]] == [({"s": "NA"}, None)] * 2 + [({"n": 1}, None)]


@pytest.mark.parametrize("head", ["", f'<global scope="event">{attribute("string", "my key", "__INVALID__")}</global>'])
def test_a_classifier_may_leave_a_key_with_a_space_unquoted(read, head):
    head += '<classifier name="Both" keys="concept:name my key"/>'
    log = read(log_of(event("a", attribute("string", "my key", "k")), head=head), classifier="Both")
    assert log.activities == ["a+k"]


def test_many_tags_of_one_shape_are_read_as_a_tree_parser_reads_them(read):
    choices = random.Random(1)
    pieces = ["a", "b", " ", "é", "e\u0301", "한", "\uff21", ">", "'", "&amp;", "\t", " value=", "/>", "x" * 90]
    spellings = [
        '<string key="x" value="{}"/>',
        '<string value="{}" key="x" />\n',
        '<string key="x" value="{}"></string>',
        '<string note=\' value="decoy"\' key="x" value="{}"/>',
        '<string key="x"\nvalue="{}"/> value="decoy"',
    ]
    texts = ["".join(choices.choices(pieces, k=choices.randrange(6))) for _ in range(2000)]
    text = log_of(*(event("a", choices.choice(spellings).format(value)) for value in texts))
    expected = [item.get("value") for item in ElementTree.fromstring(text).findall(".//*[@key='x']")]
    assert read(text).column("x").to_list() == [normalize("NFC", value) or None for value in expected]


@given(
    st.lists(st.datetimes(), min_size=1, max_size=6),
    st.lists(st.sampled_from(["", "Z", "+05:45", "-0130", "-00:00", "+24:00"]), min_size=1, max_size=2),
    st.sampled_from(["minutes", "seconds", "milliseconds", "microseconds"]),
    st.sampled_from([("", ""), ("-28", "-31"), (":0", ":6"), ("T", " "), ("T0", "T2")]),
)
def test_iso_times_in_bulk_are_those_of_the_standard_library(moments, zones, precision, change):
    texts = [moment.isoformat("T", precision).replace(*change) + zone for moment in moments for zone in zones]
    if parsed := parse_iso(np.array(texts, dtype=np.bytes_)):
        assert parsed.times.tolist() == [to_microseconds(datetime.fromisoformat(text)) for text in texts]
    else:
        assert change[0] or "+24:00" in zones or any(moment.year in (1, 9999) for moment in moments)


def test_of_two_values_under_one_key_the_last_is_taken(read):
    one, two = attribute("int", "x", 1), attribute("string", "x", "u")
    with pytest.warns(DeclsatWarning, match="two values .*'x': 1 value, in the element on line 4"):
        log = read(log_of(event("a", one, one), event("b", one, two)))
    assert log.column("x").to_list() == [1, "u"]
