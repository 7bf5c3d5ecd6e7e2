"""Clauses that remember what they define, so that a solver's answer can be cut down to the literals that it needs."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import Any, Generic, TypeVar

from declsat import limits
from declsat.runtime.deadlines import GiveUp, check_deadline
from declsat.solvers.interface import Problem

YES, NO = 1, -1

Threshold = TypeVar("Threshold", bound=Any)


class Definitions:
    """A literal only ever implies its meaning: true, it is a promise, and false, it says nothing."""

    def __init__(self, deadline: float | None) -> None:
        self.problem = Problem(variables=1, hard=[[YES]])
        self.deadline = deadline
        self.meanings: dict[int, object] = {}
        """What a literal promises of the order, the times, the activities or the values of a repair."""
        self._definitions: dict[int, list[Sequence[int]]] = {YES: []}
        self._quotas: dict[int, list[tuple[Sequence[int], int]]] = {}
        self._conjunctions: dict[tuple[int, ...], int] = {}

    @property
    def counts(self) -> bool:
        """Whether there is a cardinality constraint."""
        return bool(self._quotas)

    def new(self) -> int:
        return self.problem.new_variable()

    def promise(self) -> int:
        """A literal that is yet to be defined."""
        self._definitions[literal := self.new()] = []
        return literal

    def check_limits(self) -> None:
        """Call it between steps only: after a deadline, the work may be taken up again."""
        check_deadline(self.deadline)
        self._check_size()

    def _check_size(self) -> None:
        if len(self.problem.hard) > limits.MAX_CLAUSES_PER_TRACE:
            raise GiveUp(f"the limit of {limits.MAX_CLAUSES_PER_TRACE:,} clauses per trace was reached")

    def lemma(self, *literals: int) -> None:
        """A clause that prunes, but gives no literal its meaning."""
        if YES not in literals:
            self.problem.hard.append(literals)

    def define(self, literal: int, options: Sequence[int]) -> None:
        """The literal promises one of the options. Of several that hold, an earlier one is relied on."""
        if YES not in options:
            self.problem.hard.append([-literal, *options])
            self._definitions.setdefault(literal, []).append(options)

    def define_quota(self, literal: int, members: Sequence[int], count: int) -> None:
        """The literal promises `count` of the members."""
        count -= members.count(YES)
        members = [member for member in members if abs(member) != YES]
        if count <= 1 or count > len(members):
            self.define(literal, [YES] if count <= 0 else members if count == 1 else [])
            return
        self._quotas.setdefault(literal, []).append((members, count))
        self.lemma(-literal, self._at_least(members, count))

    def all_of(self, *parts: int) -> int:
        if NO in parts:
            return NO
        needed = tuple([part for part in parts if part != YES])
        if len(needed) <= 1:
            return needed[0] if needed else YES
        if (literal := self._conjunctions.get(needed)) is None:
            literal = self._conjunctions[needed] = self.new()
            self._definitions[literal] = [(part,) for part in needed]
            self.problem.hard += [(-literal, part) for part in needed]
        return literal

    def any_of(self, *options: int) -> int:
        if YES in options:
            return YES
        possible = [option for option in options if option != NO]
        if len(possible) <= 1:
            return possible[0] if possible else NO
        self.define(literal := self.new(), possible)
        return literal

    def needed(self, true: frozenset[int], roots: Iterable[int]) -> list[int]:
        """Literals of the answer that are enough to keep the promises of the roots."""
        definitions, meanings = self._definitions, self.meanings
        found = [YES, *roots]
        relied_on = set(found)
        for literal in found:
            for options in definitions.get(literal, ()):
                first = 0
                for option in options:
                    if option in true if option > 0 else -option not in true:
                        if option in relied_on or not (option in definitions or option in meanings):
                            break
                        first = first or option
                else:
                    relied_on.add(first)
                    found.append(first)
            for members, count in self._quotas.get(literal, ()):
                held = [member for member in members if (abs(member) in true) == (member > 0)]
                held.sort(key=lambda member: member in definitions or member in meanings)
                fresh = [member for member in held[:count] if member not in relied_on]
                relied_on.update(fresh)
                found += fresh
        return found

    def _at_least(self, members: Sequence[int], count: int) -> int:
        """A sequential counter: `reached[k]` promises k of the members so far."""
        spare = len(members) - count
        reached = {0: YES}
        for seen, member in enumerate(members, 1):
            self._check_size()
            before, reached = reached, {0: YES}
            for k in range(max(1, seen - spare), min(seen, count) + 1):
                reached[k] = literal = self.new()
                self.lemma(-literal, before.get(k, NO), member)
                self.lemma(-literal, before.get(k - 1, NO))
        return reached[count]


class OrderEncoding(Generic[Threshold]):
    """Literals for "the quantity is at most this threshold", each of which implies those above it."""

    def __init__(self, clauses: Definitions) -> None:
        self._clauses = clauses
        self._thresholds: list[Threshold] = []
        self.literals: dict[Threshold, int] = {}

    def add(self, threshold: Threshold) -> int:
        literal = self.literals[threshold] = self._clauses.new()
        place = bisect_left(self._thresholds, threshold)
        if place:
            self._clauses.lemma(-self.literals[self._thresholds[place - 1]], literal)
        if place < len(self._thresholds):
            self._clauses.lemma(-literal, self.literals[self._thresholds[place]])
        self._thresholds.insert(place, threshold)
        return literal
