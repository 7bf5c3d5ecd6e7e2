"""What the text in a cell looks like, and the number that it spells under a decimal mark."""

import math
import re
from enum import Enum, auto

from declsat.log.formats.dates import is_date


class CellShape(Enum):
    """The lexical class of a cell. The type of a column is inferred from how often each occurs in it."""

    TEXT = auto()
    MISSING = auto()
    GAP_WORD = auto()  # NA or NULL: missing among numbers, but text among text
    BOOLEAN = auto()
    DATE = auto()
    PADDED = auto()  # 007, or a telephone number
    QUANTITY = auto()  # 12 kg
    SMALL = auto()  # 999
    LARGE = auto()  # 1000, without a mark between the thousands
    NEUTRAL = auto()  # 1 000 or 1e3
    POINT = auto()  # A number only under the decimal point.
    COMMA = auto()
    EITHER_POINT = auto()  # 1.234
    EITHER_COMMA = auto()  # 1,234


AMBIGUOUS_NUMBERS = (CellShape.EITHER_POINT, CellShape.EITHER_COMMA)
NUMBERS = (CellShape.SMALL, CellShape.LARGE, CellShape.NEUTRAL, CellShape.POINT, CellShape.COMMA, *AMBIGUOUS_NUMBERS)
CURRENCY = re.compile(r"\s?([$€£¥₹])\s?")
MISSING_WORDS = frozenset({"NaN", "nan", "NaT"})
GAP_WORDS = frozenset({"NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "None", "\\N"})

_GAPS = " \xa0\u202f'’"

_PLAIN = str.maketrans("−－．，０１２３４５６７８９", "--.,0123456789")
_INFINITY = re.compile(r"[+-]?(?:inf|Inf|INF|Infinity)")
_MAY_BE_NUMBER = re.compile(rf"[\W\deE]+|{_INFINITY.pattern}")
_WHOLE = re.compile(r"(?P<PADDED>[+-]?0\d+|\+\d{7,})|(?P<SMALL>[+-]?\d{1,3})|(?P<LARGE>[+-]?\d{4,1000})", re.ASCII)
_QUANTITY = re.compile(r"[+-]?\d[\d.,]*(?:\s?%|\s[^\W\d]{1,8}\.?|\s?°.|[km]?[gm])|[A-Z]{3} \d[\d.,]*")
_ADDRESS = re.compile(r"[12]?\d?\d(?:\.[12]\d\d){3}")
_VERSION = re.compile(r"(?:\d\.\d\d?|\d\d\.\d)\.\d\d")


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    # Groups of two are Indian usage.
    whole = rf"\d{{1,1000}}|[1-9]\d{{0,2}}(?:[{group}{_GAPS}]\d{{3}}){{1,9}}|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d+)?|[{decimal}]\d+)(?:[eE][+-]?\d{{1,3}})?", re.ASCII)


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", f",{_GAPS}"), ",": str.maketrans(",", ".", f".{_GAPS}")}


def number_in(text: str, decimal: str) -> int | float | None:
    bare = _bare(text)
    if not _NUMBER[decimal].fullmatch(bare):
        return float(bare) if _INFINITY.fullmatch(bare) else None
    bare = bare.translate(_TO_PYTHON[decimal])
    if bare.lstrip("+-").isdigit():
        return int(bare)
    return number if math.isfinite(number := float(bare)) else None


def shape_of(text: str) -> CellShape:
    if match := _WHOLE.fullmatch(text):
        return CellShape[str(match.lastgroup)]
    if text in MISSING_WORDS:
        return CellShape.MISSING
    if text in GAP_WORDS:
        return CellShape.GAP_WORD
    if text.lower() in ("true", "false"):
        return CellShape.BOOLEAN
    if _MAY_BE_NUMBER.fullmatch(text) and (shape := _number_shape(text)):
        return shape
    if is_date(text) and not _VERSION.fullmatch(text):
        return CellShape.DATE
    return CellShape.QUANTITY if _QUANTITY.fullmatch(text) else CellShape.TEXT


def _number_shape(text: str) -> CellShape | None:
    point, comma = number_in(text, "."), None if _ADDRESS.fullmatch(text) else number_in(text, ",")
    if point is None or comma is None:
        return CellShape.POINT if point is not None else CellShape.COMMA if comma is not None else None
    return CellShape.NEUTRAL if point == comma else CellShape.EITHER_POINT if "." in text else CellShape.EITHER_COMMA


def _bare(text: str) -> str:
    """Without a currency sign, and with plain digits and signs for typographic ones."""
    return text if text.isascii() and "$" not in text else CURRENCY.sub("", text, count=1).translate(_PLAIN)
