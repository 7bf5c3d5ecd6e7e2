"""Tables as other systems export them: which column is taken for what, and what is said about it."""

import random
import re
import warnings
import zipfile
from datetime import UTC, datetime, timedelta

import pytest

from declsat import DeclsatWarning, LogError, read_log
from tests.conftest import ROOT

pytestmark = pytest.mark.filterwarnings("error::declsat.DeclsatWarning")

EARLY, LATE = "2024-05-16 09:15", "2024-05-16 14:30"


@pytest.fixture
def order(file_of):
    """The activities of a table, as one string."""
    return lambda text, **options: "".join(read_log(file_of(text), **options).column("concept:name").to_list())


@pytest.mark.parametrize(
    "header",
    [
        "_CASE_KEY,ACTIVITY_EN,EVENTTIME",
        "CASES._CASE_KEY,ACTIVITIES.ACTIVITY_DE,ACTIVITIES.EVENTTIME",
        "HR Case Ref,IncidentActivity_Type,DateStamp",
        "cas:concept:name,ACTIVITY_NL,time:timestamp",
        "c_caseid,c_eventname,c_time",
        "PROC_INST_ID_,ACT_NAME_,END_TIME_",
        "Case_ID,Activity,Event_end",
        "EBELN,TCODE,changed_on",
        "Fall-ID,Aktivität,Zeitstempel",
        "Vorgangsnummer,Taetigkeit,Datum",
        "ID du cas,Activité,Horodatage",
        "ID caso,Actividad,Fecha y hora",
        "Caso,Attività,Data e ora",
        "ID do caso,Atividade,Data/Hora",
        "Zaaknummer,Activiteit,Tijdstip",
        "ID sprawy,Czynność,Znacznik czasu",
        "Ärende,Aktivitet,Tidsstämpel",
    ],
)
def test_usual_headers(order, header):
    assert order(f"{header}\n1,b,{LATE}\n1,a,{EARLY}") == "ab"


@pytest.mark.parametrize(
    ("names", "late", "early"),
    [
        ("event_ts", "1715869800", "1715850900"),
        ("createdAt", "1715869800000", "1715850900000"),
        ("Datum,Uhrzeit", "16.05.2024,14:30", "16.05.2024,09:15"),
        ("Date,Heure", "16/05/2024,14:30", "16/05/2024,9:15"),
        ("Fecha,Time", "16/05/2024,14:30", "16/05/2024,9:15"),
        ("ERDAT,ERZET", "20240516,143000", "20240516,91500"),
        ("UDATE,UTIME", "20240516,1430", "20240516,0915"),
        ("time", "2024-05-16/14:30:00", "2024-05-16-09.15.00.000000"),
        ("start,complete", f"2024-05-01,{LATE}", f"2024-05-02,{EARLY}"),
        ("start_time,finish_time", f"2024-05-01,{LATE}", f"2024-05-02,{EARLY}"),
        ("timestamp,changed", f",{LATE}", f",{EARLY}"),
        ("born,due_date,logged", f"1990-01-01,2024-06-01,{LATE}", f"1990-01-01,2024-07-01,{EARLY}"),
    ],
)
def test_time_columns_are_found(file_of, names, late, early):
    (trace,) = read_log(file_of(f"case,activity,{names}\n1,b,{late}\n1,a,{early}"))
    assert [(event.activity, f"{event.timestamp:%Y-%m-%d %H:%M}") for event in trace] == [("a", EARLY), ("b", LATE)]


def test_a_time_column_with_an_unusual_name_can_still_be_read_as_a_key(file_of):
    event = read_log(file_of(f"case,activity,changed_on\n1,a,{EARLY}"))[0][0]
    assert event.payload == {"changed_on": event.timestamp}


@pytest.mark.parametrize(("late", "early"), [(LATE, EARLY), ("1715869800", "1715850900")])
def test_a_guess_that_the_name_does_not_support_is_warned_of(order, late, early):
    with pytest.warns(DeclsatWarning, match="'x' is taken for it.*--timestamp-column"):
        assert order(f"case,activity,x\n1,b,{late}\n1,a,{early}") == "ab"


