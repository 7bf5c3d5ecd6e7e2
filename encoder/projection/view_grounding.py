"""Views: what one region of a circuit can see of a trace, and their grounding."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from declsat.encoder.circuit import Circuit, Let
from declsat.encoder.clauses import Clauses, Row
from declsat.encoder.grounding import Grounding
from declsat.encoder.projection.regions import Region

Truths: TypeAlias = tuple[tuple[int, ...], ...]
Bodies: TypeAlias = tuple[tuple["View | None", ...], ...]


@dataclass(frozen=True, eq=False, slots=True)
class View:
    """Equal views are one object, made by `Views`, so that comparing them never descends into their bodies."""

    length: int
    start: int
    """The position at which the region is read."""
    truths: Truths
    """For each fact of the region and each position, 1 or 0."""
    bodies: Bodies
    """For each Let of the region and each position, what its body sees from there; None if nothing is bound."""


class Views(dict[tuple[int, int, Truths, Bodies], View]):
    """Each distinct view, by its fields."""

    def __missing__(self, fields: tuple[int, int, Truths, Bodies]) -> View:
        return self.setdefault(fields, View(*fields))


class ViewGrounder:
    """Adds views to one problem. Bound events that see the same share their clauses."""

    def __init__(self) -> None:
        self.clauses = Clauses()
        self._roots: dict[tuple[Region, View], list[int]] = {}

    def roots(self, circuit: Circuit, region: Region, view: View) -> list[int]:
        """For each root of the region, a literal that can be made true just if it holds on the view."""
        roots = self._roots.get((region, view))
        if roots is None:
            grounding = Grounding(circuit, _Leaves(self, circuit, region, view), self.clauses)
            roots = self._roots[region, view] = [grounding.literal(root, view.start) for root in region.roots]
        return roots


class _Leaves:
    def __init__(self, grounder: ViewGrounder, circuit: Circuit, region: Region, view: View) -> None:
        self._grounder, self._circuit, self._region = grounder, circuit, region
        self._truths = dict(zip(region.facts, view.truths, strict=True))
        self._bodies = dict(zip(region.lets, view.bodies, strict=True))
        self._rows: dict[int, Row] = {}
        self.length = view.length

    def fact(self, fact: int, span: range) -> Row:
        if fact not in self._rows:
            self._rows[fact] = self._grounder.clauses.facts(self._truths[fact])
        return self._rows[fact][span.start : span.stop]

    def bodies(self, let: Let, span: range) -> Row:
        grounder, body = self._grounder, self._region.lets[let]
        return [
            grounder.clauses.constant(False) if view is None else grounder.roots(self._circuit, body, view)[0]
            for view in self._bodies[let][span.start : span.stop]
        ]
