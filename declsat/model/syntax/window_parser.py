"""Time windows as they are written: `min,max,unit`."""

import re

from declsat.errors import suggestion
from declsat.model.syntax.spans import Span, excerpt
from declsat.model.windows import UNITS, Window

_SPELLINGS = {word: sign for sign, unit in UNITS.items() for word in (sign, unit.name, f"{unit.name}s")}
_SPELLINGS |= {"sec": "s", "min": "m"}
_SHAPE = re.compile(r"[-+]?[0-9.][\w.+-]*\s*,[^<>=()]*")


def looks_like_window(field: Span) -> bool:
    return _SHAPE.fullmatch(field.text) is not None


def parse_window(field: Span) -> Window:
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
    return Window(minimum, maximum, _SPELLINGS[unit.text.lower()])