@pytest.mark.parametrize(
    "text",
    [
        f"case,activity,due date\n1,b,{LATE}\n1,a,{EARLY}",
        f"case,activity,order date\n1,b,{LATE}\n1,a,{LATE}",
        "case,activity,Zeitpunkt\n1,b,16. Mai 2024\n1,a,15. Mai 2024",
        f"case,activity,paid on\n1,b,{LATE}\n1,a,",
        f"case,activity,created,changed\n1,b,{LATE},{EARLY}\n1,a,{EARLY},{LATE}",
    ],
)
def test_dates_that_may_not_be_the_events_are_not_taken(order, text):
    with pytest.warns(DeclsatWarning, match="found no timestamp column"):
        assert order(text) == "ba"


@pytest.mark.parametrize("cells", [("invoice", 1900000002, 1900000001), ("customer_id", 1715869800, 1415850900)])
def test_numbers_of_documents_are_no_times(order, cells):
    assert order("case,activity,{}\n1,b,{}\n1,a,{}".format(*cells)) == "ba"


def test_days_beside_a_finer_column(order):
    with pytest.warns(DeclsatWarning, match="'date' has no time of day.*If 'event_ts'"):
        assert order(f"case,activity,date,event_ts\n1,b,2024-05-16,{LATE}\n1,a,2024-05-16,{EARLY}") == "ba"


def test_small_numbers_are_no_times_of_day(file_of):
    with pytest.raises(LogError, match="cannot read '2024-05-16 9'"):
        read_log(file_of("case,activity,date,time\n1,a,2024-05-16,9"))
    assert read_log(file_of("case,activity,Datum,Zeit\n1,a,2024-05-16,9")).read_as["timestamp"] == "Datum"


def test_a_step_that_has_not_ended_takes_its_start(order):
    with pytest.warns(DeclsatWarning, match=r"no 'End time', so its 'Start time'.*1 row"):
        assert order(f"case,activity,Start time,End time\n1,b,{LATE},(null)\n1,a,2024-05-01,{EARLY}") == "ab"


@pytest.mark.parametrize("spelling", ["%Y/%m/%d %H:%M:%S.%f", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "unix"])
def test_many_times_in_one_spelling(file_of, spelling):
    chance = random.Random(1)
    times = sorted(datetime(2020, 1, 1, tzinfo=UTC) + timedelta(seconds=chance.randrange(10**8)) for _ in range(200))
    cells = [int(time.timestamp()) if spelling == "unix" else time.strftime(spelling) for time in times]
    log = read_log(file_of("case,activity,time\n" + "".join(f"1,a,{cell}\n" for cell in reversed(cells))))
    assert [event.timestamp for event in log[0]] == times


@pytest.mark.parametrize("name", ["_SORTING", ".order", "Sequence"])
def test_a_sorting_column_breaks_ties_only(order, name):
    text = f"case,activity,time,{name}\n1,c,{LATE},10\n1,b,{LATE},9\n1,a,{EARLY},30"
    assert order(text) == "abc"
    assert order(text, timestamp="none") == "cba"


def test_a_sorting_column_by_option(order):
    text = "case,activity,step\n1,c,0020\n1,d,\n1,b,0010\n1,a,0010"
    assert (order(text), order(text, sort_column="step")) == ("cdba", "bacd")
    with pytest.raises(LogError, match=r"no column 'stp', given as --sort-column.*Did you mean 'step'"):
        order(text, sort_column="stp")


def test_a_written_log_keeps_its_order_whatever_its_keys_are_called(tmp_path):
    log = read_log([[{"activity": name, "timestamp": EARLY, "sequence": -ord(name)} for name in "ab"]])
    log.write(tmp_path / "log.csv")
    assert list(read_log(tmp_path / "log.csv")) == list(log)


