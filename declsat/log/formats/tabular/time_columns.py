"""Which columns of a table hold its timestamps: by their names, or else by what the first rows hold."""

import re
from dataclasses import dataclass
from datetime import datetime
from itertools import islice

import numpy as np

from declsat.log.columns import ABSENT, Column
from declsat.log.events import CASE_PREFIX, TIME_KEY
from declsat.log.formats.dates import NO_DATE
from declsat.log.formats.notes import Notes
from declsat.log.formats.objects import name_text
from declsat.log.formats.read_options import flag
from declsat.log.formats.roles import TIMESTAMP, unaccented
from declsat.log.formats.tabular.cells import CellShape, shape_of
from declsat.log.formats.tabular.table import Piece

_VALUES_JUDGED = 200

# Each pattern is searched for in the words of a name, which are in lower case and have a space on both sides.
_END = r" (complet|end |ende|endtime|enddat|endzeit|finish|stop |fin |fine |fim |eind|abschluss|koniec|slut)"
_START = r" (start|begin|anfang|debut |inicio |inizio |poczatek )"
_TIME = (
    rf"{_END}|{_START}|time|date|stamp|zeit|datum|fecha|tijd|czas|epoch|unix|millis"
    r"| (t|ts|dt|at|on|am|when|utc|day|dia|jour|data|dato|created|changed|logged|occurred|erdat|aedat|cpudt) "
)
_NOT_OF_THE_EVENT = (
    r" (due |dob |born |deadline|plan|expect|expir|valid|target|promis|schedul|enabl|estimat|export|extract|load)"
    r"|birth|geburt|fallig|faellig|naissance|echeance|nacimiento|vencim|nasci|scadenza|geboorte"
)
_IDENTIFIER = r" (id|no|nr|key|code|ref|phone|tel|account|amount|iban) |number|nummer|(nr|eln) "

# For the word in the name of a column of days, the words that stand in its place for the time of day. Some are SAP's.
_HOUR_WORDS = {
    "date": "time hour heure",
    "day": "time hour",
    "datum": "zeit uhrzeit uzeit tijd tijdstip tid",
    "fecha": "hora",
    "data": "ora orario hora godzina czas",
    "dato": "tid",
    "dat": "zet zeit",
    "dt": "tm",
}
_TIME_OF_DAY = r"(?i)\d{1,6}|\d\d?([:.]\d\d){1,2}([.,]\d+)? ?([ap]m)?"
# Dates in digits, and seconds to nanoseconds since 1970 for the years 2000 to 2038.
_DIGITS = r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d{4}|\d{6})?|(9[5-9]|1\d\d|2[01]\d)\d{7}(\d{3}){0,3}([.,]\d+)?"
_EXCEL_DAYS = r"(3[6-9]|4\d)\d{3}([.,]\d+)?"


@dataclass(frozen=True)
class TimeColumns:
    """A moment is in one column, or in a date and a time of day."""

    moment: tuple[str, ...] = ()
    start: tuple[str, ...] = ()
    """Where `moment` is the end of a step, its start. That stands in for a step that has not ended."""
    in_payload: tuple[str, ...] = ()
    """Those of `moment` that lack a usual name. They may be meant as data, so conditions can still read them."""


def find_time_columns(sample: Piece, cases: Column, notes: Notes) -> TimeColumns:
    """`sample` has the columns that are neither the case nor the activity."""
    dated = [name for name, column in sample.columns.items() if _holds_moments(name, column)]
    suited = [name for name in dated if _dates_events(name, _with_partner(name, sample, dated), sample, cases)]
    usual = _usual_column(sample, suited)
    found = (
        usual
        or TIMESTAMP.find_column([name for name in dated if not _says(name, _START)])
        or _by_content(suited, notes)
    )
    if found is None:
        _note_unsorted(suited or dated, sample, notes)
        return TimeColumns()
    moment = _with_partner(found, sample, dated)
    finer = [name for name in suited if _has_hours(sample.columns[name]) and not _says(name, _START)]
    if finer and moment == (found,) and found in dated and not _has_hours(sample.columns[found]):
        notes.add(f"{found!r} has no time of day, so the rows of one day keep their order. {_advice(finer[0])}")
    starts = [name for name in dated if _says(name, _START) and not name.startswith(CASE_PREFIX)]
    has_start = _says(found, _END) and len(starts) == 1 and starts[0] not in moment
    usual_names = (unaccented(usual), unaccented(usual).replace("time", "date")) if usual else ()
    in_payload = tuple(name for name in moment if unaccented(name) not in usual_names)
    return TimeColumns(moment, _with_partner(starts[0], sample, dated) if has_start else (), in_payload)


def _usual_column(sample: Piece, suited: list[str]) -> str | None:
    """The column with a usual name, unless it is empty or a start, and another is better."""
    usual = TIMESTAMP.find(sample.columns)
    if usual is None or usual == TIME_KEY or not suited:
        return usual
    if _says(usual, _START) and sum(_says(name, _END) for name in suited) == 1:
        return None
    return usual if sample.columns[usual].values or _says(usual, _END) else None


