"""JSON, JSON Lines, MXML and OCEL, and files that are no logs."""

import gzip
import json
import random
import re
import sqlite3
import warnings
from contextlib import closing
from datetime import UTC, datetime

import pandas as pd
import pytest

from declsat import DeclsatError, DeclsatWarning, Event, LimitError, LogError, Trace, limits, read_log
from tests.conftest import ROOT

pytestmark = pytest.mark.filterwarnings("error::declsat.DeclsatWarning")

EXAMPLE = ROOT / "examples" / "orders.csv"
DAYS = [f"2024-05-0{day}T08:00:00+00:00" for day in range(1, 4)]
ONE, TWO, THREE = (datetime(2024, 5, day, 8, tzinfo=UTC) for day in range(1, 4))
EVENTS = [
    {"case": "k", "activity": "b", "timestamp": DAYS[1]},
    {"case": "k", "activity": "a", "timestamp": DAYS[0], "item": {"price": 2.5}, "ok": True},
]
TRACE = Trace("k", (Event("a", ONE, {"item.price": 2.5, "ok": True}), Event("b", TWO)))
IN_TRACE = [{key: value for key, value in event.items() if key != "case"} for event in reversed(EVENTS)]
LINES = "".join(json.dumps(event) + "\n" for event in EVENTS)

MXML = f"""<?xml version="1.0" encoding="UTF-8"?>
<WorkflowLog><Source program="x"/><Process id="p">
<ProcessInstance id="k"><Data><Attribute name="site">Köln</Attribute></Data>
<AuditTrailEntry><Data><Attribute name="amount">250</Attribute></Data><WorkflowModelElement>b</WorkflowModelElement>
<EventType>start</EventType><Timestamp>{DAYS[0]}</Timestamp><Originator>kim</Originator></AuditTrailEntry>
<AuditTrailEntry><WorkflowModelElement> a </WorkflowModelElement><EventType unknowntype="held">unknown</EventType>
</AuditTrailEntry></ProcessInstance>
<ProcessInstance id="k"/></Process></WorkflowLog>"""

