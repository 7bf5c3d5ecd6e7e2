"""Minimisation and product, against the words that each DFA accepts."""

from itertools import product

import numpy as np
import pytest

from declsat.automata.dfa import Automaton, TooLarge

LETTERS = 3


def random_dfa(seed, states=5):
    rng = np.random.default_rng(seed)
    table = rng.integers(states, size=(LETTERS, states))
    table[0] = (np.arange(states) + 1) % states  # Every state is reachable.
    return Automaton(range(LETTERS), table, rng.choice([0, 1, np.inf], size=states))


def words(longest):
    return [word for length in range(longest + 1) for word in product(range(LETTERS), repeat=length)]


@pytest.mark.parametrize("seed", range(25))
def test_the_minimal_dfa_has_one_state_for_each_residual_language(seed):
    dfa = random_dfa(seed)
    residuals = {tuple(dfa.penalty((0,) * state + word) for word in words(4)) for state in range(len(dfa))}
    minimal = dfa.minimal()
    assert len(minimal) == len(residuals)
    assert [minimal.penalty(word) for word in words(5)] == [dfa.penalty(word) for word in words(5)]


def test_equivalent_states_and_letters_merge():
    counts_to_four = Automaton(
        [0, 1, 2], np.array([[1, 2, 3, 0], [3, 0, 1, 2], [0, 1, 2, 3]]), np.array([0.0, 1, 0, 1])
    )
    parity = counts_to_four.minimal()
    assert (list(parity.rows), parity.table.tolist()) == ([0, 0, 1], [[1, 0], [0, 1]])


@pytest.mark.parametrize("seed", range(10))
def test_penalties_add_up_in_a_product(seed):
    first, second = random_dfa(seed).minimal(), random_dfa(seed + 100).minimal()
    both = first.times(second, 100)
    assert all(both.penalty(word) == first.penalty(word) + second.penalty(word) for word in words(4))


def test_a_product_stops_at_its_limit():
    with pytest.raises(TooLarge):
        random_dfa(1).times(random_dfa(2, states=7), 10)
