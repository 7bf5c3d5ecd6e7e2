"""Takes apart the constraint lines of a .decl file, as far as all its dialects agree."""

import re
from dataclasses import dataclass

from declsat.model.syntax.spans import Span, excerpt
from declsat.model.templates import is_template

_FORMULA_START = re.compile(r"ltlf?\s*:", re.IGNORECASE)
_TEMPLATE_START = re.compile(r"([\w\s-]+)\[")
_KEYWORD = re.compile(r"(?a:(activity|bind|hierarchy))\s+(?=[^\s:])", re.IGNORECASE)
_PLAIN_NAME = r"\w(?:[\w .+/()-]*[\w.+/)-])?"
PLAIN_LINE = re.compile(rf"([A-Za-z][\w -]*)\[({_PLAIN_NAME})(?:, ?({_PLAIN_NAME}))?\][ |]*")
"""A template on simple names, with empty fields. Mined models have thousands, so they take a short cut."""
_COMMENT_AS_FIELD = re.compile(r"(?:^|(?<=\|))\s*+(?:#|//)")
_COMMENT_AT_END = re.compile(r"\s#(?!\S)")


@dataclass(frozen=True)
class FormulaLine:
    formula: Span
    weight: int | float


@dataclass(frozen=True)
class TemplateLine:
    """`name[arguments] |field |field ;weight`."""

    name: Span
    arguments: Span
    fields: list[Span]
    weight: int | float


def constraint_line(line: Span) -> FormulaLine | TemplateLine | None:
    """None if the line is not shaped like a constraint."""
    if match := _FORMULA_START.match(line.text):
        return FormulaLine(*_without_weight(without_comment(line[match.end() :])))
    match = _TEMPLATE_START.match(line.text)
    if match is None:
        return None
    name = line.group(match, 1).strip()
    if not is_template(name.text) and (declaration_keyword(line) or re.search(r"\]\s*:", line.masked)):
        return None  # A declaration with brackets in a name, such as `weight [kg]: ...`.
    closing = _closing_bracket(line, match.end())
    rest, weight = _without_weight(without_comment(line[closing + 1 :]))
    before, *fields = rest.split(r"\|")
    if before:
        raise before.error(f"{excerpt(before.text)} cannot follow the ']'. Each condition starts with a '|'.")
    return TemplateLine(name, line[match.end() : closing], fields, weight)


def declaration_keyword(line: Span) -> tuple[str, Span] | None:
    """The word `activity`, `bind` or `hierarchy` that starts the line, and the rest of the line."""
    match = _KEYWORD.match(line.text)
    return (match[1].lower(), line[match.end() :]) if match else None


def without_comment(span: Span) -> Span:
    """A '#' may be part of a name, so it starts a comment only in place of a field, or alone after the last one."""
    comment = _COMMENT_AS_FIELD.search(span.masked) or _COMMENT_AT_END.search(span.masked, span.masked.rfind("|") + 1)
    return (span[: comment.start()] if comment else span).strip()


def _closing_bracket(line: Span, start: int) -> int:
    depth = 1
    for bracket in re.finditer(r"[\[\]]", line.masked[start:]):
        depth += 1 if bracket[0] == "[" else -1
        if depth == 0:
            return start + bracket.start()
    raise line[start - 1 :].error("this '[' is never closed.")


def _without_weight(span: Span) -> tuple[Span, int | float]:
    semicolon = span.masked.rfind(";")
    if semicolon < 0 or re.search("[|})]", span.masked[semicolon:]):
        return span, 1
    written = span[semicolon + 1 :].strip()
    weight = written.number("the weight after ';'")
    if weight < 0:
        raise written.error("a weight cannot be negative.")
    return span[:semicolon].strip(), weight
