"""Deterministic finite automata (DFAs) as transition tables: their product, and their minimisation."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

_MOST_PAIRS = 50_000_000


class TooLarge(Exception):
    """An alphabet or a DFA would pass its size limit. The caller turns to MaxSAT instead."""


@dataclass(frozen=True, eq=False)
class Automaton:
    """A DFA with a penalty for each state. It starts in state 0; letter x leads from state q to `table[rows[x], q]`."""

    rows: Sequence[int]
    table: NDArray[np.intp]
    penalties: NDArray[np.float64]
    """The price of ending in each state; infinite where that is not allowed."""

    def __len__(self) -> int:
        return len(self.penalties)

    def penalty(self, word: Iterable[int]) -> float:
        return float(self.penalties[self.state_after(word)])

    def state_after(self, word: Iterable[int], state: int = 0) -> int:
        targets = self._targets
        for letter in word:
            state = targets[letter][state]
        return state

    def times(self, other: "Automaton", most_states: int) -> "Automaton":
        """The reachable part of the product, in which penalties add up."""
        pairs: dict[tuple[int, int], int] = {}
        rows = [pairs.setdefault(pair, len(pairs)) for pair in zip(self.rows, other.rows, strict=True)]
        width, dead = len(other), len(self) * len(other)
        if dead > _MOST_PAIRS:
            raise TooLarge
        # A dead state on either side pushes the pair's number past all others, where it is cut to one dead state.
        left = np.where(self._dead[self.table], dead, self.table * width)[[row for row, _ in pairs]]
        right = np.where(other._dead[other.table], dead, other.table)[[row for _, row in pairs]]
        reached = np.zeros(dead + 1, dtype=np.bool_)
        reached[[0, dead]] = True
        frontier, count = np.zeros(1, dtype=np.intp), 1
        while len(frontier):
            targets = np.minimum(left[:, frontier // width] + right[:, frontier % width], dead)
            fresh = np.sort(targets[~reached[targets]])
            frontier = fresh[np.diff(fresh, prepend=-1) > 0]
            reached[frontier] = True
            if (count := count + len(frontier)) > most_states:
                raise TooLarge
        live = np.flatnonzero(reached[:dead])
        first, second = np.divmod(live, width)
        table = np.full((len(pairs), len(live) + 1), len(live), dtype=np.intp)
        table[:, :-1] = np.searchsorted(live, left[:, first] + right[:, second])
        return Automaton(rows, table, np.append(self.penalties[first] + other.penalties[second], np.inf))

    def minimal(self) -> "Automaton":
        """States that no word tells apart become one, by Moore's refinement; and so do such letters."""
        blocks, count = _numbered(self.penalties[:, None])
        while True:
            blocks, finer = _numbered(np.vstack([blocks, blocks[self.table]]).T.astype(np.int32))
            if finer == count:
                break
            count = finer
        members = np.empty(count, dtype=np.intp)
        members[blocks] = np.arange(len(self))
        table = blocks[self.table[:, members]]
        kinds, distinct = _numbered(table)
        merged = np.empty((distinct, count), dtype=np.intp)
        merged[kinds] = table
        return Automaton(kinds[list(self.rows)].tolist(), merged, self.penalties[members])

    @cached_property
    def _targets(self) -> list[list[int]]:
        listed = self.table.tolist()
        return [listed[row] for row in self.rows]

    @cached_property
    def _dead(self) -> NDArray[np.bool_]:
        return np.asarray(np.isinf(self.penalties) & (self.table == np.arange(len(self))).all(axis=0))


def _numbered(matrix: NDArray[np.generic]) -> tuple[NDArray[np.intp], int]:
    """A number for each row, the same for equal rows and 0 for the first; and how many numbers there are."""
    whole = np.ascontiguousarray(matrix)
    numbers: dict[bytes, int] = {}
    rows = whole.view(f"V{whole.shape[1] * whole.itemsize}").ravel().tolist()
    return np.array([numbers.setdefault(row, len(numbers)) for row in rows], dtype=np.intp), len(numbers)
