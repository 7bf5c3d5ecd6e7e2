"""Tells the two styles of .decl apart. They share most spellings, but not the order of a Precedence's arguments."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from declsat.model.formats.alloy import CASE_ATTRIBUTE, VARIABLE, has_count_argument, read_alloy
from declsat.model.formats.decl import read_rum_lines
from declsat.model.formats.decl_lines import PLAIN_LINE, FormulaLine, TemplateLine, constraint_line, declaration_keyword
from declsat.model.model import Model
from declsat.model.syntax.context import PREFIXES
from declsat.model.syntax.spans import Span, lines_of
from declsat.model.syntax.time_parser import looks_like_window
from declsat.model.templates import is_template

# A strong sign is enough for Alloy style, and so are two weak ones.
_STRONG, _WEAK = 2, 1
_RUN_TOGETHER = re.compile(r"(Not|Chain|Alternate|Responded|Co|Exclusive)[A-Z][A-Za-z]+")


class _Sign(NamedTuple):
    description: str
    strength: int


_SLASH_COMMENT = _Sign("a comment that starts with '/'", _STRONG)
_TRACE_LINE = _Sign("a 'trace' line", _STRONG)
_DOUBLED = _Sign("a doubled ':' or ','", _STRONG)
_COUNT_INSIDE = _Sign("a count inside the brackets", _STRONG)
_VARIABLE = _Sign("a variable after an activity", _STRONG)
_LIKELY_VARIABLES = _Sign("A and B after the activities", _WEAK)
_TARGET_AS_B = _Sign("'B.' for the target", _WEAK)
_RUN_TOGETHER_NAME = _Sign("a run-together template name", _WEAK)


def read_either_style(text: str, file: str | None) -> Model:
    """Reads in the style that the signs point to, and says so where another reading is likely."""
    lines = list(lines_of(text, file))
    if not _Survey(filter(_may_hold_sign, lines)).signs:
        return read_rum_lines(lines, file)
    survey = _Survey(lines)
    if survey.is_alloy:
        model = read_alloy(text, file)
        next(iter(survey.signs.values())).warn(
            f"this is read as Alloy-style .decl, because it has {survey.reasons}. There Precedence[b, a] means that "
            "a comes before b, and Absence[a, N] allows N. Choose with --dialect alloy or --dialect rum."
        )
        return model
    model = read_rum_lines(lines, file)
    if survey.is_doubtful:
        survey.ambiguous[0].warn(
            f"this is read as RuM-style .decl, although it has {survey.reasons}. So Precedence[a, b] means that "
            "a comes before b, and Absence[a, N] allows fewer than N. Choose with --dialect rum or --dialect alloy."
        )
    return model


class _Survey:
    def __init__(self, lines: Iterable[Span]) -> None:
        self.signs: dict[_Sign, Span] = {}
        self._declared: set[str] = set()
        self._templates: list[TemplateLine] = []
        self._is_surely_rum = False
        for line in lines:
            self._look_at(line)
        for template in self._templates:
            for sign in self._alloy_signs(template):
                self.signs.setdefault(sign, template.name)
        self.ambiguous = [each.name for each in self._templates if _depends_on_style(each)]

    @property
    def reasons(self) -> str:
        strongest = sorted(self.signs, key=lambda sign: -sign.strength)[:2]
        return " and ".join(sign.description for sign in strongest)

    @property
    def is_alloy(self) -> bool:
        if self._is_surely_rum or not self.signs or (set(self.signs) == {_COUNT_INSIDE} and not self.ambiguous):
            return False
        # The generators need every activity declared, and write neither Absence2 nor a time field.
        used = {name.text for each in self._templates for name in each.arguments.split(",")}
        hints = (used <= self._declared) - any(map(_leans_to_rum, self._templates))
        return sum(sign.strength for sign in self.signs) + hints >= _STRONG

    @property
    def is_doubtful(self) -> bool:
        least = _STRONG if self._is_surely_rum else _WEAK
        return bool(self.ambiguous) and any(sign.strength >= least for sign in self.signs)

    def _look_at(self, line: Span) -> None:
        if line.text.startswith(("#", "//")):
            return
        if line.text.startswith("/"):
            self.signs.setdefault(_SLASH_COMMENT, line)
            return
        if re.search(r"\w::\w|\w,, ?\w", line.masked):
            self.signs.setdefault(_DOUBLED, line)
        match constraint_line(line), declaration_keyword(line):
            case TemplateLine() as template, _:
                self._templates.append(template)
                self._is_surely_rum |= _is_surely_rum(template)
            case (FormulaLine(), _) | (_, ("hierarchy", _)):
                self._is_surely_rum = True
            case _, ("activity", name):
                self._declared.add(name.text)
            case _ if CASE_ATTRIBUTE.match(line.text):
                self.signs.setdefault(_TRACE_LINE, line)

    def _alloy_signs(self, line: TemplateLine) -> Iterator[_Sign]:
        if has_count_argument(line):
            yield _COUNT_INSIDE
        if _RUN_TOGETHER.fullmatch(line.name.text):
            yield _RUN_TOGETHER_NAME
        if any(re.search(r"(?<![\w.])B\.\w", field.masked) for field in line.fields):
            yield _TARGET_AS_B
        undeclared = (name.text for name in line.arguments.split(",") if name.text not in self._declared)
        suffixed = [match for name in undeclared if (match := VARIABLE.fullmatch(name))]
        if any(line.fields) and any(match[1] in self._declared and len(match[2]) == 1 for match in suffixed):
            yield _VARIABLE
        elif any(line.fields) and [PREFIXES.get(match[2]) for match in suffixed] == ["A", "T"]:
            yield _LIKELY_VARIABLES


def _may_hold_sign(line: Span) -> bool:
    plain = PLAIN_LINE.fullmatch(line.text)
    return not plain or bool(_RUN_TOGETHER.fullmatch(plain[1].strip())) or (plain[3] or "").isdigit()


def _is_surely_rum(line: TemplateLine) -> bool:
    """Whether the line has something that the Alloy generators cannot read."""
    has_time_field = len(line.fields) > 2 and "," in line.arguments.masked and not has_count_argument(line)
    is_spaced = re.search(r"[\s_-]", line.name.text) is not None
    is_ours = line.weight != 1 or "{" in line.arguments.masked
    return has_time_field or is_spaced or is_ours or any(map(looks_like_window, line.fields))


def _leans_to_rum(line: TemplateLine) -> bool:
    is_unary = "," not in line.arguments.masked or has_count_argument(line)
    return line.name.text[-1:].isdigit() or (is_unary and len(line.fields) > 1)


def _depends_on_style(line: TemplateLine) -> bool:
    name = line.name.text.lower()
    return is_template(name) and ("precedence" in name or (name == "absence" and has_count_argument(line)))
