"""Random words of given lengths that several automata accept at once.

The product of all automata can be too large to build, so they are multiplied only in groups. Each group knows, by
dynamic programming, how likely a random word of the remaining length is to be accepted from each state. A letter is
drawn in proportion to a power of the product of those chances. With one group no walk fails; with several, some do.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from declsat.automata.dfa import Automaton, TooLarge
from declsat.log.columns import Mask, Rows

_MOST_STATES_IN_GROUP = 3000
_APPEAL_OF_ACTIVATION = 8
_HOPELESS = -1e9
"""In place of the logarithm of 0, so that a walk that has failed still goes on, and obeys the other groups."""


def in_groups(automata: Iterable[Automaton]) -> list[Automaton]:
    """Products of neighbours, each as large as is still cheap."""
    groups: list[Automaton] = []
    for automaton in automata:
        with suppress(TooLarge):
            if groups:
                groups[-1] = groups[-1].times(automaton, _MOST_STATES_IN_GROUP).minimal()
                continue
        groups.append(automaton)
    return groups


class Guide:
    """One automaton, and the logarithm of the chance that it accepts, by the number of letters left and by state."""

    def __init__(self, automaton: Automaton, frequencies: NDArray[np.float64], longest: int) -> None:
        self.targets = automaton.table[list(automaton.rows)].T
        """By state and letter."""
        of_row = np.bincount(automaton.rows, frequencies, len(automaton.table))
        with np.errstate(divide="ignore"):
            chances, log_of_row = [np.log(automaton.penalties == 0, dtype=float)], np.log(of_row)[:, None]
        for _ in range(longest):
            chances.append(np.logaddexp.reduce(log_of_row + chances[-1][automaton.table], axis=0))
        self.chances = np.maximum(chances, _HOPELESS)

    def accepts(self, length: int) -> bool:
        return bool(self.chances[length, 0] > _HOPELESS)


def random_words(
    guides: Sequence[Guide],
    frequencies: NDArray[np.float64],
    activates: Mask,
    lengths: Rows,
    caution: float,
    random: np.random.Generator,
) -> tuple[list[Rows], Mask]:
    """A word for each length, and whether all automata accept it. `activates` is by letter and rule.

    With a `caution` of 1, words are as likely as by chance, and mostly avoid obligations. Towards 0, obligations deter
    less, and a letter that is the first to activate a rule is preferred; but walks fail more often.
    """
    idle = np.ones((len(lengths), activates.shape[1]), dtype=np.float32)
    appeal = activates.T.astype(np.float32) * _APPEAL_OF_ACTIVATION * (1 - caution)
    words = np.zeros((len(lengths), lengths.max(initial=0)), dtype=np.int64)
    states = np.zeros((len(guides), len(lengths)), dtype=np.intp)
    priors = np.log(frequencies, out=np.full(len(frequencies), -np.inf), where=frequencies > 0)
    for position in range(words.shape[1]):
        going = np.flatnonzero(lengths > position)
        left = lengths[going, None] - position - 1
        # The greatest of the logarithms plus Gumbel noise is a draw in proportion to the chances.
        scores = priors + random.gumbel(size=(len(going), len(priors))) + np.log1p(idle[going] @ appeal)
        for guide, own in zip(guides, states, strict=True):
            scores += caution * guide.chances[left, guide.targets[own[going]]]
        words[going, position] = letters = scores.argmax(axis=1)
        idle[going] *= ~activates[letters]
        for guide, own in zip(guides, states, strict=True):
            own[going] = guide.targets[own[going], letters]
    accepted = np.ones(len(lengths), dtype=np.bool_)
    for guide, own in zip(guides, states, strict=True):
        accepted &= guide.chances[0, own] == 0
    return [word[:length] for word, length in zip(words, lengths, strict=True)], accepted
