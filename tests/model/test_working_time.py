"""Working days and hours against a count that goes date by date."""

import random
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

from declsat import align, parse_model
from declsat.errors import ModelError, OutputError
from declsat.log.events import Event, Trace
from declsat.log.log import NO_TIME, Log
from declsat.model.calendars import Calendar
from declsat.model.model import Model
from declsat.model.windows import Window
from declsat.predicates.joins import matches, range_search
from declsat.values import from_microseconds, to_microseconds
from tests import naive

CALENDARS = [
    "",
    "calendar Mon-Fri 09:00-17:00 Europe/Rome\nholidays 2018-03-26, 2018-10-29",
    "calendar Sun-Thu Asia/Kathmandu",
    "calendar Mon-Sun America/Sao_Paulo",  # Its clocks changed at midnight.
    "calendar Sat,Sun 22:00-06:00 Europe/London",
    "calendar Sun 01:30-02:30 Europe/Berlin",
]
CLOCK_CHANGES = [
    datetime(2018, month, day, tzinfo=UTC) for month, day in ((3, 25), (10, 28), (11, 4), (2, 18), (12, 31))
]


def window_of(calendar, window):
    return parse_model(f"{calendar}\nResponse[a, b] | | |{window}")[0].window


def near(rng, moment):
    return moment + timedelta(minutes=30 * rng.randrange(-200, 200), microseconds=rng.choice([0, 0, -1, 1]))


@pytest.mark.parametrize("calendar", CALENDARS)
@pytest.mark.parametrize("text", ["0,0,bd", "1,2,bd", "0,1.5,bd", "0,4,bh", "0.5,9,bh", "0,0,bh"])
def test_windows_hold_just_the_times_that_a_plain_count_gives(calendar, text):
    rng, window = random.Random(text), window_of(calendar, text)

    def is_inside(one, other):
        gap = naive.working_gap(from_microseconds(one), from_microseconds(other), window.unit, window.calendar)
        return window.minimum <= gap <= window.maximum

    pairs = [[to_microseconds(near(rng, change)) for _ in "12"] for change in CLOCK_CHANGES * 12]
    assert window.contains(*np.array(pairs).T).tolist() == [is_inside(*pair) for pair in pairs]
    least, greatest = window.microseconds
    for time, _ in pairs:
        (first, last), (earliest, latest) = window.after(time), window.before(time)
        assert all(
            is_inside(time, end) and least <= abs(end - time) <= greatest for end in (first, last, earliest, latest)
        )
        outside = [last + 1, earliest - 1, *([first - 1, latest + 1] if window.minimum else [])]
        assert not any(is_inside(time, end) for end in outside)


@pytest.mark.parametrize("calendar", CALENDARS[:3])
@pytest.mark.parametrize("sorts", [False, True])
def test_both_engines_give_the_naive_verdicts(calendar, sorts, monkeypatch):
    for module in (matches, range_search) if sorts else ():
        monkeypatch.setattr(module, "are_few", lambda *_: False)
    rng = random.Random(calendar)
    rules = ["Response[a, b] | | |1,2,bd", "Not Precedence[a, b] | | |0,4,bh", "Existence[b] | |2,3,bd"]
    model = parse_model("\n".join([calendar, *rules, "LTLf: F(a as p & F b{not within(p, 1, 20, bh)})"]))

    def event():
        return Event(rng.choice("ab"), near(rng, CLOCK_CHANGES[0]) if rng.random() < 0.9 else None)

    traces = [Trace(str(case), tuple(event() for _ in range(case % 7))) for case in range(60)]
    wanted = [naive.cost(trace, model, model.value_order()) for trace in traces]
    assert align(Log.from_traces(traces), model).traces["cost"].tolist() == wanted


