"""A log as the text of an XES file."""

from collections.abc import Iterator, Mapping

import numpy as np

from declsat.errors import warn
from declsat.log.columns import ABSENT, Column, Moments
from declsat.log.events import NAME_KEY, TIME_KEY
from declsat.log.formats.xes.log_header import header_text
from declsat.log.formats.xes.markup import date_texts, escaped, indented, is_too_long, typed
from declsat.log.formats.xes.notation import Entry
from declsat.log.log import Log

_TRACES_AT_ONCE = 1000
_START = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<log xes.version="1849-2016" xes.features="nested-attributes" xmlns="http://www.xes-standard.org/">\n'
)
_EMPTY = {str: '<string key="{}" value=""/>\n', float: '<float key="{}" value="NaN"/>\n'}


def xes_text(log: Log, file: str) -> Iterator[str]:
    _warn_of_long_integers(log, file)
    # A reader fills a gap with the global's default. So the gap is stated, or where its type cannot, the global goes.
    columns = _columns(log)
    gaps = {
        (scope, key): _EMPTY.get(type(default))
        for (scope, key), default in log.notation.defaults.items()
        if scope in columns and (key not in columns[scope] or (columns[scope][key].codes == ABSENT).any())
    }
    yield _START + indented(header_text(log.notation.header, [place for place, empty in gaps.items() if not empty]))
    empties = {
        scope: {key: empty.format(escaped(key)) for (of, key), empty in gaps.items() if empty and of == scope}
        for scope in columns
    }
    for start in range(0, len(log), _TRACES_AT_ONCE):
        part = log[start : start + _TRACES_AT_ONCE]
        columns, notation = _columns(part), part.notation
        forms = {**notation.event_forms, TIME_KEY: _time_forms(part)}
        of_events = _attribute_lines(columns["event"], forms, notation.nested, empties["event"], depth=3)
        events = [f"\t\t<event>\n{lines}\t\t</event>\n" for lines in of_events]
        of_cases = _attribute_lines(columns["trace"], notation.case_forms, notation.nested, empties["trace"], depth=2)
        for first, stop, lines in zip(part.offsets, part.offsets[1:], of_cases, strict=False):
            yield "".join(["\t<trace>\n", lines, *events[first:stop], "\t</trace>\n"])
    yield "</log>\n"


def _columns(log: Log) -> dict[str, dict[str, Column]]:
    return {
        "event": {NAME_KEY: log.column(NAME_KEY), TIME_KEY: Moments.column(log.times), **log.event_columns},
        "trace": {NAME_KEY: Column.of(log.cases), **log.case_columns},
    }


def _time_forms(log: Log) -> Column:
    """An event that the file did not have takes the zone offset of the one before it in its case, or else after it."""
    forms = log.notation.event_forms.get(TIME_KEY) or Column.absent(log.event_count)
    return forms.or_absent(log.nearest(forms.codes != ABSENT))


def _warn_of_long_integers(log: Log, file: str) -> None:
    columns = [*log.event_columns.items(), *log.case_columns.items()]
    keys = [
        key
        for key, column in columns
        if not isinstance(column.values, Moments) and any(map(is_too_long, column.values))
    ]
    if keys:
        listed = ", ".join(map(repr, dict.fromkeys(keys)))
        warn(f"{file}: XES has no integers past 64 bits, so those under {listed} are written as text, digit for digit")


def _attribute_lines(
    columns: Mapping[str, Column],
    forms: Mapping[str, Column],
    nested: Mapping[str, tuple[Entry, ...]],
    empties: Mapping[str, str],
    depth: int,
) -> Iterator[str]:
    """For each row, the elements of its attributes."""
    absent = Column.absent(len(columns[NAME_KEY].codes))
    lines = {
        key: _lines(key, columns.get(key, absent), forms.get(key, absent), empties.get(key, ""), depth)
        for key in {**columns, **forms, **empties}
    }
    for key, column in forms.items():
        is_nested = np.array([*(form in nested for form in column.values), False])
        for row in np.flatnonzero(is_nested[column.codes]).tolist():
            xml = str(column[row])
            if all(columns.get(inner, absent)[row] == value for inner, value in nested[xml]):
                for inner in lines.keys() & dict(nested[xml]):
                    lines[inner][row] = ""
                lines[key][row] = indented(xml, depth)
    return map("".join, zip(*lines.values(), strict=True))


def _lines(key: str, values: Column, forms: Column, empty: str, depth: int) -> list[str]:
    """For each row its element. Each distinct pair of a value and a form is written once."""
    pairs = values.codes.astype(np.int64) << 32 | (forms.codes + 1)
    _, examples, rows = np.unique(pairs, return_index=True, return_inverse=True)
    lines = np.full(len(examples), indented(empty, depth), dtype=object)
    filled = values.codes[examples] != ABSENT
    codes, their_forms = values.codes[examples[filled]], forms.take(examples[filled]).to_list()
    if isinstance(known := Moments.packed(values).values, Moments):
        texts = [("date", text) for text in date_texts(known.microseconds[codes], their_forms)]
    else:
        texts = [
            (kind, escaped(text)) for kind, text in map(typed, map(known.__getitem__, codes.tolist()), their_forms)
        ]
    start, name = "\t" * depth + "<", escaped(key)
    lines[filled] = [f'{start}{kind} key="{name}" value="{text}"/>\n' for kind, text in texts]
    return list(lines[rows])