@pytest.mark.parametrize("name", ["lifecycle_id", "status", "anything"])
def test_the_lifecycle_column_is_found(order, name):
    assert order(f"case,activity,{name}\n1,a,START\n1,b,COMPLETE", lifecycle="complete") == "b"


def test_the_lifecycle_column_by_option(order):
    text = "case,activity,x\n1,a,open\n1,b,done"
    assert order(text, lifecycle="done", lifecycle_column="x") == "b"
    assert order(text, classifier="lifecycle", lifecycle_column="x") == "a-openb-done"


def test_activities_called_start_and_end_are_no_lifecycle(file_of):
    assert "lifecycle_column" not in read_log(file_of("case,event\n1,start\n1,end"), classifier="lifecycle").read_as


@pytest.mark.parametrize(
    ("suffix", "options", "message"),
    [
        (".csv", {"lifecycle": "complete"}, "--lifecycle .* no effect.*--lifecycle-column"),
        (".csv", {"sheet": "One"}, "--sheet .* no effect: the log is read as CSV"),
        (".csv", {"day_first": True}, "--day-first .* no effect"),
        (".csv", {"date_format": "unix"}, "--date-format .* no effect"),
        (".csv", {"object_type": "order"}, "--object-type .* no effect"),
        (".csv", {"carry": "amont"}, "'amont' to carry.*Did you mean 'amount'"),
        (".xes", {"timezone": "Europe/Rome"}, "--timezone .* no effect"),
        (".xes", {"separator": ";", "decimal": ","}, "--separator .* and --decimal .* no effect"),
        (".xes", {"sort": True}, "--sort .* no effect"),
        (".xes", {"sort_column": "amount"}, "--sort-column .* no effect"),
        (".xes", {"skip_bad_rows": True}, "--skip-bad-rows .* no effect"),
        (".xes", {"lifecycle": "complete", "lifecycle_column": "state"}, "--lifecycle-column .* and --lifecycle "),
    ],
)
def test_an_option_without_effect_gets_one_warning(suffix, options, message):
    with pytest.warns(DeclsatWarning, match=message) as caught:
        read_log(ROOT / "examples" / f"orders{suffix}", **options)
    assert len(caught) == 1


def test_options_that_apply_are_recorded_and_not_warned_of(file_of):
    options = {"separator": ";", "decimal": ",", "day_first": True, "timezone": "Europe/Rome", "encoding": "cp1252"}
    log = read_log(file_of("Fall;Aktivitaet;Datum;x\n1;a;01.02.2024;1,5"), skip_bad_rows=True, sort=False, **options)
    roles = {"case": "Fall", "activity": "Aktivitaet", "timestamp": "Datum"}
    assert log.read_as.items() >= ({key: str(value) for key, value in options.items()} | roles).items()


def test_unknown_headers_get_the_options_that_their_content_suggests(file_of):
    chance, rows = random.Random(2), ["Row,Who,Region,What,Ticket,Logged"]
    for ticket in range(30):
        for hour, step in enumerate(["open", *chance.sample(["ask", "fix", "test"], 2), "close"]):
            who = chance.choice(["kim", "lee", "max", "sam", "pat"])
            rows.append(f"{len(rows)},{who},{'NS'[ticket % 2]},{step},T-{ticket},2024-05-06 1{hour}:00")
    with pytest.raises(LogError, match="suggests case='Ticket', activity='What', timestamp='Logged'") as caught:
        read_log(file_of("\n".join(rows)))
    assert " ".join(caught.value.flags) == "--case-column Ticket --activity-column What --timestamp-column Logged"


@pytest.mark.parametrize("cells", [("NA", "5"), ("5 kg", "6 kg"), ("01/02/2024", ""), ('"1,234"', "")])
def test_columns_with_one_fault_share_one_warning(file_of, cells):
    rows = [f"1,a,{EARLY}" + f",{cell}" * 6 for cell in cells]
    with pytest.warns(DeclsatWarning, match="under 'u', 'v', 'w', 'x' and 2 more: .* cells, the first being") as caught:
        read_log(file_of("\n".join(["case,activity,time,u,v,w,x,y,z", *rows])))
    assert len(caught) == 1