@pytest.mark.parametrize(("holidays", "days"), [("IT", 1), ("US-CA", 2), ("it, 2024-04-26", 0)])
def test_public_holidays_do_not_count(holidays, days):
    times = (to_microseconds(datetime(2024, 4, day, 12)) for day in (24, 26))
    assert window_of(f"holidays {holidays}", "0,1,bd").gap(*times) == days


def test_missing_and_far_times_do_no_harm():
    window, now = Window(0, 2, "bd"), to_microseconds(datetime(2024, 5, 3))
    assert window.contains(np.array([now, NO_TIME]), np.array([now, NO_TIME]))[0]
    assert Window(0, 1e30, "bh").after(now)[1] > to_microseconds(datetime.max)
    assert not window.contains(now, to_microseconds(datetime(9999, 12, 31)))
    assert window.gap(now, to_microseconds(datetime(2124, 5, 3))) == np.busday_count("2024-05-04", "2124-05-04")


@pytest.mark.parametrize("calendar", [*CALENDARS, "calendar fri - monday, Wed 0:00-24:00\nholidays us-ca,DE-BY"])
def test_a_calendar_reads_back(calendar):
    model = parse_model(f"Response[a, b] | | |0,2,working days\n{calendar}")
    assert parse_model(model.to_decl()) == model
    assert parse_model(Model(model.constraints).to_decl()).constraints == model.constraints


def test_two_calendars_do_not_fit_one_file():
    rules = [parse_model(f"{calendar}\nInit[a] | |0,1,bd")[0] for calendar in CALENDARS[:2]]
    with pytest.raises(OutputError, match="different calendars"):
        Model(rules).to_decl()


def test_keys_and_values_that_start_like_these_lines_keep_their_meaning():
    model = parse_model(
        "calendar week: 1, 2\nholidays taken: integer between 0 and 9\nkind: work,\nholidays abroad, rest"
    )
    assert model.calendar is None
    assert model.domains["kind"].values == ("work", "holidays abroad", "rest")
    assert parse_model("x: u, v\nholidays 2024-01-01, 2024-01-02").calendar == Calendar(
        holidays=(date(2024, 1, 1), date(2024, 1, 2))
    )


@pytest.mark.parametrize(
    ("line", "column", "message"),
    [
        ("calendar", 9, "starts with its working days"),
        ("calendar Mon-Fry", 14, "Did you mean 'Fri'"),
        ("calendar Mon-Fri 9-17", 18, "such as 09:00-17:00"),
        ("calendar Mon-Fri 09:00-25:00", 18, "such as 09:00-17:00"),
        ("calendar Mon-Fri 09:0-17:00", 18, "such as 09:00-17:00"),
        ("calendar Mon-Fri 9:00-17:00 Europe/Roma", 29, "Did you mean 'Europe/Rome'"),
        ("calendar Mon-Fri Amsterdam", 18, "Did you mean 'Europe/Amsterdam'"),
        ("calendar Mon-Fri +01:00", 18, "not a time zone"),
        ("calendar Mon-Fri ../../etc", 18, "not a time zone"),
        ("calendar Mon to Fri", 14, "Mon-Fri"),
        ("calender Mon-Fri 09:00-17:00", 1, "written like 'calendar"),
        ("calendar: Mon-Sat", 1, "without a colon"),
        ("calendar Mon-Fri: 09:00-17:00", 1, "without a colon"),
        ("holiday IT", 1, "Did you mean 'holidays'"),
        ("holidays XX", 10, "not the code of a country"),
        ("holidays Itly", 10, "Did you mean 'IT'"),
        ("holidays US-ZZ", 10, "Its regions are AK"),
        ("holidays IT, 24.12.2024", 14, "2024-12-24"),
        ("holidays 2024-02-30", 10, "not a date"),
    ],
)
def test_a_faulty_line_is_an_error_with_its_place(line, column, message):
    with pytest.raises(ModelError, match=message) as raised:
        parse_model(f"Init[a] | |0,1,bd\n{line}")
    assert (raised.value.line, raised.value.column) == (2, column)
