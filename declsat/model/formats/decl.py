"""Reads .decl text in the style of RuM and Declare4Py."""

import re
from collections.abc import Callable, Collection, Iterable
from functools import cache, partial
from itertools import islice

from declsat.errors import DeclsatError
from declsat.model.constraints import Constraint, FormulaConstraint, TemplateConstraint
from declsat.model.formats.decl_lines import PLAIN_LINE, FormulaLine, TemplateLine, constraint_line
from declsat.model.formats.declarations import Declarations
from declsat.model.formats.fields import with_fields
from declsat.model.formats.rule_names import RuleNames
from declsat.model.model import Model
from declsat.model.syntax.context import Declared
from declsat.model.syntax.formula_parser import parse_formula
from declsat.model.syntax.spans import Span, lines_of
from declsat.model.templates import Template, find_template, parse_count

_MOST_COMMAS_IN_NAME = 100


def read_decl(text: str, file: str | None) -> Model:
    return read_rum_lines(lines_of(text, file), file)


def read_rum_lines(lines: Iterable[Span], file: str | None) -> Model:
    return read_lines(lines, file, _constraint, partial(_plain_constraint, cache(_known_template)))


def read_lines(
    lines: Iterable[Span],
    file: str | None,
    read_template: Callable[[TemplateLine, Declared, Collection[str]], Constraint],
    read_plain: Callable[[Span], Constraint | None] = lambda _: None,
) -> Model:
    """Declarations are read first, wherever they stand, since they settle what bare words mean."""
    declarations, names = Declarations(), RuleNames()
    rules: list[FormulaLine | TemplateLine | Constraint] = []
    for line in lines:
        if line.text.startswith(("#", "/")):
            names.read(line)
        elif (rule := read_plain(line) or constraint_line(line)) is not None:
            names.give_to(len(rules))
            rules.append(rule)
        else:
            declarations.read(line)
    declared = declarations.declared()

    def constraint(rule: FormulaLine | TemplateLine | Constraint) -> Constraint:
        if isinstance(rule, FormulaLine):
            return FormulaConstraint(parse_formula(rule.formula, declared), rule.weight, rule.formula.line)
        return read_template(rule, declared, declarations.activities) if isinstance(rule, TemplateLine) else rule

    constraints = list(map(constraint, rules))
    return declarations.model(names.applied(constraints), declared, file)


def template_and_arguments(line: TemplateLine, activities: Collection[str]) -> tuple[Template, int, list[Span]]:
    """The template, its count, and one span for each of its activity arguments."""
    template, count = find_template(line.name)
    arguments = _arguments(line.arguments)
    if len(arguments) > template.arity:
        arguments = _rejoined(line.arguments, template.arity, activities) or arguments
    if template.counts and len(arguments) == 2 and re.fullmatch(r"[-+]?[0-9.]+", arguments[1].text):
        template, count = find_template(line.name, parse_count(arguments.pop()))
    if len(arguments) != template.arity:
        wanted = "one activity" if template.arity == 1 else "two activities"
        advice = " Write alternatives as {a, b}, and quote a name that holds a comma."
        raise line.arguments.error(
            f"{template.name} takes {wanted}, not {len(arguments)}.{advice if len(arguments) > template.arity else ''}"
        )
    return template, count, arguments


def branches(argument: Span) -> tuple[str, ...]:
    if not argument.text.startswith("{"):
        return (argument.name("an activity"),)
    if not argument.text.endswith("}"):
        raise argument.error("alternatives are written {a, b}. Quote a name that starts with a '{'.")
    return tuple(dict.fromkeys(each.name("an activity") for each in argument[1:-1].split(",")))


def _plain_constraint(find: Callable[[str], tuple[Template, int] | None], line: Span) -> Constraint | None:
    """None unless the line is plain and sound. Then the long way reads it, or says what is wrong."""
    match = PLAIN_LINE.fullmatch(line.text)
    found = match and find(match[1])
    if not match or not found or found[0].arity != 1 + bool(match[3]):
        return None
    return TemplateConstraint(found[0], (match[2],), (match[3],) if match[3] else (), found[1], line=line.line)


def _known_template(name: str) -> tuple[Template, int] | None:
    try:
        return find_template(name)
    except DeclsatError:
        return None


def _constraint(line: TemplateLine, declared: Declared, activities: Collection[str]) -> TemplateConstraint:
    template, count, arguments = template_and_arguments(line, activities)
    first, second = [*map(branches, arguments), ()][:2]
    bare = TemplateConstraint(template, first, second, count, weight=line.weight, line=line.name.line)
    return with_fields(bare, line.fields, declared)


def _arguments(span: Span) -> list[Span]:
    """Splits at the commas that are outside all brackets."""
    parts, start, depth = [], 0, 0
    for mark in re.finditer(r"[{\[\]},]", span.masked):
        depth += (mark[0] in "{[") - (mark[0] in "]}")
        if mark[0] == "," and depth <= 0:
            parts.append(span[start : mark.start()].strip())
            start = mark.end()
    if depth > 0 and span[start:].strip().text.startswith("{"):
        raise span[start:].strip().error("this '{' is never closed.")
    return [*parts, span[start:].strip()]


def _rejoined(span: Span, arity: int, activities: Collection[str]) -> list[Span] | None:
    """The arguments, if declared activities account for the spare commas. Other tools have no quotes."""
    commas = islice(re.finditer(",", span.text), _MOST_COMMAS_IN_NAME)
    cuts = ([span[: comma.start()], span[comma.end() :]] for comma in commas)
    readings = ([part.strip() for part in parts] for parts in (cuts if arity == 2 else [[span]]))
    return next((parts for parts in readings if all(part.text in activities for part in parts)), None)
