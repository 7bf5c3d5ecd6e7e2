"""Time as it is written: windows such as `0,5,d`, and durations such as `2h`."""

import re

from declsat.errors import suggestion
from declsat.model.calendars import Calendar
from declsat.model.conditions import Duration
from declsat.model.syntax.spans import Span, excerpt
from declsat.model.windows import UNITS, Window
from declsat.values import rational, simplest

_SPELLINGS = {word: sign for sign, unit in UNITS.items() for word in (sign, unit.name, f"{unit.name}s")}
_SPELLINGS |= {"sec": "s", "min": "m"}
_DURATION = re.compile(r"([0-9]{1,30}(?:\.[0-9]{1,30})?(?:e[-+]?[0-9]{1,2})?)\s*([^\W\d_][a-z ]*)", re.IGNORECASE)
_SHAPE = re.compile(r"[-+]?[0-9.][\w.+-]*\s*,[^<>=()]*")


def looks_like_window(field: Span) -> bool:
    return _SHAPE.fullmatch(field.text) is not None


def looks_like_duration(text: str) -> bool:
    match = _DURATION.fullmatch(text)
    return match is not None and match[2].lower() in _SPELLINGS


def parse_duration(text: Span) -> Duration | None:
    """None unless the text is a number with a word after it."""
    match = _DURATION.fullmatch(text.text)
    if match is None:
        return None
    amount, unit = text.group(match, 1).number("a duration"), _SPELLINGS.get(match[2].lower())
    if unit is None or UNITS[unit].is_working_time or match[2] == "M":
        known = ", ".join(sign for sign, each in UNITS.items() if not each.is_working_time)
        advice = f" Working time goes in a window, such as 0,{amount},{unit}." if unit in ("bd", "bh") else ""
        raise text.group(match, 2).error(f"the unit of a duration is one of {known}, not {excerpt(match[2])}.{advice}")
    seconds = simplest(rational(amount) * UNITS[unit].ticks / 10**6)
    return Duration(seconds if isinstance(seconds, int) else float(seconds), amount, unit)


def parse_window(field: Span, calendar: Calendar | None = None) -> Window:
    parts = field.split(",")
    if len(parts) != 3:
        raise field.error(f"a time window is written min,max,unit, such as 0,5,d, not {excerpt(field.text)}.")
    minimum, maximum = (end.number("the end of a time window") for end in parts[:2])
    unit = parts[2]
    if unit.text.lower() not in _SPELLINGS:
        known = ", ".join(UNITS)
        raise unit.error(
            f"the time unit must be one of {known}, not {excerpt(unit.text)}.{suggestion(unit.text, _SPELLINGS)}"
        )
    if minimum < 0:
        raise field.error("a time window is an absolute gap, so it cannot start below 0.")
    if minimum > maximum:
        raise field.error(f"this time window starts at {minimum}, which is after its end at {maximum}.")
    return Window(minimum, maximum, _SPELLINGS[unit.text.lower()], calendar)
