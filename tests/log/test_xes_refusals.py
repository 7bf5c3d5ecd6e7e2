import gzip
import random
import threading
from xml.etree import ElementTree

import pytest

from declsat import DeclsatError, LimitError, LogError, limits
from declsat.log.formats import byte_streams
from declsat.runtime import read_ahead
from tests.conftest import ROOT
from tests.log.xes_snippets import at, attribute, event, log_of

pytestmark = pytest.mark.filterwarnings("error::declsat.DeclsatWarning")

EXAMPLE = ROOT / "examples" / "orders.xes"


@pytest.mark.parametrize("chunk_bytes", [50, 2**20])
@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (event("a", attribute("int", "x", "1.5")), "'x' has the malformed int '1.5'"),
        (event("a", attribute("float", "x", "1,5")), "malformed float"),
        (event("a", attribute("boolean", "x", "yes")), "malformed boolean"),
        (event("a", attribute("date", "x", "soon")), "malformed date"),
        (event("a", at("2023-02-29T00:00:00Z")), "'time:timestamp' is malformed"),
        (event("a", at("0001-01-01T00:00:00+01:00")), "'time:timestamp' is malformed"),
        (event("a", attribute("double", "x", "1")), "<double> is not a type"),
        (event("a", '<int key="x">1</int>'), "has no value"),
        (event("a", '<int value="1"/>'), "has no key"),
        (event("R&D"), "malformed"),
        (event("a<b"), "bare <"),
        (event("&nbsp;"), "undefined entity"),
        (event(""), "no activity"),
        ("<event/>", "no activity"),
        (event("a", event("b")), "<event> does not stand directly"),
        ("<event></string>", "found </string> where <event> is open"),
        ("<trace></trace>", "<trace> stands inside"),
    ],
)
def test_a_fault_is_an_error_with_its_line(read, monkeypatch, chunk_bytes, faulty, message):
    monkeypatch.setattr(byte_streams, "CHUNK_BYTES", chunk_bytes)
    with pytest.raises(LogError, match=message) as caught:
        read(log_of(event("ok"), faulty, event("ok"), head=f"<!--\n-->\n<trace>\n{event('ok')}</trace>"))
    assert caught.value.line == 7
    assert caught.value.file.endswith("log.xes")


def test_every_cut_is_refused(read):
    text = log_of(event("a", at("2024-01-01T00:00:00Z")), "<!-- note -->" + event("b"))
    for length in range(len("<log>"), len(text)):
        with pytest.raises(LogError, match="cut off") as caught:
            read(text[:length])
        assert caught.value.line in (text.count("\n", 0, length), text.count("\n", 0, length) + 1)


def test_two_logs_in_one_file_are_refused(read):
    with pytest.raises(LogError, match="line 6: the file goes on after </log>"):
        read(log_of(event("a")) + "\n" + log_of(event("b")))


def test_damage_is_refused_or_read_as_another_parser_reads_it(read, recwarn):
    trace = f"<trace>{event('a', attribute('int', 'x', 1), at('2024-01-01T00:00:00Z'))}<!-- c -->{event('b')}</trace>"
    text, choices, accepted = f"<log>{trace}{trace}</log>", random.Random(1), 0
    for _ in range(600):
        start = choices.randrange(1, len(text))
        damaged = text[:start] + choices.choice(["", "", *"<>/\"' &x\0"]) + text[start + choices.randrange(3) :]
        try:
            log = read(damaged)
            root = ElementTree.fromstring(damaged)
        except DeclsatError:
            continue
        except ElementTree.ParseError:  # Harmless damage, in a comment or in text between the tags.
            root = ElementTree.fromstring(text)
        accepted += 1
        names = [[item.find("*[@key='concept:name']").get("value") for item in trace.iter("event")] for trace in root]
        assert [[item.activity for item in trace.events] for trace in log] == names
    assert 0 < accepted < 300


@pytest.mark.parametrize(
    "doctype",
    [
        '<!DOCTYPE log [<!ENTITY a "xx"><!ENTITY b "&a;&a;">]>',
        '<!DOCTYPE log [<!ENTITY b SYSTEM "other.txt">]>',
        '<!DOCTYPE log SYSTEM "other.dtd">',
    ],
)
def test_entities_are_refused(read, doctype):
    with pytest.raises(LogError, match="line 1: XML entities are refused"):
        read(doctype + log_of(event("&b;")))


def test_the_limit_on_nesting(read):
    with pytest.raises(LimitError, match=f"line 3: .*limit of {limits.MAX_NESTING} levels"):
        read(log_of(event("a", '<list key="x">' * 5000, "</list>" * 5000)))


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("MAX_DECOMPRESSED_BYTES", "decompressed size"),
        ("MAX_RECORD_BYTES", "one trace"),
        ("MAX_KEYS", "attribute keys"),
    ],
)
def test_the_limits_on_size(read, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(LimitError, match=message):
        read(gzip.compress(EXAMPLE.read_bytes()))


def test_the_limit_on_expansion(read, monkeypatch):
    monkeypatch.setattr(byte_streams, "_HARMLESS_BYTES", 2**20)
    with pytest.raises(LimitError, match="500 times its size"):
        read(gzip.compress(b"<log>" + b" " * 2**22))


def test_no_reading_thread_outlasts_a_refusal(read, monkeypatch):
    monkeypatch.setattr(byte_streams, "CHUNK_BYTES", 50)
    monkeypatch.setattr(read_ahead, "usable_cores", lambda: 2)
    with pytest.raises(LogError, match="no activity"):
        read(log_of(event("a"), head="<trace><event/></trace>" * 20))
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("declsat-reader")]


@pytest.mark.parametrize("key", ["k" * 300, "k" * 300 + "&amp;"])
def test_a_long_key_is_read_and_checked_like_any_other(read, key):
    assert read(log_of(event("a", attribute("int", key, 7)))).column(key.replace("&amp;", "&"))[0] == 7
    with pytest.raises(LogError, match="line 3: the XML is malformed"):
        read(log_of(event("a", attribute("int", key + "&", 7))))
