"""The Declare templates. Each is a row of data, which the evaluators interpret."""

import re
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from declsat import limits
from declsat.errors import LimitError, suggestion
from declsat.model.syntax.spans import Span, excerpt


class Kind(Enum):
    EXISTENCE = auto()
    ABSENCE = auto()
    EXACTLY = auto()
    INIT = auto()
    END = auto()
    CHOICE = auto()
    EXCLUSIVE_CHOICE = auto()
    RELATION = auto()  # Activations must have, or must not have, a matching target.


class Direction(Enum):
    """Where an activation looks for its match."""

    ANYWHERE = auto()
    LATER = auto()
    EARLIER = auto()


class Scope(Enum):
    """How far it looks."""

    TRACE = auto()
    ALTERNATE = auto()  # Up to and including the neighbouring activation.
    CHAIN = auto()  # At the neighbouring event.


@dataclass(frozen=True)
class Template:
    """The first argument activates, unless the direction is EARLIER."""

    name: str
    kind: Kind = Kind.RELATION
    direction: Direction = Direction.ANYWHERE
    scope: Scope = Scope.TRACE
    forbids: bool = False
    two_sided: bool = False

    @property
    def counts(self) -> bool:
        return self.kind in (Kind.EXISTENCE, Kind.ABSENCE, Kind.EXACTLY)

    @property
    def arity(self) -> int:
        return 1 if self.counts or self.kind in (Kind.INIT, Kind.END) else 2


_LATER, _EARLIER = Direction.LATER, Direction.EARLIER

TEMPLATES = {
    template.name: template
    for template in (
        Template("Existence", Kind.EXISTENCE),
        Template("Absence", Kind.ABSENCE),
        Template("Exactly", Kind.EXACTLY),
        Template("Init", Kind.INIT),
        Template("End", Kind.END),
        Template("Choice", Kind.CHOICE),
        Template("Exclusive Choice", Kind.EXCLUSIVE_CHOICE),
        Template("Responded Existence"),
        Template("Response", direction=_LATER),
        Template("Alternate Response", direction=_LATER, scope=Scope.ALTERNATE),
        Template("Chain Response", direction=_LATER, scope=Scope.CHAIN),
        Template("Precedence", direction=_EARLIER),
        Template("Alternate Precedence", direction=_EARLIER, scope=Scope.ALTERNATE),
        Template("Chain Precedence", direction=_EARLIER, scope=Scope.CHAIN),
        Template("Co-Existence", two_sided=True),
        Template("Succession", direction=_LATER, two_sided=True),
        Template("Alternate Succession", direction=_LATER, scope=Scope.ALTERNATE, two_sided=True),
        Template("Chain Succession", direction=_LATER, scope=Scope.CHAIN, two_sided=True),
        Template("Not Responded Existence", forbids=True),
        Template("Not Response", direction=_LATER, forbids=True),
        Template("Not Chain Response", direction=_LATER, scope=Scope.CHAIN, forbids=True),
        Template("Not Precedence", direction=_EARLIER, forbids=True),
        Template("Not Chain Precedence", direction=_EARLIER, scope=Scope.CHAIN, forbids=True),
        Template("Not Co-Existence", forbids=True),
        Template("Not Succession", direction=_LATER, forbids=True),
        Template("Not Chain Succession", direction=_LATER, scope=Scope.CHAIN, forbids=True),
    )
}


def _letters(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).lower()


_AT_MOST = "atmost"
_BY_LETTERS = {_letters(name): template for name, template in TEMPLATES.items()}
_ALIASES = {
    "atleast": "existence",
    "exists": "existence",
    "participation": "existence",
    _AT_MOST: "absence",
    "stronginit": "init",
    "exlchoice": "exclusivechoice",
}
_ABBREVIATIONS = (("^(non|neg)", "not"), ("alt(?!ernate)", "alternate"), ("respexistence", "respondedexistence"))


def find_template(name: str | Span, count: int | None = None) -> tuple[Template, int]:
    """The template and its count, for a name as any tool spells it. `count` is one that stands apart from the name."""
    place = name if isinstance(name, Span) else Span(name)
    stem, digits = _stem_and_digits(place.text)
    template = _BY_LETTERS.get(_ALIASES.get(stem, stem))
    if template is None:
        known = [row.name + digits if row.counts else row.name for row in TEMPLATES.values()]
        advice = suggestion(place.text, known) or f" The templates are {', '.join(TEMPLATES)}."
        raise place.error(f"unknown template {excerpt(place.text)}.{advice}")
    if not template.counts and (digits or count is not None):
        raise place.error(f"{template.name} takes no count.")
    if digits:
        in_name = parse_count(Span(digits, place.file, place.line, place.column))
        if count not in (None, in_name):
            raise place.error(f"this has two counts, {in_name} and {count}.")
        count = in_name
    count = 1 if count is None else count
    return template, check_count(count + (stem == _AT_MOST), place)  # At most N is fewer than N + 1.


def is_template(name: str) -> bool:
    stem, _ = _stem_and_digits(name)
    return _ALIASES.get(stem, stem) in _BY_LETTERS


def parse_count(span: Span, spare: int = 0) -> int:
    if not (span.text.isascii() and span.text.isdigit()):
        raise span.error(f"a count must be a whole number, not {excerpt(span.text)}.")
    # Python refuses to convert very long numbers, and their first digits are past the limit already.
    count = int(span.text.lstrip("0")[:20] or "0")
    return check_count(count - spare, span) + spare


def check_count(count: int, place: Span) -> int:
    if count > limits.MAX_COUNT:
        raise place.error(f"this count is above {limits.MAX_COUNT}, which is the limit on counts.", LimitError)
    return count


@lru_cache(maxsize=256)
def _stem_and_digits(name: str) -> tuple[str, str]:
    letters = re.sub("one$", "1", _letters(name))
    stem = letters.rstrip("0123456789")
    digits = letters[len(stem) :]
    for short, full in _ABBREVIATIONS:
        stem = re.sub(short, full, stem)
    return stem, digits
