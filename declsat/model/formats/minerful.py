"""Reads the JSON of MINERful and Janus, and hands on MINERful's CSV."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from declsat.errors import ModelError
from declsat.model.constraints import TemplateConstraint
from declsat.model.formats.minerful_csv import looks_like_minerful_csv, read_minerful_csv
from declsat.model.model import Model
from declsat.model.syntax.parsing import check_nesting
from declsat.model.syntax.spans import Span, composed, excerpt
from declsat.model.templates import find_template

_STRUCTURE = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}\n]')
_CONSTRAINT_DEPTH = 3


def read_minerful(text: str, file: str | None) -> Model:
    if looks_like_minerful_csv(text):
        return read_minerful_csv(text, file)
    lines = _constraint_lines(text, file)
    try:
        # Numbers are only statistics here, and as floats they cannot be too long to convert.
        document = json.loads(text, parse_int=float)
    except json.JSONDecodeError as fault:
        raise ModelError(f"this is not valid JSON: {fault.msg}.", file, fault.lineno, fault.colno) from None
    return from_minerful(document, file, lines)


def from_minerful(document: Any, file: str | None = None, lines: Sequence[int] = ()) -> Model:
    if not isinstance(document, Mapping) or not isinstance(document.get("constraints"), list):
        raise ModelError('a MINERful model is a JSON object with a list named "constraints".', file)
    tasks = document.get("tasks") or document.get("transitions") or []
    if not _is_names(tasks):
        raise ModelError('"tasks" must be a list of activity names.', file)
    constraints = tuple(
        _constraint(entry, Span(f"constraint {at + 1}", file, lines[at] if at < len(lines) else None))
        for at, entry in enumerate(document["constraints"])
    )
    return Model(constraints, tuple(dict.fromkeys(map(composed, tasks))), source=file)


def _constraint(entry: Any, place: Span) -> TemplateConstraint:
    match entry:
        case {"template": str() as name, "parameters": list() as parameters}:
            template, count = find_template(Span(name, place.file, place.line))
        case _:
            raise place.error(f'{place.text} needs a "template" name and a list of "parameters".')
    arguments = [[each] if isinstance(each, str) else each for each in parameters]
    if len(arguments) != template.arity or not all(_is_names(names) and names for names in arguments):
        example = '[["a"]]' if template.arity == 1 else '[["a"], ["b"]]'
        raise place.error(f"the parameters of {template.name} look like {example}, not {excerpt(str(parameters))}.")
    first, second = [*(tuple(dict.fromkeys(map(composed, names))) for names in arguments), ()][:2]
    return TemplateConstraint(template, first, second, count, line=place.line)


def _is_names(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(name, str) for name in value)


def _constraint_lines(text: str, file: str | None) -> list[int]:
    """The line of each entry of "constraints", which the json module does not tell. It also bounds the nesting."""
    lines, line, depth, key = [], 1, 0, ""
    for mark in _STRUCTURE.findall(text):
        line += mark == "\n"
        depth += (mark in ("[", "{")) - (mark in ("]", "}"))
        if depth == 1 and mark[0] == '"':
            key = mark
        elif mark in ("[", "{"):
            check_nesting(depth, Span(mark, file, line))
            if depth == _CONSTRAINT_DEPTH and key == '"constraints"':
                lines.append(line)
    return lines
