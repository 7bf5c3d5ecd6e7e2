"""Values and lengths of time that were found in a log, in plain words."""

from datetime import UTC, datetime
from fractions import Fraction
from itertools import pairwise

from declsat.values import Exact

DURATION_UNITS = {"d": 86_400 * 10**6, "h": 3600 * 10**6, "min": 60 * 10**6, "s": 10**6}


def figure_words(value: Exact) -> str:
    """As it would be typed, since a number may be a code. A time is in UTC, and to the second."""
    match value:
        case bool():
            return str(value).lower()
        case datetime():
            return value.astimezone(UTC).replace(tzinfo=None).isoformat(" ", "seconds")
        case float():
            return repr(value).removesuffix(".0")
        case _:
            return str(value)


def quantity_words(value: Exact) -> str:
    """`1,200.5`. A fraction that no decimal equals is rounded."""
    if isinstance(value, Fraction):
        return f"about {float(value):,.10g}" if abs(value) < 10**300 else str(round(value))
    return f"{value:,}".removesuffix(".0") if type(value) in (int, float) else figure_words(value)


def duration_words(microseconds: int) -> str:
    """`3 d 8 h`: the greatest unit that fits and the next one, rounded down. The sign is ignored."""
    length = abs(microseconds)
    for (symbol, unit), (next_symbol, next_unit) in pairwise(DURATION_UNITS.items()):
        if length >= unit:
            rest = length % unit // next_unit
            return f"{length // unit:,} {symbol}" + (f" {rest} {next_symbol}" if rest else "")
    return f"{length / DURATION_UNITS['s']:f}".rstrip("0").removesuffix(".") + " s"