OCEL_2_JSON = json.dumps(
    {
        "objectTypes": [],
        "objects": [
            {
                "id": "o1",
                "type": "order",
                "attributes": [
                    {"name": "price", "time": DAYS[1], "value": "7"},
                    {"name": "price", "time": "1970-01-01T00:00:00Z", "value": "5"},
                ],
            },
            {"id": "o2", "type": "order"},
            {"id": "i1", "type": "item"},
        ],
        "events": [
            {"id": "e2", "type": "Pay", "time": DAYS[2], "relationships": [{"objectId": "o1"}, {"objectId": "o1"}]},
            {
                "id": "e1",
                "type": "Order",
                "time": DAYS[0],
                "attributes": [{"name": "user", "value": "kim"}],
                "relationships": [{"objectId": "o1"}, {"objectId": "i1"}],
            },
        ],
    },
    indent=1,
)
OCEL_2_XML = f"""<log><object-types/><objects>
<object id="o1" type="order"><attributes><attribute name="price" time="1970-01-01T00:00:00">5</attribute>
<attribute name="price" time="{DAYS[1]}">7</attribute></attributes></object>
<object id="o2" type="order"/><object id="i1" type="item"/></objects><events>
<event id="e2" type="Pay" time="{DAYS[2]}"><objects><relationship object-id="o1"/></objects></event>
<event id="e1" type="Order" time="{DAYS[0]}"><attributes><attribute name="user">kim</attribute></attributes>
<objects><relationship object-id="o1"/><relationship object-id="i1"/></objects></event></events></log>"""
OCEL_2_SQL = f"""
CREATE TABLE event AS SELECT 'e2' ocel_id, 'Pay' ocel_type UNION ALL SELECT 'e1', 'Order';
CREATE TABLE event_map_type AS SELECT DISTINCT ocel_type, ocel_type ocel_type_map FROM event;
CREATE TABLE event_Pay AS SELECT 'e2' ocel_id, '{DAYS[2]}' ocel_time;
CREATE TABLE event_Order AS SELECT 'e1' ocel_id, '{DAYS[0]}' ocel_time, 'kim' user;
CREATE TABLE object AS SELECT 'o1' ocel_id, 'order' ocel_type UNION ALL VALUES ('o2', 'order'), ('i1', 'item');
CREATE TABLE object_map_type AS SELECT 'order' ocel_type, 'Order' ocel_type_map;
CREATE TABLE object_Order AS SELECT 'o1' ocel_id, '1970-01-01 01:00:00' ocel_time, 5 price, NULL ocel_changed_field
    UNION ALL SELECT 'o1', '{DAYS[1]}', 7, 'price';
CREATE TABLE event_object AS SELECT 'e2' ocel_event_id, 'o1' ocel_object_id UNION ALL VALUES ('e1', 'o1'), ('e1', 'i1');
"""
ORDERS = [
    Trace(
        "o1",
        (
            Event("Order", ONE, {"price": 5, "user": "kim", "ocel:eid": "e1"}),
            Event("Pay", THREE, {"price": 7, "ocel:eid": "e2"}),
        ),
        {"price": 5},
    ),
    Trace("o2", ()),
]
OCEL_1_JSON = json.dumps(
    {
        "ocel:events": {
            "e1": {"ocel:activity": "Order", "ocel:timestamp": DAYS[0], "ocel:omap": ["o1"], "ocel:vmap": {"n": 2}}
        },
        "ocel:objects": {"o1": {"ocel:type": "order", "ocel:ovmap": {"price": 5}}},
    }
)
OCEL_1_XML = f"""<log><global scope="event"><string key="id" value="__INVALID__"/></global>
<events><event><string key="id" value="e1"/><string key="activity" value="Order"/>
<date key="timestamp" value="{DAYS[0]}"/><list key="omap"><string key="object-id" value="o1"/></list>
<list key="vmap"><int key="n" value="2"/></list></event></events>
<objects><object><string key="id" value="o1"/><string key="type" value="order"/>
<list key="ovmap"><int key="price" value="5"/></list></object></objects></log>"""
OCEL_1_SQL = f"""
CREATE TABLE EVENTS AS SELECT 'e1' "ocel:eid", 'Order' "ocel:activity", '{DAYS[0]}' "ocel:timestamp", 2 n;
CREATE TABLE OBJECTS AS SELECT 'o1' "ocel:oid", 'order' "ocel:type", 5 price;
CREATE TABLE RELATIONS AS SELECT 'e1' "ocel:eid", 'o1' "ocel:oid";
"""


def database(script):
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.executescript(f"PRAGMA page_size = 512; {script}")
        return connection.serialize()


@pytest.mark.parametrize(
    "document",
    [
        EVENTS,
        {"count": 2, "value": EVENTS},
        {"d": {"results": EVENTS}},
        [{"case": "k", "events": IN_TRACE}],
        {"log": {"traces": [{"attributes": {"concept:name": "k"}, "events": IN_TRACE}]}},
        {"case_id": "k", "events": IN_TRACE},
        {"k": IN_TRACE},
    ],
)
@pytest.mark.parametrize("indent", [None, 2])
def test_json_in_its_usual_shapes(file_of, document, indent):
    assert list(read_log(file_of(json.dumps(document, indent=indent), "log.json"))) == [TRACE]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_lines(file_of, encoding):
    assert list(read_log(file_of(LINES.replace("\n", "\r\n\r\n"), "log.txt", encoding))) == [TRACE]


@pytest.mark.parametrize("orient", ["columns", "records", "split", "table"])
def test_json_as_pandas_writes_it(file_of, orient):
    assert list(
        read_log(file_of(pd.read_csv(EXAMPLE).to_json(orient=orient, index=orient == "columns"), "log.json"))
    ) == list(read_log(EXAMPLE))


def test_a_key_that_first_comes_late_in_json_lines(file_of, monkeypatch):
    monkeypatch.setattr("declsat.log.formats.tabular.keyed_rows.ROWS_PER_PIECE", 1)
    assert list(read_log(file_of(LINES))) == [TRACE]


def test_json_traces_keep_their_order_and_may_be_empty(file_of):
    log = read_log(file_of('[["b", "a"], [], ["c"]]'))
    assert read_log(file_of("[[], []]")).lengths.tolist() == [0, 0]
    assert (log.cases, log.lengths.tolist(), log[0][0].activity) == (["0", "1", "2"], [2, 0, 1], "b")


