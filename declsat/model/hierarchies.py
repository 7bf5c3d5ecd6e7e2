"""Is-a pairs as Python callers give them, and the check that they form a DAG."""

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TypeAlias

from declsat.errors import OptionError
from declsat.model.syntax.spans import Span, composed, excerpt

Pairs: TypeAlias = Iterable[tuple[str, str]] | Mapping[str, str | Iterable[str]]
"""(child, parent) pairs, or each child's parent or parents."""


def pairs_of(name: str, given: Pairs) -> list[tuple[str, str]]:
    advice = f"the hierarchy {name!r} must be (child, parent) pairs of text, such as [('Nurse', 'Staff')]"
    if not isinstance(name, str) or not isinstance(given, Iterable) or isinstance(given, str):
        raise OptionError(f"{advice}.")
    entries: Iterable[object] = given
    if isinstance(given, Mapping):
        entries = [
            (child, parent)
            for child, above in given.items()
            for parent in (above if isinstance(above, Iterable) and not isinstance(above, str) else [above])
        ]
    pairs = []
    for entry in entries:
        match tuple(entry) if isinstance(entry, Iterable) and not isinstance(entry, str) else entry:
            case (str() as child, str() as parent):
                pairs.append((composed(child), composed(parent)))
            case _:
                raise OptionError(f"{advice}, but it holds {excerpt(str(entry))}.")
    return pairs


def check_acyclic(places: Mapping[tuple[str, str], Span]) -> None:
    """`places` has the (child, parent) pairs in the order given. A cycle is blamed on the last of its pairs."""
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for child, parent in places:
        sorter.add(parent, child)
    try:
        sorter.prepare()
    except CycleError as error:
        cycle = error.args[1]
        steps = set(pairwise(cycle))
        closing = next(pair for pair in reversed(list(places)) if pair in steps)
        raise places[closing].error(f"the hierarchy has a cycle: {excerpt(' < '.join(cycle))}.") from None
