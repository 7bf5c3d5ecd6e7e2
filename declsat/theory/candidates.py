"""The candidate values of an unknown. Numbers and dates aside, they cover every case that can arise."""

from collections.abc import Iterator, Sequence

from declsat.model.model import Range
from declsat.theory.csp import CspConstraint, Known, Unknown
from declsat.theory.domains import meant, meant_kind
from declsat.values import Value, identity

_FRESH_TEXT = "other"
_MANY_NUMBERS = 20


def listed_values(unknown: Unknown, candidates: Sequence[Value | None]) -> list[Value]:
    """The candidates that the unknown may take, after its old value and its familiar ones."""
    domain, old = unknown.domain, unknown.old.value
    distinct = {identity(value): value for value in (old, *domain.familiar(unknown.activity), *candidates)}
    admitted = [value for value in distinct.values() if value is not None and domain.admits(value)]
    if isinstance(domain.declared, Range):
        return [value for value in admitted if not isinstance(value, str) or value == old]
    return admitted


def numerals_of(constraints: Sequence[CspConstraint], unknowns: Sequence[Unknown]) -> list[str]:
    """Spellings of the numbers at hand. "7" and "07" both equal 7 yet differ from each other, as no two numbers do.

    There are none where values are ordered against each other: such keys are taken to hold numbers.
    """
    named = _named_values(constraints)
    links = [each.atom for each in constraints if len(each.operands) > 1 and not each.atom.calculates]
    spelt = [value for value in named if isinstance(value, str) and meant_kind(value) is float]
    if any(atom.orders for atom in links) or not (links or spelt):
        return spelt
    numbers = dict.fromkeys(str(meant(value)) for value in named if meant_kind(value) is float)
    widths = range(len(unknowns) + len(spelt))
    return spelt + [number.zfill(len(number) + more) for number in numbers for more in widths]


def _named_values(constraints: Sequence[CspConstraint]) -> list[Value]:
    named = [value for each in constraints for value in each.atom.constants if not each.atom.calculates]
    return named + [
        x.value for each in constraints for x in each.operands if isinstance(x, Known) and x.value is not None
    ]


def candidates_of(constraints: Sequence[CspConstraint], unknowns: Sequence[Unknown]) -> Iterator[Value | None]:
    """One list serves all unknowns, so that any two can be equal."""
    named = _named_values(constraints)
    yield from named
    for unknown in unknowns:
        yield from unknown.domain.familiar(unknown.activity)
        yield unknown.old.value
    if len(wholes := [value for value in named if type(value) is int]) > _MANY_NUMBERS:
        yield max(wholes) + 1  # The search for the nearest free number would have to step over each of them.
    yield from (False, True)
    yield from unknowns[0].domain.order.ancestors if unknowns else ()
    texts = [value for value in named if isinstance(value, str)]
    spare = len(unknowns) + sum(text.startswith(_FRESH_TEXT) for text in texts)
    yield from (f"{_FRESH_TEXT} {number}" if number > 1 else _FRESH_TEXT for number in range(1, spare + 1))
    if any(constraint.atom.orders for constraint in constraints):
        # The printable texts that follow each named one most closely fill every stretch between two of them.
        for tail in ("a", "!", " !"):
            yield from (text + tail + "!" * more for text in ("", *texts) for more in range(len(unknowns)))
