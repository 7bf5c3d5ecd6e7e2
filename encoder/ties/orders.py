"""One total order of a case's events, in which only tied events may change places.

There is a variable for each pair that a constraint asks about. Transitivity is needed only on the triangles of a
chordal graph over those pairs (Bryant and Velev's sparse method), so a day of many order lines stays small.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from itertools import combinations

from declsat.encoder.ties.gates import FALSE, TRUE, Gates
from declsat.runtime.deadlines import check_deadline


class TiedOrder:
    """Events go by their logged positions. Those of one tie and one kind keep their order, which breaks symmetry."""

    def __init__(self, gates: Gates, ties: Sequence[int], kinds: Sequence[Hashable]) -> None:
        """`ties` rises along the case, and is the same for tied events. No constraint tells two of a kind apart."""
        self._gates, self.ties, self._kinds = gates, ties, kinds
        self._variables: dict[tuple[int, int], int] = {}

    def before(self, one: int, other: int) -> int:
        if self.ties[one] != self.ties[other] or self._kinds[one] == self._kinds[other]:
            return TRUE if one < other else FALSE
        pair = (one, other) if one < other else (other, one)
        if (swapped := self._variables.get(pair)) is None:
            swapped = self._variables[pair] = self._gates.problem.new_variable()
        # Solvers try false first, and so start from the logged order.
        return -swapped if one < other else swapped

    def make_transitive(self, deadline: float | None) -> None:
        """Call it once, when no more pairs will be asked about."""
        neighbours = defaultdict[int, set[int]](set)
        for one, other in (*self._variables, *self._fixed_pairs()):
            neighbours[one].add(other)
            neighbours[other].add(one)
        while neighbours:
            check_deadline(deadline)
            event = min(neighbours, key=lambda each: len(neighbours[each]))
            others = neighbours.pop(event)
            for one in others:
                neighbours[one] = (neighbours[one] | others) - {one, event}
            for one, other in combinations(others, 2):
                cycle = self.before(event, one), self.before(one, other), self.before(other, event)
                self._gates.add(clause for clause in (cycle, tuple(-edge for edge in cycle)) if TRUE not in clause)

    def decoded(self, true_variables: frozenset[int]) -> list[int]:
        """The positions in an order that fits the assignment. Where it leaves a choice, the logged order goes first."""
        graph = TopologicalSorter[int](dict.fromkeys(range(len(self.ties)), ()))
        for one, other in self._fixed_pairs():
            graph.add(other, one)
        for (one, other), swapped in self._variables.items():
            graph.add(*((one, other) if swapped in true_variables else (other, one)))
        graph.prepare()
        order: list[int] = []
        ready: list[int] = []
        while graph.is_active():
            for event in graph.get_ready():
                heappush(ready, event)
            order.append(heappop(ready))
            graph.done(order[-1])
        return order

    def _fixed_pairs(self) -> list[tuple[int, int]]:
        """Neighbours of one kind, in the ties that have a variable."""
        open_ties = {self.ties[one] for one, _ in self._variables}
        latest: dict[Hashable, int] = {}
        pairs = []
        for event, tie in enumerate(self.ties):
            if tie in open_ties:
                if (kind := (tie, self._kinds[event])) in latest:
                    pairs.append((latest[kind], event))
                latest[kind] = event
        return pairs
