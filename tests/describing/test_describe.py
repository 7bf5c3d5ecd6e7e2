import json
from datetime import UTC, datetime

import pytest

import declsat
from declsat.describing import description
from declsat.describing.outline import facts, sections
from declsat.log.reading import read_batches

TABLE = """Fall;Aktivität;Zeitstempel;status;amount;(case) site
1;<b>;2024-05-06 08:00;start;5;x
1;<b>;2024-05-06 08:00;complete;1,5;x
1;c;2024-05-06 09:00;complete;;x
2;c;2024-05-07 08:00;complete;;
2;<b>;2024-05-07 08:00;complete;70;
3;c;2024-05-05 08:00;complete;;y
3;<b>;2024-05-05 09:00;complete;;y
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "log.csv").write_text(TABLE, "utf-8")
    return tmp_path / "log.csv"


def test_what_a_log_holds(path):
    found = declsat.describe(path)
    assert found.summary == {
        "cases": 3,
        "events": 7,
        "activities": 2,
        "variants": 2,
        "first": datetime(2024, 5, 5, 8, tzinfo=UTC),
        "last": datetime(2024, 5, 7, 8, tzinfo=UTC),
        "shortest": 2,
        "median_length": 2,
        "longest": 3,
        "empty_cases": 0,
        "untimed_events": 0,
        "tied_events": 4,
        "tied_cases": 2,
        "cases_in_doubtful_order": 1,
    }
    assert found.activities.to_numpy().tolist() == [["<b>", 4, 3, 1, 2], ["c", 3, 3, 2, 1]]
    assert found.variants.to_numpy().tolist() == [[["c", "<b>"], 2], [["<b>", "<b>", "c"], 1]]
    assert found.lifecycles.to_numpy().tolist() == [["complete", 6, {"<b>": 3, "c": 3}], ["start", 1, {"<b>": 1}]]
    keys = found.keys.set_index("key")
    assert keys.loc["amount"].tolist() == ["number", 3, 3, 1.5, 70, [5, 1.5, 70], {"<b>": 3}]
    assert keys.loc["case:site", ["type", "count"]].tolist() == ["text", 2]


def test_how_it_was_read(path):
    told = facts(declsat.describe(path, timezone="Europe/Rome"))
    assert told["Roles"] == "case 'Fall'; activity 'Aktivität'; timestamp 'Zeitstempel'; lifecycle 'status'"
    assert "separator ';'; decimal mark ','; times without a zone in Europe/Rome" in told["Read as"]
    assert facts(declsat.describe(declsat.read_log(path)))["Roles"] == told["Roles"]


def test_batches_add_up_to_the_whole(path, monkeypatch):
    whole = declsat.describe(path).to_dict()
    monkeypatch.setattr(description, "read_batches", lambda log: read_batches(log, events_per_batch=1))
    assert json.loads(json.dumps(declsat.describe(path).to_dict())) == whole


def test_names_stay_text_in_a_notebook(path):
    view = declsat.describe(path)._repr_html_()
    assert "&lt;b&gt; (75.0%)" in view
    assert "<td><b>" not in view


def test_logs_without_times_events_or_cases():
    assert facts(declsat.describe(["ab", ""]))["Case length"] == "0 to 2 events, median 1; 1 empty"
    assert sections(declsat.describe([[]]))[0].rows == [["1", "100%", "(no events)"]]
    with pytest.warns(declsat.DeclsatWarning):
        assert declsat.describe([]).to_dict()["warnings"] == ["the log has no cases"]


def test_the_command(path, capsys):
    from declsat.cli.app import run

    assert run(["describe", str(path), "--top", "1"]) == 0
    shown = capsys.readouterr().out
    assert shown.startswith("3 cases, 7 events, 2 activities, 2 variants\n")
    assert "Activities (1 of 2; --top 0 lists all)" in shown
    run(["describe", str(path), "--format", "json"])
    assert json.loads(capsys.readouterr().out) == declsat.describe(path).to_dict()
    run(["describe", str(path), "--format", "csv", "--rows", "keys"])
    assert "amount,number,3,3,1.5,70,5; 1.5; 70," in capsys.readouterr().out