def _by_content(suited: list[str], notes: Notes) -> str | None:
    """The one column that could be the timestamp. An end goes before a start."""
    ends = [name for name in suited if _says(name, _END)]
    best = ends or [name for name in suited if not _says(name, _START)] or suited
    if len(best) != 1:
        return None
    rivals = [name for name in suited if name not in best and not (ends and _says(name, _START))]
    if rivals or not _says(best[0], _TIME):
        advice = f"Confirm that, or name another or 'none', with {flag('timestamp')}."
        notes.add(f"no column has a usual name for the timestamp, so {best[0]!r} is taken for it. {advice}")
    return best[0]


def _note_unsorted(dated: list[str], sample: Piece, notes: Notes) -> None:
    """Only if some column has dates, or has a timestamp's name and digits in a spelling that is not known."""
    with_digits = [name for name, column in sample.columns.items() if re.search(r"\d\d", " ".join(_texts(column)[:1]))]
    if name := dated[0] if dated else TIMESTAMP.find_column([name for name in with_digits if name.lower() != "data"]):
        notes.add(f"found no timestamp column, so the rows keep their order. {_advice(name)}")


def _advice(name: str) -> str:
    return f"If {name!r} is the timestamp, name it with {flag('timestamp')}."


def _dates_events(name: str, moment: tuple[str, ...], sample: Piece, cases: Column) -> bool:
    """Whether the column dates most events, and is no property of the case."""
    if name.startswith(CASE_PREFIX) or _says(name, _NOT_OF_THE_EVENT):
        return False
    filled = int(np.count_nonzero(sample.columns[name].codes != ABSENT))
    is_per_case = len(np.unique(cases.codes)) < len(cases.codes) and not any(
        varies_within_cases(sample.columns[part], cases) for part in moment
    )
    return 2 * filled >= len(cases.codes) + (not _says(name, _END)) and not is_per_case


def varies_within_cases(column: Column, cases: Column) -> int:
    """How many more distinct values the cases have than one each."""
    filled = column.codes != ABSENT
    pairs = cases.codes[filled].astype(np.int64) * (len(column.values) + 1) + column.codes[filled]
    return len(np.unique(pairs)) - len(np.unique(cases.codes[filled]))


def _with_partner(found: str, sample: Piece, dated: list[str]) -> tuple[str, ...]:
    """The column, or the day and the time of day if it is one of such a pair."""
    by_name = {unaccented(name): name for name in reversed(list(sample.columns))}
    if (own := unaccented(found)).endswith("time") and (day := by_name.get(own.replace("time", "date"))):
        return day, found
    for day in [found] if found in dated else dated:
        if _has_hours(sample.columns[day]):
            continue
        for hour in filter(None, map(by_name.get, _hour_names(unaccented(day), has_hour=found != day))):
            texts = _texts(sample.columns[hour])
            is_clock = any(len(text) > 3 for text in texts) and all(re.fullmatch(_TIME_OF_DAY, text) for text in texts)
            if found in (day, hour) and is_clock:
                return day, hour
    return (found,)


def _has_hours(column: Column) -> bool:
    hours = (re.search(r"\d\d?:\d\d", text) for text in _texts(column))
    return any(hour[0].strip("0:") for hour in hours if hour)


def _hour_names(day: str, *, has_hour: bool) -> list[str]:
    names = [day.replace(word, hour) for word, hours in _HOUR_WORDS.items() if word in day for hour in hours.split()]
    return [*names, "time"] if has_hour else names


def _holds_moments(name: str, column: Column) -> bool:
    """Whether most of its values are dates, or numbers that could be."""
    texts = _texts(column)
    if 2 * sum(shape_of(text) is CellShape.DATE for text in texts) > len(texts):
        return True
    if not texts or _says(name, _IDENTIFIER):
        return False
    if _says(name, _TIME):
        return all(re.fullmatch(f"{_DIGITS}|{_EXCEL_DAYS}", text) for text in texts)
    # Times lie further apart than the numbers of documents, which have as many digits.
    return all(re.fullmatch(_DIGITS, text) for text in texts) and _gap(texts) > 10


def _gap(texts: list[str]) -> float:
    """The median distance between neighbouring numbers."""
    numbers = np.unique([float(text.replace(",", ".")) for text in texts])
    return float(np.median(np.diff(numbers))) if len(numbers) > 1 else 0


def _texts(column: Column) -> list[str]:
    values = islice(column.values, _VALUES_JUDGED)
    texts = (value.isoformat() if isinstance(value, datetime) else name_text(value) for value in values)
    return [text for text in texts if text.lower() not in NO_DATE]


def _says(name: str, pattern: str) -> bool:
    words = re.split(r"[\W_\d]+|(?<=[a-z])(?=[A-Z])", name)
    return re.search(pattern, f" {' '.join(map(unaccented, words))} ") is not None