@pytest.mark.parametrize("line", ['{"case": "k", "activ', "[1]", '{"activity": "x"}', "[" * 5000])
def test_a_bad_line_of_json(file_of, line):
    path = file_of(f"{LINES}{line}\n", "log.jsonl")
    with pytest.raises(DeclsatError, match=r"line 3: .*--skip-bad-rows"):
        read_log(path)
    with pytest.warns(DeclsatWarning, match="skipped 1 row, on line 3"):
        assert list(read_log(path, skip_bad_rows=True)) == [TRACE]


def test_a_key_twice_in_one_object(file_of):
    with pytest.warns(DeclsatWarning, match="key twice.*'x'"):
        read_log(file_of('[{"case": 1, "activity": "a", "x": 1, "x": 2}]'))


def test_mxml(file_of):
    first = Event("b", ONE, {"amount": 250, "lifecycle:transition": "start", "org:resource": "kim"})
    path = file_of(gzip.compress(MXML.encode()), "log.mxml.gz")
    events = (first, Event("a", None, {"lifecycle:transition": "held"}))
    assert list(read_log(path)) == [Trace("k", events, {"site": "Köln"}), Trace("k", ())]
    assert read_log(path, lifecycle="start").activities == ["b"]
    assert read_log(path, case="site").cases == ["Köln", "1"]


@pytest.mark.parametrize("content", [OCEL_2_JSON, OCEL_2_XML, database(OCEL_2_SQL)], ids=["json", "xml", "sqlite"])
def test_ocel_2(file_of, content):
    path = file_of(content, "log")
    assert list(read_log(path, object_type="Order")) == ORDERS
    assert list(read_log(file_of(gzip.compress(path.read_bytes()), "log.gz"), object_type="order")) == ORDERS
    assert read_log(path, object_type="item").lengths.tolist() == [1]
    with pytest.raises(LogError, match=r"--object-type.*'order', 'item'") as caught:
        read_log(path)
    assert caught.value.flags == ("--object-type", "order")
    assert sorted(each.name for each in path.parent.iterdir()) == ["log", "log.gz"]


@pytest.mark.parametrize("content", [OCEL_1_JSON, OCEL_1_XML, database(OCEL_1_SQL)], ids=["json", "xml", "sqlite"])
def test_ocel_1_with_one_type_needs_no_option(file_of, content):
    event = Event("Order", ONE, {"n": 2, "ocel:eid": "e1"})
    assert list(read_log(file_of(content, "log"))) == [Trace("o1", (event,), {"price": 5})]


