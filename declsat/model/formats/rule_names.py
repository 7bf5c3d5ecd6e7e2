"""The comment `# rule NAME: description`, which names the next constraint of a .decl file."""

import re
from collections.abc import Sequence
from dataclasses import replace

from declsat.model.constraints import Constraint
from declsat.model.syntax.spans import Span, excerpt, is_writable, quote, unquote

_START = re.compile(r"#\s*rule\s+(?=[^\s:])", re.IGNORECASE)
_PLAIN = re.compile(r"""[^\s"'“‘](?:.*\S)?""")


class RuleNames:
    """Collects names comment by comment. A comment is never an error, since other tools ignore it."""

    def __init__(self) -> None:
        self._waiting: Span | None = None
        self._given: dict[int, Span] = {}

    def read(self, comment: Span) -> None:
        if start := _START.match(comment.text):
            self._drop_waiting()
            self._waiting = comment[start.end() :]

    def give_to(self, position: int) -> None:
        if self._waiting is not None:
            self._given[position], self._waiting = self._waiting, None

    def applied(self, constraints: Sequence[Constraint]) -> list[Constraint]:
        self._drop_waiting()
        named, lines = list(constraints), dict[str, int | None]()
        for position, text in self._given.items():
            name, description = _name_and_description(text)
            if lines.setdefault(name, text.line) != text.line:
                doubt = f"the name {excerpt(name)} is also given on line {lines[name]}, and picks only that rule."
                text.warn(f"{doubt} Give each rule a name of its own.", cause="repeated name")
            named[position] = replace(named[position], name=name, description=description or None)
        return named

    def _drop_waiting(self) -> None:
        if self._waiting is not None:
            name = excerpt(_name_and_description(self._waiting)[0])
            self._waiting.warn(f"the name {name} is not used: no constraint follows it.", cause="unused name")
        self._waiting = None


def name_lines(constraint: Constraint) -> list[str]:
    if not constraint.name:
        return []
    name, description = constraint.name, constraint.description
    head = f"# rule {quote(name) if ':' in name else _text(name)}"
    return [f"{head}: {_text(description)}" if description else head]


def _name_and_description(text: Span) -> tuple[str, str]:
    """A name such as ISO:9001 may hold a colon, so one before a space goes first."""
    colon = re.search(r":(?=\s|$)", text.masked) or re.search(r":(?!\d)", text.masked)
    parts = (text[: colon.start()].strip(), text[colon.end() :].strip()) if colon else (text, Span(""))
    name, description = (unquote(part.text) if part.is_quoted else part.text for part in parts)
    return name, description


def _text(words: str) -> str:
    return words if _PLAIN.fullmatch(words) and is_writable(words) else quote(words)
