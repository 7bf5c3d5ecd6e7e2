import csv
import io
import json

import pytest

import declsat as library
from declsat.checking.checker import Checker

EXAMPLE = "orders.xes orders.decl"
VIOLATED = {"o-103": [1], "o-105": [2], "o-106": [8], "o-108": [1, 4], "o-110": [7], "o-112": [5]}


def violated(document):
    return {trace["case"]: trace["violated"] for trace in document["traces"] if trace["violated"]}


@pytest.mark.parametrize("log", ["orders.xes", "orders.csv"])
@pytest.mark.parametrize(
    "flags", ["", "--engine relational", "--no-verify --solver fm", "--jobs 1 --events-per-batch 7"]
)
def test_align_finds_the_deviations_of_the_example(declsat, log, flags):
    run = declsat(f"align {log} orders.decl --format json {flags}")
    assert violated(run.json) == VIOLATED
    assert (run.json["summary"]["cost"], run.err) == (9, "")


def test_a_dask_cluster_gives_the_same(declsat):
    distributed = pytest.importorskip("distributed")
    local = {"n_workers": 1, "processes": False, "protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**local) as cluster:
        run = declsat(f"align {EXAMPLE} --format json --scheduler {cluster.scheduler_address}")
        assert cluster.scheduler.n_tasks > 0
    assert violated(run.json) == VIOLATED


def test_both_example_logs_hold_the_same():
    assert list(library.read_log("orders.csv")) == list(library.read_log("orders.xes"))


def test_the_summary_ranks_constraints_and_cases(declsat):
    words = declsat(f"align {EXAMPLE} --top 2").words
    assert words.startswith("6 of 12 cases conform (50.0%) Mean rule fitness 0.932 Total cost 9")
    assert "2 2 16.7% 50.0% of 4 Every Order with amount over 1000 is directly followed by Check Credit 3 1" in words
    assert "o-112 0.727 3 No Cancel is followed by Ship o-108 0.818 2 Every Order" in words
    assert "o-103" not in words
    assert "o-103" in declsat(f"align {EXAMPLE} --top 0").words


def test_the_summary_tells_of_a_constraint_that_checked_nothing(declsat, folder):
    (folder / "m.decl").write_text("Response[Order, Ship] |A.amount > 9000 | |")
    assert "No case activates rule 1: Every Order with amount over 9000" in declsat("align orders.xes m.decl").words
    assert declsat("align orders.xes m.decl --vacuous violated --format json").json["summary"]["cost"] == 12


def test_a_named_rule_is_cited_by_its_name(declsat, folder):
    (folder / "m.decl").write_text(
        "# rule SoD-1: Nobody approves their own order\nPrecedence[Order, Approve] | |different clerk"
    )
    assert "SoD-1: Nobody approves their own order" in declsat("align orders.xes m.decl").words
    assert "o-105 0.000 1 SoD-1" in declsat("align orders.xes m.decl").words
    story = declsat("explain orders.xes m.decl --case o-105").words
    assert "clerk: sales-2 SoD-1" in story
    assert "the nearest Order and this Approve both have clerk sales-2" in story
    for rows in ("violations", "trend"):
        assert "SoD-1,Nobody approves" in declsat(f"align orders.xes m.decl --rows {rows} --format csv").out


def test_causes_trends_and_breakdowns_come_in_every_format(declsat, folder):
    rows = "".join(f"{case},{'ab'[case % 2]},2024-0{1 + case // 20}-01,{'xy'[case % 2]}\n" for case in range(40))
    (folder / "log.csv").write_text(f"case,activity,timestamp,site\n{rows}")
    (folder / "m.decl").write_text("Absence[a]")
    assert "site is x 100% of 20 0% a never occurs" in declsat("align log.csv m.decl --rows causes").words
    assert "2024-01 20 10 50.0% a never occurs 2024-02 20 10" in declsat("align log.csv m.decl --rows trend").words
    assert declsat("align log.csv m.decl --period year --format json").json["trend"][0]["period"] == "2024"
    assert declsat("align log.csv m.decl --rows by --by site --format csv").out.splitlines() == [
        "site,constraint,activated,violated",
        "x,Absence[a] | |,20,20",
        "y,Absence[a] | |,20,0",
    ]
    declsat("align log.csv m.decl --by site -o by.xlsx")
    sheet = pytest.importorskip("openpyxl").load_workbook(folder / "by.xlsx")["Broken rules by site"]
    assert list(sheet.values)[1] == ("x", 20, 20, "100%", "a never occurs")
    for flags, message in (
        ("--rows by", "needs a key"),
        ("--rows trend --by site", "goes with"),
        ("--by sit", "'site'"),
    ):
        run = declsat(f"align log.csv m.decl {flags}")
        assert (run.status, message in run.err) == (2, True)


def test_the_summary_keeps_one_repair_to_a_screen(declsat, folder):
    (folder / "log.csv").write_text("case,activity\n" + "1,first step\n1,second step\n" * 150)
    (folder / "m.decl").write_text("Absence[first step]")
    short, whole = (declsat(f"repair log.csv m.decl {flags}").out for flags in ("", "--top 0"))
    assert len(short.splitlines()) < 40 < len(whole.splitlines())
    assert "more lines; `declsat explain` shows all" in short


def test_explain_marks_the_late_event_and_tied_ones(declsat, folder):
    (folder / "log.csv").write_text("case,activity,date\n1,a,2024-05-06\n1,c,2024-05-06\n1,b,2024-05-09\n")
    (folder / "m.decl").write_text("Response[a, b] | | |0,1,d")
    words = declsat("explain log.csv m.decl --no-repair").words
    assert "1-2 rule 1 2 c 2024-05-06 00:00:00 1-2 3 b 2024-05-09 00:00:00 2 d late for rule 1" in words


def test_with_ties_the_views_tell_certain_violations_from_doubtful_ones(declsat, folder):
    (folder / "log.csv").write_text("case,activity,date\n1,a,2024-05-06\n1,b,2024-05-06\n2,b,2024-05-06\n")
    (folder / "m.decl").write_text("Precedence[a, b]")
    words = declsat("align log.csv m.decl --ties worst --report r.html").words
    assert "Certain Depend on ties" in words
    assert "1 2 100% 1 1 Every b is preceded by a" in words
    assert "Certain: 1. Depending on the order of tied events: 1." in (folder / "r.html").read_text(encoding="utf-8")
    assert "in another order the rule holds" in declsat("explain log.csv m.decl --case 1 --ties worst").words
    assert "would break Rule 1: Every b" in declsat("explain log.csv m.decl --case 1 --ties best").words


def test_a_shift_is_worded_in_every_view(declsat, folder):
    assert "Ship came 3 d 17 h too late." in declsat(f"explain {EXAMPLE} --case o-108 --shift 1").words
    assert "--shift" in declsat(f"explain {EXAMPLE} --case o-108").words
    assert "Ship came 3 d 17 h too late." in declsat(f"repair {EXAMPLE} --shift 1 --report r.html").words
    assert "Ship came 3 d 17 h too late." in (folder / "r.html").read_text(encoding="utf-8")


def test_explain_tells_what_is_open_in_a_running_case(declsat, folder):
    (folder / "log.csv").write_text("case,activity,date\n1,a,2024-05-06\n2,a,2024-05-07\n2,end,2024-05-07\n")
    (folder / "m.decl").write_text("Response[a, b] | | |0,5,d")
    line = "explain log.csv m.decl --finished end --as-of"
    waiting = declsat(f"{line} 2024-05-08 --case 1").words
    assert ("2024-05-11" in waiting, "Why" in waiting) == (True, False)
    for flags in ("2024-05-12 --case 1", "2024-05-08 --case 2"):
        (violation,) = declsat(f"{line} {flags} --format json").json["traces"][0]["violations"]
        assert violation["reason"] == "no b follows within 5 days"


def test_explain_sees_the_other_cases(declsat, folder):
    (folder / "log.csv").write_text("case,activity,number\n1,Invoice,A-7\n3,Invoice,A-7\n")
    (folder / "m.decl").write_text("Absence[Invoice] |count(all Invoice in log where same number) > 1")
    assert "number A-7 is also in case 3" in declsat("explain log.csv m.decl --case 1 --no-repair").words


def test_missing_values_can_be_the_least(declsat, folder):
    (folder / "m.decl").write_text("Absence[Cancel] |A.amount < 0 |")
    costs = [declsat(f"align orders.xes m.decl --format json --missing {how}").json for how in ("false", "bottom")]
    assert [each["summary"]["cost"] for each in costs] == [0, 2]


def test_reading_flags_reach_the_reader(declsat, folder):
    (folder / "log.csv").write_text("n|what|when\n1|a|02/03/2024\n1|b|03/02/2024\n")
    (folder / "m.decl").write_text("Response[a, b]")
    line = "align log.csv m.decl --format json --case n --activity what --timestamp when --separator |"
    costs = [declsat(line, *flags.split()).json["summary"]["cost"] for flags in ("--day-first", "--month-first")]
    assert costs == [1, 0]
    assert declsat(f"{line} --day-first --no-sort").json["summary"]["cost"] == 0


@pytest.mark.parametrize(
    ("line", "first_columns", "rows"),
    [
        ("align", ["case", "cost", "fitness", "violated"], 12),
        ("align --rows constraints", ["constraint", "weight"], 9),
        ("align --rows violations", ["case", "constraint", "position"], 7),
        ("similarity", ["case", "similarity"], 12),
        ("similarity --rows scores", ["case", "Init[Order] | |"], 12),
        ("repair", ["case", "status", "cost"], 12),
        ("repair --rows moves --insert inf", ["case", "move"], 62),
        ("explain --case o-108", ["case", "constraint"], 2),
    ],
)
def test_csv_holds_the_table_asked_for(declsat, line, first_columns, rows):
    header, *body = csv.reader(io.StringIO(declsat(f"{line} {EXAMPLE} --format csv").out))
    assert (header[: len(first_columns)], len(body)) == (first_columns, rows)


def test_the_ending_of_the_output_chooses_the_format(declsat, folder):
    for name in ("a.JSON", "a.csv", "a.html", "a.txt", "a.xlsx"):
        assert declsat(f"align {EXAMPLE} -o {name}") == (0, "", "")
    declsat(f"align {EXAMPLE} -o b.csv --format json")
    assert violated(json.loads((folder / "a.JSON").read_text())) == VIOLATED
    assert (folder / "b.csv").read_text() == (folder / "a.JSON").read_text()
    assert "o-108,2,0.8181818181818182,1 4\n" in (folder / "a.csv").read_text()
    assert (folder / "a.html").read_text(encoding="utf-8").startswith("<!doctype html>")
    assert (folder / "a.xlsx").read_bytes().startswith(b"PK")
    assert (folder / "a.txt").read_text(encoding="utf-8").startswith("6 of 12 cases conform")


@pytest.mark.parametrize("command", ["align", "similarity", "repair"])
def test_fail_under_sets_the_status_after_all_is_written(declsat, folder, command):
    run = declsat(f"{command} {EXAMPLE} --fail-under 0.999 --report r.html")
    assert (run.status, run.out[:7]) == (1, "6 of 12")
    assert "below --fail-under 0.999" in run.err
    assert "6 of 12 cases conform" in (folder / "r.html").read_text(encoding="utf-8")
    assert declsat(f"{command} {EXAMPLE} --fail-under 0.5").status == 0


def test_a_perfect_log_reaches_a_threshold_of_one(declsat, folder):
    (folder / "m.decl").write_text("Init[Order]")
    assert declsat("align orders.xes m.decl --fail-under 1").status == 0


def test_a_failed_cross_check_has_its_own_status(declsat, monkeypatch):
    def disagree(self, log):
        raise library.CrossCheckError("the verdicts differ")

    monkeypatch.setattr(Checker, "check", disagree)
    assert declsat(f"align {EXAMPLE}") == (3, "", "error: the verdicts differ\n")


def test_similarity_takes_c_and_combine(declsat):
    traces = declsat(f"similarity {EXAMPLE} -c 0.25 --combine product --format json").json["traces"]
    assert (traces[0]["similarity"], traces[7]["similarity"]) == (1, 0.25 * 0.25)


def test_explain_gives_events_reasons_and_repair(declsat):
    run = declsat(f"explain {EXAMPLE} --case o-106")
    assert run.words.startswith("Case o-106 breaks 1 of 9 rules")
    assert "Event 6, Pay: Pay occurs twice" in run.words
    assert "log Order Approve Ship Invoice Pay Pay model Order Approve Ship Invoice" in run.words
    assert run.err == ""
    assert "The repair" not in declsat(f"explain {EXAMPLE} --case o-106 --no-repair").out
    assert "o-101 conforms" in declsat(f"explain {EXAMPLE} --index 0").out
    (trace,) = declsat(f"explain {EXAMPLE} --case o-108 --format json").json["traces"]
    assert [(each["constraint"], each["position"]) for each in trace["violations"]] == [(1, 0), (4, 1)]
    assert trace["repair"]["cost"] == 2


def test_explain_may_insert_any_activity_of_the_log(declsat, folder):
    (folder / "m.decl").write_text("Not Chain Response[Order, Cancel]")
    run = declsat("explain orders.xes m.decl --case o-104 --delete inf --insert Order=inf --format json")
    assert run.json["traces"][0]["repair"]["cost"] == 1


def test_explain_warns_of_a_misspelt_cost(declsat):
    (warning,) = declsat(f"explain {EXAMPLE} --case o-106 --insert Shipp=2").err.splitlines()
    assert "Did you mean 'Ship'?" in warning


def test_explain_keeps_a_very_long_case_short(declsat, folder):
    (folder / "long.csv").write_text("case,activity\n" + "1,b\n" * 5000 + "1,a\n" * 20)
    (folder / "m.decl").write_text("Response[a, b]")
    run = declsat("explain long.csv m.decl --no-repair")
    assert "5020 a rule 1 300 of 5,020 events" in run.words
    assert "5012 and 8 more: no b follows" in run.words


def test_a_repeated_case_name_is_pointed_out(declsat, folder):
    (folder / "twice.xes").write_text((folder / "orders.xes").read_text().replace("o-106", "o-101"))
    run = declsat("explain twice.xes orders.decl --case o-101")
    assert "conforms" in run.out
    assert "--index 5 is the next" in run.err


@pytest.mark.parametrize("command", ["align", "similarity", "repair"])
@pytest.mark.parametrize("files", ["empty.xes orders.decl", "orders.xes empty.decl", "eventless.xes orders.decl"])
@pytest.mark.parametrize("format", ["table", "json", "csv"])
def test_empty_inputs_have_every_view(declsat, folder, command, files, format):
    (folder / "empty.xes").write_text("<log/>")
    (folder / "eventless.xes").write_text("<log><trace/></log>")
    (folder / "empty.decl").write_text("")
    run = declsat(f"{command} {files} --format {format} --report r.html")
    assert run.status == 0, run.err
    assert "case" in run.out
