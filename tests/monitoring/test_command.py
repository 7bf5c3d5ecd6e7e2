"""`declsat monitor`, on files and on standard input."""

# ruff: noqa: F811

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest

from tests.cli.conftest import declsat, folder, start  # noqa: F401

MODEL = "# rule PAY: Pay in time\nResponse[Invoice, Pay] | | |0,30,d\nNot Response[Cancel, Pay]\n"
LOG = """case,activity,timestamp
1,Invoice,2024-01-01
2,Invoice,2024-02-01
2,Cancel,2024-02-02
3,Invoice,2024-02-03
3,Close,2024-02-04
"""


@pytest.fixture(autouse=True)
def files(folder):
    Path("m.decl").write_text(MODEL)
    Path("l.csv").write_text(LOG)


def test_the_summary_opens_with_what_to_act_on(declsat):
    words = declsat("monitor l.csv m.decl --finished Close --report r.html").words
    assert words.startswith("2 of 3 cases have already broken a rule")
    assert "1 case can no longer keep every rule" in words and "2024-03-02 00:00:00 27 d 2 Pay PAY" in words
    assert "Next deadlines" in Path("r.html").read_text(encoding="utf-8")


def test_tables_and_explain(declsat):
    rows = declsat("monitor l.csv m.decl --as-of 2024-01-15 --format csv --rows due").out.splitlines()
    assert rows[0] == "case,constraint,position,needed,deadline,name,description" and len(rows) == 2
    traces = declsat("monitor l.csv m.decl --as-of 2024-01-15 --format csv").out
    assert '{""activity"": ""Pay""' in traces
    assert "no longer all be kept" in declsat("explain l.csv m.decl --case 2 --finished Close").words
    assert "had not begun" in declsat("explain l.csv m.decl --case 2 --as-of 2024-01-15").err


@pytest.mark.parametrize("flags", ["--as-of soon", "--follow --as-of 2024-01-01", "--follow --format csv"])
def test_bad_flags(declsat, flags):
    run = declsat(f"monitor l.csv m.decl {flags}")
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)


def test_a_stream_ends_with_the_names_that_it_never_had(declsat):
    assert "never occurred in l.csv: 'Pay', 'close'" in declsat("monitor l.csv m.decl --follow --finished close").err


def test_a_stream_goes_on_past_bad_lines(declsat):
    Path("l.csv").write_text(LOG + "4,Invoice,never\n3,Pay,2024-02-05\n4,Invoice,2024-01-20\n")
    run = declsat("monitor l.csv m.decl --follow --finished Close --conflicts")
    changes = [json.loads(line) for line in run.out.splitlines()]
    assert run.status == 0 and all(f"line {line}" in run.err for line in (7, 8, 9))
    assert [(each["case"], each["name"]) for each in changes if each.get("state") == "violated"] == [
        ("1", "PAY"),
        ("3", "PAY"),
    ]
    assert [each["case"] for each in changes if each.get("conflict")] == ["2"]


@pytest.mark.skipif(os.name != "posix", reason="it sends SIGINT")
def test_each_change_is_written_at_once_and_ctrl_c_ends_quietly(start):
    process = start("monitor - m.decl --follow", stdin=subprocess.PIPE)
    process.stdin.write(b'{"case": "1", "activity": "Invoice", "timestamp": "2024-01-01"}\n')
    process.stdin.flush()
    assert json.loads(process.stdout.readline())["state"] == "pending"
    process.send_signal(signal.SIGINT)
    assert (process.wait(60), process.stderr.read()) == (130, b"interrupted\n")
