"""Reads the CSV in which MINERful lists the constraints that it found, also after a spreadsheet has saved it."""

import re
from collections.abc import Mapping

from declsat.model.constraints import TemplateConstraint
from declsat.model.model import Model
from declsat.model.syntax.spans import Span, excerpt, lines_of
from declsat.model.templates import Direction, find_template

_NAME = r"""[ "']*+{}[ "']*+(?![^;,\t\r\n])"""
_HEADER = re.compile(
    r"\s*+(?:sep=.\s++)?(?P<header>"
    + "".join(rf"(?=(?:[^\r\n]*[;,\t])?{_NAME.format(name)})" for name in ("Template", "Activation", "Target"))
    + r"[^;,\t]*+(?P<separator>.))",
    re.IGNORECASE,
)
# MINERful quotes with apostrophes and escapes none, so only one before a separator ends a cell.
_CELL = r""" *+(?:"((?:[^"]|"")*+)"|('(?:[^']|'(?! *+(?:{0}|$)))*+')|([^{0}]*+)) *+(?:{0}|$)"""


def looks_like_minerful_csv(text: str) -> bool:
    return _HEADER.match(text) is not None


def read_minerful_csv(text: str, file: str | None) -> Model:
    start = _HEADER.match(text)
    if start is None:
        raise Span("", file, 1).error("MINERful's CSV has the columns Constraint, Template, Activation and Target.")
    cell = re.compile(_CELL.format(start["separator"]))

    def cells(row: Span) -> list[str]:
        found = ((match[1] or "").replace('""', '"') or match[2] or match[3] or "" for match in cell.finditer(row.text))
        return [re.sub(r"^'(.*)'$", r"\1", each.strip()).strip() for each in found]

    header, *rows = (row for row in lines_of(text, file) if not row.text.startswith("sep=") and any(cells(row)))
    names = [name.lower() for name in cells(header)]
    return Model(tuple(_constraint(row, dict(zip(names, cells(row), strict=False))) for row in rows), source=file)


def _constraint(row: Span, cells: Mapping[str, str]) -> TemplateConstraint:
    if not cells.get("template"):
        raise row.error(f"the row {excerpt(row.text)} names no template.")
    template, count = find_template(Span(cells["template"], row.file, row.line))
    names = [cells[column] for column in ("activation", "target") if cells.get(column)]
    if len(names) != template.arity:
        wanted = "an activation and no target" if template.arity == 1 else "an activation and a target"
        raise row.error(f"{template.name} needs {wanted}, but the row is {excerpt(row.text)}.")
    # A Precedence is activated by its second argument. Where the constraint is spelled out, that has the last word.
    orders = [names[::-1], names] if template.direction is Direction.EARLIER else [names, names[::-1]]
    written = cells.get("constraint", "").replace(" ", "")
    spelled = (order for order in orders if written.endswith(f"({','.join(order)})".replace(" ", "")))
    first, second = [*map(_branches, next(spelled, orders[0])), ()][:2]
    return TemplateConstraint(template, first, second, count, line=row.line)


def _branches(cell: str) -> tuple[str, ...]:
    is_set = cell.startswith("{") and cell.endswith("}")
    return tuple(dict.fromkeys(name.strip() for name in cell[1:-1].split(","))) if is_set else (cell,)