def test_an_event_that_names_an_unlisted_object(file_of):
    with pytest.warns(DeclsatWarning, match="does not list.*'o9' in 'e1'"):
        read_log(file_of(OCEL_1_JSON.replace('["o1"]', '["o1", "o9"]')))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (json.dumps(EVENTS, indent=1)[:-9], "line .*cut off"),
        ('[{"case": 1,}]', "line 1, column 13: the JSON is malformed"),
        ('[{"case": 1, "activity": "a"}, 5]', "item 2: an event is an object"),
        ('{"message": "Not Found"}', "no list of events or traces. Its keys are 'message'"),
        ('```json\n[{"case": 1, "activity": "a"}]\n```', "line 1, column 1: the JSON is malformed"),
        ('{"constraints": []}', "a model"),
        (MXML[:-30], "line 8: the file is cut off"),
        (MXML.replace("</Data>", "", 1), "line 7: the XML is malformed: mismatched tag"),
        (MXML.replace(DAYS[0], "soon"), "line 4: cannot read 'soon'"),
        (MXML.replace("<Source", "<AuditTrailEntry/><Source"), "line 2: .*outside"),
        (MXML.replace("<WorkflowLog>", '<!DOCTYPE a [<!ENTITY b "c">]><WorkflowLog>'), "entities are refused"),
        (OCEL_1_JSON.replace(DAYS[0], "soon"), "the event 'e1': cannot read 'soon'"),
        (OCEL_1_JSON.replace('["o1"]', '"o1"'), "a list where 'ocel:omap' has 'o1'"),
        (OCEL_2_XML.replace('"e2"', '"e1"'), "2 events have the id 'e1'"),
        (database("CREATE TABLE people (name)"), "a database, but not an OCEL log.*'people'"),
        (database(OCEL_2_SQL + "DROP TABLE event_Pay; CREATE VIEW event_Pay AS SELECT 1"), "lacks .*'event_Pay'"),
        ("\n<!DOCTYPE html><html lang=en>", "a web page"),
        ('<?xml version="1.0"?><!-- <log> --><pnml/>', "a Petri net"),
        ("<bpmn:definitions/>", "a BPMN model"),
        ("<Error><Code>AccessDenied</Code></Error>", "a server's error message"),
        ("# rules\nactivity Order\nResponse[Order, Ship] | | |", "a model"),
        (b"\x89PNG\r\n", "a picture"),
        (gzip.compress(b"log.csv".ljust(257, b"\0") + b"ustar"), "a tar archive"),
        (random.Random(1).randbytes(500), "a binary file"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_refusals(file_of, content, message):
    with pytest.raises(LogError, match=message):
        read_log(file_of(content, "log"))


@pytest.mark.parametrize(
    ("content", "limit", "value", "message"),
    [
        (json.dumps(EVENTS), "MAX_LOADED_BYTES", 50, "loaded whole"),
        (OCEL_1_XML, "MAX_LOADED_BYTES", 50, "loaded whole"),
        (database(OCEL_1_SQL), "MAX_LOADED_BYTES", 50, "loaded whole"),
        (LINES.strip(), "MAX_RECORD_BYTES", 50, "one line"),
        (MXML[:400], "MAX_RECORD_BYTES", 50, "one element"),
        (LINES, "MAX_KEYS", 4, "attribute keys"),
        (MXML, "MAX_NESTING", 4, "nested deeper"),
        (LINES, "MAX_NESTING", 0, "nested deeper"),
        ("[" * 100_000, "MAX_NESTING", 100, "nested deeper"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_limits(file_of, monkeypatch, content, limit, value, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(LimitError, match=message) as caught:
        read_log(file_of(content, "log"))
    assert caught.value.file


ROUNDS = 100
PARTS = [b"null", b"[]", b"{}", b"1e999", b'""', b"true", b"<", b"&", b"\xff", b"\0", b"\n", b"\\ud800", b"9" * 5000]


def damaged(data, chance):
    """With a few bytes, or a whole quoted value, changed for others."""
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(data))
        stop = start + chance.choice([0, 1, 1, 20])
        if chance.random() < 0.6 and (quoted := list(re.finditer(rb'"[^"]*"|\[[^][]*\]|\{[^{}]*\}', data))):
            start, stop = chance.choice(quoted).span()
        other = chance.randrange(len(data))
        part = chance.choice([*PARTS, data[other : other + 20], b""])
        is_binary = data.startswith(b"SQLite")
        data = data[:start] + (part.ljust(stop - start)[: stop - start] if is_binary else part) + data[stop:] or b" "
    return data


SAMPLES = {
    "json": json.dumps({"events": EVENTS}),
    "json traces": json.dumps([{"case": "k", "events": IN_TRACE}]),
    "json lines": LINES,
    "mxml": MXML,
    "ocel 1 json": OCEL_1_JSON,
    "ocel 1 xml": OCEL_1_XML,
    "ocel 2 json": OCEL_2_JSON,
    "ocel 2 xml": OCEL_2_XML,
    "sqlite": database(OCEL_2_SQL),
    "csv": f'Fall;Aktivität;Datum;Uhrzeit;_SORTING;status\n1;"a";16.05.2024;9:15;1;start\n1;"b";"{DAYS[0]}";;2;end',
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(file_of, name):
    sample, chance, outcomes = file_of(SAMPLES[name]).read_bytes(), random.Random(name), set()
    warnings.simplefilter("ignore", DeclsatWarning)
    for _ in range(ROUNDS):
        options = {"object_type": "order", "skip_bad_rows": chance.random() < 0.5}
        try:
            outcomes.add(type(list(read_log(file_of(damaged(sample, chance), "log"), **options))))
        except DeclsatError as error:
            assert error.file
            outcomes.add(DeclsatError)
    assert outcomes == {list, DeclsatError}
