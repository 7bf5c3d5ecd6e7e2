"""Reads .decl text in the style of the Alloy log generators, where the activation is always the first argument."""

import re
from collections.abc import Collection, Iterator
from functools import cached_property

from declsat.model.conditions import ACTIVATION, TARGET
from declsat.model.constraints import TemplateConstraint
from declsat.model.formats.decl import branches, read_lines, template_and_arguments
from declsat.model.formats.decl_lines import TemplateLine
from declsat.model.formats.fields import with_fields, with_independent_choices
from declsat.model.model import Model
from declsat.model.syntax.context import PREFIXES, Declared
from declsat.model.syntax.spans import Span, lines_of
from declsat.model.templates import Direction, Kind, check_count, is_template

CASE_ATTRIBUTE = re.compile(r"trace\s+(?=[^:\s].*:)", re.IGNORECASE)
VARIABLE = re.compile(r"(.*\S)\s+([^\W\d]\w*)")
_DOUBLED = re.compile(r"([,:])\1")


class _AlloySpan(Span):
    """A comma or colon inside a name is doubled."""

    @cached_property
    def masked(self) -> str:
        return _DOUBLED.sub("__", Span(self.text).masked)

    def name(self, role: str) -> str:
        name = super().name(role)
        return name if self.is_quoted else _DOUBLED.sub(r"\1", name)


def read_alloy(text: str, file: str | None) -> Model:
    return read_lines(_lines(text, file), file, _constraint)


def has_count_argument(line: TemplateLine) -> bool:
    """`Absence[a, 2]`."""
    is_counting = re.match("absence|exist|exact", line.name.text, re.IGNORECASE) and is_template(line.name.text)
    return bool(is_counting and re.search(r",\s*[0-9]+\s*$", line.arguments.masked))


def _lines(text: str, file: str | None) -> Iterator[Span]:
    for line in lines_of(text, file):
        if line.text.startswith("!"):
            raise line.error("a line that starts with '!' is raw code for the Alloy solver, not Declare. Remove it.")
        keyword = CASE_ATTRIBUTE.match(line.text)
        yield _AlloySpan(line.text, line.file, line.line, line.column)[keyword.end() if keyword else 0 :]


def _constraint(line: TemplateLine, declared: Declared, activities: Collection[str]) -> TemplateConstraint:
    template, count, arguments = template_and_arguments(line, activities)
    if template.kind is Kind.ABSENCE and has_count_argument(line) and not line.name.text[-1].isdigit():
        count = check_count(count + 1, line.arguments)  # At most N is fewer than N + 1.
    prefixes, names = dict(PREFIXES), []
    for argument, event in zip(arguments, (ACTIVATION, TARGET), strict=False):
        name, variable = _without_variable(argument, event, line, activities)
        names.append(branches(name))
        prefixes |= {variable: event} if variable else {}
    first, second = names[::-1] if template.direction is Direction.EARLIER else [*names, ()][:2]
    bare = TemplateConstraint(template, first, second, count, weight=line.weight, line=line.name.line)
    return with_independent_choices(with_fields(bare, line.fields, declared, prefixes))


def _without_variable(argument: Span, event: str, line: TemplateLine, activities: Collection[str]) -> tuple[Span, str]:
    """Splits `Book transport A`. Only the declared activities can tell it from `Release A` for certain."""
    match = VARIABLE.fullmatch(argument.text)
    if match is None or argument.name("an activity") in activities:
        return argument, ""
    name, variable = argument.group(match, 1), match[2]
    is_read = any(re.search(rf"(?<!\w){variable}\.", field.masked) for field in line.fields)
    if name.name("an activity") in activities or is_read or PREFIXES.get(variable) == event:
        return name, variable
    return argument, ""
