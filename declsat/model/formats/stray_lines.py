"""Advice on .decl lines that are neither a constraint nor a declaration, or only pass for a domain."""

import re

from declsat.errors import DeclsatError, suggestion
from declsat.model.syntax.spans import Span, excerpt
from declsat.model.templates import TEMPLATES, is_template

_ADVICE = {
    re.compile(
        r"^[^:]*\s\d\d?:\d\d\s*-\s*\d\d?:\d\d[^:]*$"
    ): "Working time is written like 'calendar Mon-Fri 09:00-17:00'.",
    re.compile(r"^!?\s*(?:\w*pos|payload\w*)\s*\("): "It is in Declare4Py's positional language, which is not Declare.",
    re.compile(r"^(?i:l[tlf]{2,3})\b|->|\b[GF]\s?\("): "A formula starts with 'LTLf:'.",
    re.compile(r"[^\s,:]\s*+<\s*+[^\W\d]"): "A hierarchy is written like 'hierarchy role: Nurse < Staff'.",
}
_AS_CONSTRAINT = "A constraint starts its line and has square brackets, as in 'Response[a, b]'."
_WORDS_BEFORE_BRACKET = re.compile(r"(?<![\w-])([^\W\d][\w -]{0,40})[\[(]")


def advice_on(line: Span) -> str:
    """Advice, if the line looks more like a faulty rule than like a list of values; else empty."""
    for pattern, advice in _ADVICE.items():
        if pattern.search(line.masked):
            return advice
    names = [match[1] for match in _WORDS_BEFORE_BRACKET.finditer(line.masked)]
    if ":" not in line.masked and " " in line.text and not line.text.split()[0].endswith(","):
        names.append(line.text.split()[0])
    return _AS_CONSTRAINT if "|" in line.masked or any(map(is_template, names)) else ""


def stray_line_error(line: Span) -> DeclsatError:
    first_word = re.split(r"\W", line.text, maxsplit=1)[0]
    advice = (
        advice_on(line)
        or suggestion(
            first_word, ["activity", "bind", "hierarchy", "calendar", "holidays", *TEMPLATES], cutoff=0.7
        ).strip()
        or "A constraint looks like 'Response[a, b]', and a comment starts with '#'."
    )
    if re.search(r":\s", line.masked):
        advice += " If the line lists a key's values, quote them."
    return line.error(f"{excerpt(line.text)} is neither a constraint nor a declaration. {advice}")
