"""The `calendar` and `holidays` lines of a .decl file."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from difflib import get_close_matches
from itertools import groupby

from declsat.errors import suggestion
from declsat.model.calendars import WHOLE_DAY, Calendar
from declsat.model.syntax.spans import Span, excerpt

# A colon that is not part of a time makes the line the domain of a key, such as `calendar week: 1, 2`.
CALENDAR_LINE = re.compile(r"(?a:(calendar|holidays))(?:\s+|$)(?=(?:[^:]|(?<=\d):(?=\d))*+$)", re.IGNORECASE)

_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_DAY_NUMBERS = {name[:length].lower(): number for number, name in enumerate(_DAYS) for length in (3, None)}
_PARTS = re.compile(
    r"(?P<days>(?:[^\W\d]++(?:\s*[-–,]\s*)?)++)?\s*(?P<hours>\d[^\s–-]*(?:\s*[-–]\s*\S+)?)?\s*(?P<zone>.*)"
)
_HOURS = re.compile(r"(\d\d?):([0-5]\d)\s*[-–]\s*(\d\d?):([0-5]\d)")
_EXAMPLE = "as in 'calendar Mon-Fri 09:00-17:00 Europe/Rome'"
_MINUTES_PER_DAY = WHOLE_DAY[1]


def with_week(calendar: Calendar, text: Span) -> Calendar:
    """Adds what follows the word `calendar`: days, and optionally hours and a zone."""
    parts = _PARTS.fullmatch(text.text)
    if parts is None or not parts["days"]:
        raise text.error(f"a calendar starts with its working days, {_EXAMPLE}.")
    days = {day for run in text.group(parts, "days").split(",") for day in _days(run)}
    hours = _hours(text.group(parts, "hours")) if parts["hours"] else WHOLE_DAY
    zone = _zone(text.group(parts, "zone")) if parts["zone"] else "UTC"
    return replace(calendar, days=tuple(sorted(days)), hours=hours, zone=zone)


def with_holidays(calendar: Calendar, text: Span) -> Calendar:
    """Adds what follows the word `holidays`: dates, and codes of countries or regions."""
    items = [item for item in text.split(",") if item]
    if not items:
        raise text.error("dates or countries are missing here, as in 'holidays IT, 2024-12-24'.")
    dates = {*calendar.holidays, *(_date(item) for item in items if item.text[0].isdigit())}
    regions = {*calendar.regions, *(_region(item) for item in items if not item.text[0].isdigit())}
    return replace(calendar, holidays=tuple(sorted(dates)), regions=tuple(sorted(regions)))


def calendar_lines(calendar: Calendar) -> Iterator[str]:
    runs = ([day for _, day in run] for _, run in groupby(enumerate(calendar.days), lambda pair: pair[1] - pair[0]))
    words = [",".join("-".join(_DAYS[day][:3] for day in sorted({run[0], run[-1]})) for run in runs)]
    if calendar.hours != WHOLE_DAY:
        start, end = calendar.hours
        ends = (start, end - _MINUTES_PER_DAY if end > _MINUTES_PER_DAY else end)
        words.append("-".join(f"{minutes // 60:02}:{minutes % 60:02}" for minutes in ends))
    yield " ".join(["calendar", *words, calendar.zone])
    if holidays := [*calendar.regions, *map(date.isoformat, calendar.holidays)]:
        yield f"holidays {', '.join(holidays)}"


def _days(run: Span) -> list[int]:
    """`Mon`, or `Sun-Thu`."""
    ends = run.split("[-–]")
    for end in ends:
        if end.text.lower() not in _DAY_NUMBERS or len(ends) > 2:
            advice = suggestion(end.text, [name[:3] for name in _DAYS]) if len(ends) <= 2 else ""
            cause = f"{excerpt(end.text if len(ends) <= 2 else run.text)} is not a day of the week."
            raise end.error(f"{cause}{advice} Days are written Mon-Fri or Mon,Wed,Sat, {_EXAMPLE}.")
    first, last = (_DAY_NUMBERS[end.text.lower()] for end in (ends[0], ends[-1]))
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]


def _hours(text: Span) -> tuple[int, int]:
    if match := _HOURS.fullmatch(text.text):
        start, end = (int(match[at]) * 60 + int(match[at + 1]) for at in (1, 3))
        if start < _MINUTES_PER_DAY >= end != start:
            return start, end if end > start else end + _MINUTES_PER_DAY
    raise text.error(
        f"working hours are two different times from 00:00 to 24:00, such as 09:00-17:00, not {excerpt(text.text)}."
    )


def _zone(name: Span) -> str:
    from zoneinfo import ZoneInfo, available_timezones

    try:
        return ZoneInfo(name.text).key
    except (LookupError, ValueError, OSError):
        known = sorted(available_timezones())
        by_city = [zone for zone in known if zone.lower().endswith("/" + name.text.lower().replace(" ", "_"))]
        advice = suggestion(name.text, by_city, 0) or suggestion(name.text, known, 0.8)
        advice = advice or f" A calendar has days, one range of hours and a zone, {_EXAMPLE}."
        raise name.error(f"{excerpt(name.text)} is not a time zone.{advice}") from None


def _date(text: Span) -> date:
    try:
        return date.fromisoformat(text.text)
    except ValueError:
        raise text.error(f"{excerpt(text.text)} is not a date of the form 2024-12-24. List each holiday.") from None


def _region(code: Span) -> str:
    import holidays
    from holidays.registry import COUNTRIES

    country, dash, subdivision = code.text.upper().partition("-")
    codes = {alias.upper(): names[1] for names in COUNTRIES.values() for alias in names[:3]} | {"UK": "GB"}
    if country not in codes:
        advice = "".join(f" Did you mean {codes[near]!r}?" for near in get_close_matches(country, codes, 1, 0.75))
        advice = advice or " Separate dates and codes by commas, as in 'holidays IT, US-CA'."
        raise code.error(f"{excerpt(code.text)} is not the code of a country with known holidays.{advice}")
    known = {each.upper(): each for each in holidays.country_holidays(codes[country]).subdivisions}
    if dash and subdivision not in known:
        advice = f"Its regions are {', '.join(known.values())}." if known else "It has none."
        raise code.error(f"{excerpt(subdivision)} is not a region of {codes[country]}. {advice}")
    return f"{codes[country]}-{known[subdivision]}" if dash else codes[country]
