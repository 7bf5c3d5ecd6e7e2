import csv
import gzip
import io
import os
import threading
from datetime import UTC, datetime, time

import pytest

from declsat import DeclsatWarning, LogError, OptionError, read_log
from tests.conftest import ROOT

pytestmark = pytest.mark.filterwarnings("error::declsat.DeclsatWarning")

EXAMPLE = ROOT / "examples" / "orders.csv"


def table(rows, separator=",", **style):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **style).writerows(rows)
    return text.getvalue()


def variants(log):
    return {trace.case: "".join(event.activity for event in trace.events) for trace in log}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
@pytest.mark.parametrize(("separator", "line_end"), [(",", "\r"), (";", "\r\n"), ("\t", "\n"), ("|", "\n")])
def test_the_example_saved_again(file_of, encoding, separator, line_end):
    header, *rows = csv.reader(EXAMPLE.read_text().splitlines())
    header[:3] = ["CASE ID", " Activity ", "Complete Timestamp"]
    rows = [["Orders, exported; by case"], [], header, *rows[:5], [], [""] * 7, header, *rows[5:], ["  "]]
    text = table(rows, separator, lineterminator=line_end)
    assert list(read_log(file_of(text, encoding=encoding))) == list(read_log(EXAMPLE.with_suffix(".xes")))


def test_gzip_and_a_separator_line(file_of):
    assert variants(read_log(file_of(gzip.compress(b"sep=^\ncase^activity\n1^a\n"), "log.gz"))) == {"1": "a"}


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[EXAMPLE.read_bytes()], daemon=True).start()
    assert list(read_log(pipe)) == list(read_log(EXAMPLE))


def test_code_pages(file_of):
    with pytest.warns(DeclsatWarning, match="Windows-1252.*--encoding"):
        assert read_log(file_of("case,activity\n1,Prüfung €", encoding="cp1252")).activities == ["Prüfung €"]
    cyrillic = file_of("case,activity\n1,Заказ", encoding="cp1251")
    with pytest.raises(LogError, match=r"line 2: .*--encoding"):
        read_log(cyrillic)
    assert read_log(cyrillic, encoding="cp1251").activities == ["Заказ"]
    with pytest.raises(LogError, match="line 2: byte 0xE9 is not valid utf-8"):
        read_log(file_of(b"case,activity\n1,\xe9\n" + "1,é\n".encode()))


def test_case_ids_and_activities_stay_text(file_of):
    log = read_log(file_of("case,activity\nNA,NaN\n007,01\n7,1\n7.0,null\nnan,true\n"))
    assert variants(log) == {"NA": "NaN", "007": "01", "7": "1", "7.0": "null", "nan": "true"}


def test_rows_are_grouped_and_sorted_and_equal_timestamps_keep_their_order(file_of):
    path = file_of("case,activity,time\n2,c,2024-01-02\n1,z,2024-01-01\n2,b,2024-01-02\n1,y,2024-01-01\n2,a,2024-01-01")
    assert list(variants(read_log(path)).items()) == [("2", "acb"), ("1", "zy")]
    assert variants(read_log(path, timestamp="none"))["2"] == "cba"
    with pytest.warns(DeclsatWarning, match="backwards"):
        assert variants(read_log(path, sort=False))["2"] == "cba"


def test_a_row_without_a_timestamp_follows_the_row_above(file_of):
    with pytest.warns(DeclsatWarning, match="no timestamp.*2 rows"):
        log = read_log(file_of("case,activity,time\n1,a,\n1,c,2024-01-02\n1,d,NULL\n1,b,2024-01-01"))
    assert variants(log) == {"1": "abcd"}


def test_case_columns(file_of):
    with pytest.warns(DeclsatWarning, match="(?=.*'case:size').*varies within a case"):
        log = read_log(file_of("case,activity,Case:size,(case) kind\n1,a,,u\n1,b,5,\n1,c,6,u\n2,a,,\n"))
    assert [trace.attributes for trace in log] == [{"size": 5, "kind": "u"}, {}]
    assert not log.event_columns


def test_columns_named_by_options(file_of):
    path = file_of("order,step,when\n1,b,2024-01-02\n1,a,2024-01-01\n")
    with pytest.raises(LogError, match=r"--case-column \(case= in Python\).* The columns are 'order', 'step'"):
        read_log(path)
    with pytest.raises(LogError, match="Did you mean 'when'"):
        read_log(path, case="order", activity="step", timestamp="wen")
    assert variants(read_log(path, case="Order", activity="step", timestamp="when")) == {"1": "ab"}


