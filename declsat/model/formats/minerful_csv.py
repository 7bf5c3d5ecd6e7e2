"""Reads the CSV in which MINERful lists the constraints that it found."""

import csv
import re

from declsat.model.constraints import TemplateConstraint
from declsat.model.model import Model
from declsat.model.syntax.spans import Span, excerpt, lines_of
from declsat.model.templates import Direction, find_template

_HEADER = re.compile(r"""\s*(['"]?)Constraint\1([;,\t])\1Template\1\2""", re.IGNORECASE)
_COLUMNS = 4  # The constraint, its template, its activation and its target. Statistics follow.


def looks_like_minerful_csv(text: str) -> bool:
    return _HEADER.match(text) is not None


def read_minerful_csv(text: str, file: str | None) -> Model:
    header = _HEADER.match(text)
    if header is None:
        raise Span("", file, 1).error("MINERful's CSV starts with 'Constraint';'Template';'Activation';'Target'.")
    _, *rows = lines_of(text, file)
    return Model(tuple(_constraint(row, _cells(row, header[1], header[2])) for row in rows), source=file)


def _cells(row: Span, mark: str, separator: str) -> list[str]:
    if mark == "'":
        # MINERful does not escape an apostrophe in a name, so only one before a separator ends a cell.
        cells = re.finditer(rf"(?:'((?:[^']|'(?!{separator}|$))*+)'|([^{separator}]*+))(?:{separator}|$)", row.text)
        return [cell[1] or cell[2] or "" for cell in cells]
    try:
        return next(csv.reader([row.text], delimiter=separator))
    except csv.Error as fault:
        raise row.error(f"this is not a row of CSV: {fault}.") from None


def _constraint(row: Span, cells: list[str]) -> TemplateConstraint:
    written, name, *named = (cell.strip() for cell in [*cells, *[""] * _COLUMNS][:_COLUMNS])
    template, count = find_template(Span(name, row.file, row.line))
    names = [each for each in named if each]
    if len(names) != template.arity:
        wanted = "an activation and no target" if template.arity == 1 else "an activation and a target"
        raise row.error(f"{template.name} needs {wanted}, but the row is {excerpt(row.text)}.")
    # A Precedence is activated by its second argument. Where the constraint is spelled out, that has the last word.
    orders = [names[::-1], names] if template.direction is Direction.EARLIER else [names, names[::-1]]
    spelled = (order for order in orders if written.replace(" ", "").endswith(f"({','.join(order)})".replace(" ", "")))
    first, second = [*map(_branches, next(spelled, orders[0])), ()][:2]
    return TemplateConstraint(template, first, second, count, line=row.line)


def _branches(cell: str) -> tuple[str, ...]:
    is_set = cell.startswith("{") and cell.endswith("}")
    return tuple(dict.fromkeys(name.strip() for name in cell[1:-1].split(","))) if is_set else (cell,)
