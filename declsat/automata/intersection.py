"""A word that several DFAs all accept, by best-first search through their product, which is never built whole."""

import heapq
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from declsat.automata.dfa import Automaton, TooLarge
from declsat.runtime.deadlines import check_deadline

_FIRST_TRY_STEPS, _MOST_STEPS = 100, 20_000
_MOST_AT_FIRST = 300
_MOST_CELLS = 50_000_000


class Acceptor:
    """A DFA that is to reach a state without a penalty, on some of its letters. A word lists places in `letters`."""

    def __init__(self, dfa: Automaton, letters: Sequence[int]) -> None:
        self.dfa, self._letters = dfa, letters
        self.table = dfa.table[[dfa.rows[letter] for letter in letters]].astype(np.int32)

    @cached_property
    def distances(self) -> NDArray[np.float64]:
        """By state, the length of the shortest word that it accepts."""
        distances = np.where(self.dfa.penalties == 0, 0, np.inf)
        while ((nearer := np.minimum(distances, distances[self.table].min(axis=0) + 1)) < distances).any():
            distances = nearer
        return distances

    def accepts(self, state: int, word: Sequence[int]) -> bool:
        return not self.dfa.penalties[self.dfa.state_after(map(self._letters.__getitem__, word), state)]


def common_word(starts: Mapping[Acceptor, int], deadline: float | None) -> tuple[list[int] | None, list[Acceptor]]:
    """A word that each accepts from its state; or else None, and some of them that have no such word.

    Showing that there is none takes the whole product, so that is done on as few DFAs as will do: starting from one
    that needs a letter, those are added that reject the word found so far. It raises TooLarge and GiveUp.
    """
    if len(starts) <= _MOST_AT_FIRST:
        with suppress(TooLarge):
            return _search(starts, _FIRST_TRY_STEPS, deadline), list(starts)
    waiting = [each for each, state in starts.items() if each.dfa.penalties[state]]
    content = [each for each, state in starts.items() if not each.dfa.penalties[state]]
    word: list[int] | None = []
    for needing in (*([each] for each in waiting), waiting):
        chosen = list(needing)
        while (word := _search({each: starts[each] for each in chosen}, _MOST_STEPS, deadline)) is not None:
            if not (rejecting := [each for each in content if not each.accepts(starts[each], word)]):
                break
            chosen += rejecting
        else:
            break
    return word, chosen


def _search(starts: Mapping[Acceptor, int], most_steps: int, deadline: float | None) -> list[int] | None:
    if not starts:
        return []
    # The states of all the DFAs are numbered through, so that one look-up gives every successor.
    offsets = np.cumsum([0, *(len(each.dfa) for each in starts)], dtype=np.int32)[:-1]
    table = np.hstack([each.table + offset for each, offset in zip(starts, offsets, strict=True)])
    distances = np.concatenate([each.distances for each in starts])
    start = offsets + np.array(list(starts.values()), dtype=np.int32)
    arrivals: dict[bytes, tuple[bytes, int] | None] = {start.tobytes(): None}
    frontier = [(0.0, 0, float(distances[start].sum()), 0, start.tobytes())]
    for _ in range(most_steps):
        if not frontier:
            return None
        _, _, distance, length, state = heapq.heappop(frontier)
        if not distance:
            word = []
            while arrival := arrivals[state]:
                state, letter = arrival
                word.append(letter)
            return word[::-1]
        check_deadline(deadline)
        successors = table[:, np.frombuffer(state, dtype=np.int32)]
        for letter, distance in enumerate(distances[successors].sum(axis=1).tolist()):
            if distance < np.inf and (key := successors[letter].tobytes()) not in arrivals:
                arrivals[key] = state, letter
                heapq.heappush(frontier, (2 * distance + length, len(arrivals), distance, length + 1, key))
        if len(arrivals) * len(starts) > _MOST_CELLS:
            break
    raise TooLarge