def test_an_empty_table(file_of):
    with pytest.warns(DeclsatWarning, match="no cases"):
        assert len(read_log(file_of("case,activity\n\n"))) == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("\n \n", "no header"),
        ('title\ncase,activity\n1,"a\nb"\n1,b,c', "line 5: the row has 3 cells, but the header has 2"),
        ('case,activity\n1,"a\n1,b\n', "line 2: a quoted cell does not end"),
        ("case,activity\n1,a\n,b", "line 3: the row has no case"),
        ("case,activity\n1,a\n1,", "line 3: the event has no activity"),
        ("case,activity,time\n1,a,2024-01-01\n1,b,2024-02-30", "line 3: cannot read '2024-02-30' in 'time'"),
        ("case,activity,time\n1,a,13/01/2024\n1,b,01/13/2024", "line 3: .*does not have the day first"),
        ("case,activity,time\n1,a,01/01/2024\n1,b,01/02/2024", r"line 3: .*ambiguous.*--day-first.*day_first="),
        ("version https://git-lfs", "Git LFS pointer"),
    ],
)
def test_refusals(file_of, text, message):
    with pytest.raises(LogError, match=message):
        read_log(file_of(text))


def test_paths_that_are_no_files(file_of, tmp_path):
    file_of("case,activity", "orders.csv")
    with pytest.raises(LogError, match=r"no such file\. Did you mean 'orders\.csv'"):
        read_log(tmp_path / "order.csv")
    with pytest.raises(LogError, match="cannot read the file"):
        read_log(tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("case,activity,x\n1,a\n", "fewer cells than the header.*line 2"),
        ("case,activity,x,x\n1,a,1,2\n", r"column 4, read as 'x \(4\)'"),
        ("case,activity\n1.23457E+15,a\n", "rounded numbers"),
        ("case,activity\n1,Ship\n1,ship\n", "differ only in letter case"),
        ("case,activity\n1,Ship it\n1,Ship\xa0it\n", "differ only in letter case or spaces"),
        ("case,activity,time\n1,a,2024-01-01T00:00Z\n1,b,2024-01-02T00:00", "only some timestamps have a zone"),
    ],
)
def test_doubts_are_warned_of(file_of, text, message):
    with pytest.warns(DeclsatWarning, match=message):
        read_log(file_of(text))


@pytest.mark.parametrize(
    "options",
    [
        {"seperator": ";"},
        {"separator": ";;"},
        {"decimal": "x"},
        {"timezone": "Mars"},
        {"encoding": "hex"},
        {"day_first": "no"},
        {"date_format": "dd/mm/yyyy"},
    ],
)
def test_bad_options(options):
    with pytest.raises(OptionError, match=next(iter(options))):
        read_log(EXAMPLE, **options)


def test_date_and_time_in_two_columns(file_of):
    rows = "\n1,b,13/01/2024,10:00\n1,a,13/01/2024,9:00\n1,c,14/01/2024,8:00"
    assert variants(read_log(file_of("case,activity,Date,Time" + rows))) == {"1": "abc"}
    assert variants(read_log(file_of("case,activity,d,t" + rows), timestamp="d+t")) == {"1": "abc"}


def test_a_workbook(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Notes on the export"])
    sheet = book.create_sheet("Events")
    day = datetime(2024, 2, 1)
    for row in (
        ["Title"],
        [],
        ["Case ID", "Activity", "Date", "Time", "x", "due"],
        [7, "b", day, time(10), 1.234, day],
        [7.0, "a", day, time(9), "12"],
        ["007", "c", day, time(9), True],
        [7, "d", day, time(11)],
    ):
        sheet.append(row)
    sheet["A7"].number_format = "000"
    book.save(path := tmp_path / "log.xlsx")
    log = read_log(path)
    assert variants(log) == {"7": "ab", "007": "cd"}
    assert log.column("x").to_list() == [12, 1.234, True, None]
    assert log[0].events[1].timestamp == day.replace(hour=10, tzinfo=UTC)
    assert log[0].events[1].payload["due"] == day.replace(tzinfo=UTC)
    with pytest.raises(LogError, match="Did you mean 'Events'"):
        read_log(path, sheet="Event")
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(LogError, match="damaged"):
        read_log(path)
