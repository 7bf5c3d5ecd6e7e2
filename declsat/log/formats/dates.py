"""The usual spellings of a date and time. Anything else is refused rather than guessed."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:size]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for size in (3, 4, 9)}
# Abbreviations that name several zones, such as CST and IST, are left out.
_ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_ZONE_HOURS |= {"JST": 9, "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_MONTH = r"(?P<month>[a-z]{3,9})\.?"
_CLOCK = (
    r"(?P<hour>\d\d?)(?=[:.]| ?[ap])(?:[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,:](?P<fraction>\d+))?)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?:(?:utc|gmt)?(?P<offset>[+-]\d\d?(?::?\d\d)?)(?: ?\[\S+\]| \(.+\)| [a-z]+)?|(?P<zone>[a-z_/]+)(?:\[\S+\])?)?"
)
_TIME = rf"(?:(?:T|,? |,? at | - |[_:/]|-(?=\d\d\.)){_CLOCK})?"
_SPELLINGS = [
    f"(?ai){_WEEKDAY}{pattern}"  # Each is compiled on first use, which most logs never come to.
    for pattern in (
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second_part>\d\d?)(?P=mark) ?{_YEAR}{_TIME}",
        rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?|[a-z]{{3,9}})[-/.]{_DAY}{_TIME}",
        rf"{_DAY}\.?[-/ ]?{_MONTH},?[-/ ]?{_YEAR}{_TIME}",
        rf"{_MONTH}[-/ ]{_DAY},?[-/ ]{_YEAR}{_TIME}",
        rf"{_MONTH} {_DAY} {_CLOCK} (?P<year>\d{{4}})",
    )
]
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:|$)|\d{8}T\d{4}")
NO_DATE = frozenset(
    {"", "nan", "nat", "na", "n/a", "#n/a", "<na>", "null", "(null)", "[null]", "none", "nil", "-", "?", "\\n"}
    | {"00000000", "00.00.0000", "00/00/0000", "0000-00-00", "0000-00-00 00:00:00"}  # As SAP and MySQL write it.
)
"""What programs write for a missing date, in lower case."""
DAY_AND_MONTH = re.compile(r"(?:[A-Za-z]+\.?,? )?(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)")
"""The start of a date in which only the reader's habit tells the day from the month."""


def parse_date(text: str, day_first: bool | None = None) -> datetime | None:
    """The moment that the text spells, with a zone only if it names one. None if it spells none, or two."""
    if _ISO.match(text):
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            pass  # It may still end in a zone's name, or at 24:00.
    text = " ".join(text.split())
    for spelling in _SPELLINGS:
        if match := re.fullmatch(spelling, text):
            try:
                return _moment(match.groupdict(), day_first)
            except (ValueError, KeyError, OverflowError, OSError):
                return None
    return None


def is_date(text: str) -> bool:
    """Whether the text spells a moment, with the day first or with the month first."""
    return bool(parse_date(text, True) or (DAY_AND_MONTH.match(text) and parse_date(text, False)))


def _moment(parts: dict[str, str], day_first: bool | None) -> datetime:
    if "first" in parts:
        day, month = _day_and_month(int(parts["first"]), int(parts["second_part"]), day_first)
    else:
        day, month = int(parts["day"]), _MONTHS.get(parts["month"].lower()) or int(parts["month"])
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if year < 69 else 1900
    return datetime(year, month, day, tzinfo=_zone(parts["offset"], parts["zone"])) + _time_of_day(parts)


def _day_and_month(first: int, second: int, day_first: bool | None) -> tuple[int, int]:
    if day_first is None:
        if first != second and max(first, second) <= 12:
            raise ValueError("day and month are ambiguous")
        day_first = first > 12
    return (first, second) if day_first else (second, first)


def _time_of_day(parts: dict[str, str]) -> timedelta:
    hour, minute, second = int(parts["hour"] or 0), int(parts["minute"] or 0), int(parts["second"] or 0)
    if (hour, minute, second) > (24, 0, 0) or minute > 59 or second > 60 or (parts["half"] and hour > 12):
        raise ValueError("no such time of day")
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"] in "pP")
    return timedelta(0, hour * 3600 + minute * 60 + second, int((parts["fraction"] or "")[:6].ljust(6, "0")))


def _zone(offset: str | None, name: str | None) -> tzinfo | None:
    if offset:
        digits = offset[1:].replace(":", "")
        digits = digits.zfill(2 if len(digits) <= 2 else 4)
        return datetime.fromisoformat(f"2000-01-01T00:00{offset[0]}{digits}").tzinfo or UTC
    if name:
        return ZoneInfo(name) if "/" in name else timezone(timedelta(hours=_ZONE_HOURS[name.upper()]))
    return None