def test_days_as_a_spreadsheet_counts_them(order):
    with pytest.warns(DeclsatWarning, match="Excel's days"):
        assert order("case,activity,changed_on\n1,b,45428.6\n1,a,45428.4") == "ab"


@pytest.mark.parametrize("title", ["activity report", "Report[2024]", "\x07\x01\x02"])
def test_a_title_does_not_make_a_table_another_kind_of_file(order, title):
    assert order(f"{title}\ncase,activity\n1,a") == "a"


def test_a_table_without_a_header(file_of):
    with pytest.raises(LogError, match="looks like an event"):
        read_log(file_of(f"1,a,{EARLY}\n1,b,{LATE}"))


BAD_ROWS = [",x,1715000001", "1,,1715000001", "1,x,soon", "2,x,soon", "1,x,1715000001,5", '1,"x,1715000001', "Total"]


@pytest.mark.parametrize("row", BAD_ROWS)
def test_a_bad_row_is_refused_or_skipped(file_of, row):
    path = file_of(f"case,activity,time\n1,b,1715000600\n{row}\n1,a,1715000000\n")
    with pytest.raises(LogError, match=r"line 3: .*--skip-bad-rows"):
        read_log(path)
    with pytest.warns(DeclsatWarning, match="skipped 1 row, on line 3") as caught:
        assert ["".join(event.activity for event in trace) for trace in read_log(path, skip_bad_rows=True)] == ["ab"]
    assert len(caught) == 1


def test_skipped_rows_get_one_warning_with_their_lines(order):
    rows = [row for pair in zip(BAD_ROWS, (f"1,a,17150000{n}0" for n in range(7)), strict=True) for row in pair]
    with pytest.warns(DeclsatWarning, match="skipped 7 rows .* lines 2, 4, 6, 8, 10, 12, 14. .*no case") as caught:
        assert order("\n".join(["case,activity,time", *rows]), skip_bad_rows=True) == "a" * 7
    assert len(caught) == 1


@pytest.mark.parametrize(("cells", "message"), [("x y", "no row can be read"), ("01/01/2024 01/02/2024", "ambiguous")])
def test_skipping_hides_no_missing_option(order, cells, message):
    with pytest.raises(LogError, match=message):
        order("case,activity,time\n1,a,{}\n1,b,{}".format(*cells.split()), skip_bad_rows=True)


def test_a_code_page_that_shows_only_late_in_the_file(file_of, monkeypatch):
    monkeypatch.setattr("declsat.log.formats.byte_streams.CHUNK_BYTES", 64)
    with pytest.warns(DeclsatWarning, match="Windows-1252"):
        log = read_log(file_of("case,activity\n" + "1,a\n" * 100 + "1,Prüfung\n1,b", encoding="cp1252"))
    assert log.column("concept:name").to_list() == [*"a" * 100, "Prüfung", "b"]


def test_formulas_that_were_never_calculated(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in (["case", "activity", "amount"], [1, "a", "=2*3"], [1, "b", 5], [1, "c", "=C3"]):
        book.active.append(row)
    book.save(path := tmp_path / "log.xlsx")
    with pytest.warns(DeclsatWarning, match="never calculated.*missing .2 cells, the first at C2"):
        assert read_log(path).column("amount").to_list() == [None, 5, None]


@pytest.mark.parametrize(("stored", "is_warned_of"), [(b"0", True), (b"6", False)])
def test_a_formula_with_a_stored_result(tmp_path, stored, is_warned_of):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in (["case", "activity", "amount"], [1, "a", "=2*3"]):
        book.active.append(row)
    book.save(tmp_path / "plain.xlsx")
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(tmp_path / "log.xlsx", "w") as changed:
        for name in plain.namelist():
            changed.writestr(name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>%s</v>" % stored, plain.read(name)))
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert read_log(tmp_path / "log.xlsx").column("amount").to_list() == [int(stored)]
    assert any("read as 0" in str(each.message) for each in caught) == is_warned_of
