"""The candidate values of an unknown. Numbers and dates aside, they cover every case that can arise."""

from collections.abc import Iterator, Sequence

from declsat.model.model import Range
from declsat.theory.csp import CspConstraint, Known, Unknown
from declsat.values import Value, identity

_FRESH_TEXT = "other"


def listed_values(unknown: Unknown, candidates: Sequence[Value | None]) -> list[Value]:
    """The candidates that the unknown may take, after its old value and its familiar ones."""
    domain, old = unknown.domain, unknown.old.value
    distinct = {identity(value): value for value in (old, *domain.familiar(unknown.activity), *candidates)}
    admitted = [value for value in distinct.values() if value is not None and domain.admits(value)]
    if isinstance(domain.declared, Range):
        return [value for value in admitted if not isinstance(value, str) or value == old]
    return admitted


def candidates_of(constraints: Sequence[CspConstraint], unknowns: Sequence[Unknown]) -> Iterator[Value | None]:
    """One list serves all unknowns, so that any two can be equal."""
    named = [value for each in constraints for value in each.atom.constants if not each.atom.calculates]
    named += [x.value for each in constraints for x in each.operands if isinstance(x, Known) and x.value is not None]
    yield from named
    for unknown in unknowns:
        yield from unknown.domain.familiar(unknown.activity)
        yield unknown.old.value
    yield from (False, True)
    yield from unknowns[0].domain.order.ancestors if unknowns else ()
    texts = [value for value in named if isinstance(value, str)]
    spare = len(unknowns) + sum(text.startswith(_FRESH_TEXT) for text in texts)
    yield from (f"{_FRESH_TEXT} {number}" if number > 1 else _FRESH_TEXT for number in range(1, spare + 1))
    if any(constraint.atom.orders for constraint in constraints):
        # The printable texts that follow each named one most closely fill every stretch between two of them.
        for tail in ("a", "!", " !"):
            yield from (text + tail + "!" * more for text in ("", *texts) for more in range(len(unknowns)))
