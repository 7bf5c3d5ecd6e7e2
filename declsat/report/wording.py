"""Numbers, values and names as people read them, the same in every view."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import TYPE_CHECKING

from declsat.relational.blame.figures import figure_words
from declsat.values import Value

if TYPE_CHECKING:
    from declsat.model.model import Model

# Control characters, line separators, the marks that reorder text, halves of surrogate pairs, and non-characters.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

ASSOCIATION = "These are associations, among the cases to which a rule applies. They do not prove a cause."


def printable(text: str) -> str:
    """The text on one line, with every character that could steer a terminal written as its escape."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def number(value: float | None) -> str:
    """A count, a cost or a weight."""
    if value is None:
        return "-"
    return f"{value:,.0f}" if value % 1 == 0 else f"{value:,.10g}"


def score(value: float | None) -> str:
    """A value from 0 to 1. Only a perfect one reads as 1."""
    if value is None:
        return "-"
    return f"{value if value >= 1 else min(value, 0.999):.3f}"


def percent(part: float, whole: float) -> str:
    """Only all reads as 100%, and only none as 0%."""
    if part in (0, whole):
        return "100%" if part else "0%"
    return f"{min(max(100 * part / whole, 0.1), 99.9):.1f}%"


def constraint_text(constraint: object) -> str:
    """Its .decl line, without the empty fields at the end."""
    return str(constraint).rstrip(" |")


def rule_numbers(positions: Collection[int]) -> str:
    """People count rules from 1, and data counts constraints from 0."""
    numbers = ", ".join(str(position + 1) for position in sorted(positions))
    return numbers and f"{'rules' if len(positions) > 1 else 'rule'} {numbers}"


def rules_text(model: Model, positions: Collection[int]) -> str:
    """A short citation: the names of the rules that have one, then the numbers of the others."""
    names = [name for position in sorted(positions) if (name := model[position].name)]
    return ", ".join(filter(None, [*names, rule_numbers([each for each in positions if not model[each].name])]))


def rule_label(model: Model, position: int) -> str:
    """Its name, or else what it says."""
    return model[position].name or model[position].sentence()


def rule_title(model: Model, position: int) -> str:
    """What it says, in its author's words if there are any, after its name if it has one."""
    rule = model[position]
    return ": ".join(filter(None, [rule.name, rule.description or rule.sentence()]))


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def value_text(value: Value | None) -> str:
    return "missing" if value is None else figure_words(value)
