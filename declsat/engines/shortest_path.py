"""The cheapest edits that lead a word through an automaton.

Going backwards, each position gets a layer: the cost to the end from every state. Up to a constant, few layers are
distinct, so layers and the steps between them are remembered, and a familiar trace costs two look-ups an event.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from declsat.automata.dfa import Automaton, TooLarge
from declsat.automata.edit_alphabet import EditAlphabet, EventClass, LetterEdit
from declsat.edits.compiled_model import CompiledModel
from declsat.runtime.deadlines import check_deadline

UNIT = 2**22
"""The weight of one unit of cost. Ties go to a modify, an insert, a delete, and last an edit of another part."""

_MODIFY, _INSERT, _DELETE, _FOREIGN, _BORROWED = 1, 2, 3, 4, 16
_EXACT_IN_FLOATS = 2**52


class EditPrices(NamedTuple):
    """Edits cost their price, except those `lent` by another part of the model, which pays for them."""

    own: frozenset[str]
    lent_inserts: frozenset[str] = frozenset()
    lent_deletes: frozenset[str] = frozenset()
    others_too: bool = False
    """Whether activities that are not its own may be inserted."""


class PathStep(NamedTuple):
    """The edits at one position: insertions before it, and then its deletion or modification."""

    inserted: tuple[LetterEdit, ...]
    deleted: bool = False
    modified: LetterEdit | None = None


class Path(NamedTuple):
    steps: list[tuple[int, PathStep]]
    """By place in the word; the place after the last takes insertions too."""
    penalty: float


@dataclass(eq=False, slots=True)
class _Layer:
    costs: NDArray[np.float64]
    earlier: dict[EventClass, "_Layer"] = field(default_factory=dict)
    by_options: dict[tuple[tuple[int, int], ...], tuple["_Layer", float]] = field(default_factory=dict)
    steps: dict[tuple[EventClass | None, int], tuple[PathStep | None, int]] = field(default_factory=dict)


class PathFinder:
    def __init__(
        self, compiled: CompiledModel, alphabet: EditAlphabet, automaton: Automaton, prices: EditPrices
    ) -> None:
        self._compiled, self._automaton, self._prices = compiled, automaton, prices
        self._table = np.vstack([automaton.table, np.arange(len(automaton))])  # The last row is a deletion's.
        cheapest: dict[int, tuple[int, LetterEdit]] = {}
        for edit in alphabet.insertions:
            activity, row = alphabet.activities[edit.letter], automaton.rows[edit.letter]
            if prices.others_too or activity in prices.own:
                weight = self._weight(activity, edit.price, _INSERT, prices.lent_inserts)
                if row not in cheapest or weight < cheapest[row][0]:
                    cheapest[row] = weight, edit
        self._insertions = [edit for _, edit in cheapest.values()]
        self._insertion_targets = automaton.table[list(cheapest)]
        self._insertion_weights = np.array([weight for weight, _ in cheapest.values()], dtype=float)[:, None]
        self._options: dict[EventClass, tuple[tuple[int, int], ...]] = {}
        self._layers: dict[bytes, _Layer] = {}
        self._last = _Layer(self._with_insertions(automaton.penalties))

    @property
    def remembered_states(self) -> int:
        return (len(self._layers) + len(self._table)) * (len(self._automaton) + 64)

    def cheapest(self, word: Sequence[EventClass], deadline: float | None) -> Path | None:
        layers = [layer := self._last]
        for symbol in reversed(word):
            layers.append(layer := layer.earlier.get(symbol) or self._extend(layer, symbol, deadline))
        if layers.pop().costs[0] == np.inf:
            return None
        steps, state = [], 0
        for place, symbol in enumerate(word):
            layer = layers.pop()
            step, state = layer.steps.get((symbol, state)) or self._step(layer, symbol, state)
            if step:
                steps.append((place, step))
        step, state = self._last.steps.get((None, state)) or self._step(self._last, None, state)
        return Path([*steps, (len(word), step)] if step else steps, float(self._automaton.penalties[state]))

    def _extend(self, later: _Layer, symbol: EventClass, deadline: float | None) -> _Layer:
        options = self._options.get(symbol) or self._list_options(symbol)
        if options not in later.by_options:
            check_deadline(deadline)
            costs = later.costs[self._table[options[0][0]]]
            for row, weight in options[1:]:
                np.minimum(costs, (later.costs if row < 0 else later.costs[self._table[row]]) + weight, out=costs)
            costs = self._with_insertions(costs)
            least = float(costs.min())
            costs -= (least := 0 if least == np.inf else least)
            later.by_options[options] = self._layers.setdefault(costs.tobytes(), _Layer(costs)), least
        layer = later.earlier[symbol] = later.by_options[options][0]
        return layer

    def _with_insertions(self, costs: NDArray[np.float64]) -> NDArray[np.float64]:
        while self._insertions:
            inserting = (costs[self._insertion_targets] + self._insertion_weights).min(axis=0)
            if not (inserting < costs).any():
                break
            costs = np.minimum(costs, inserting)
        return costs

    def _step(self, later: _Layer, symbol: EventClass | None, start: int) -> tuple[PathStep | None, int]:
        """What a cheapest path does from this state: with the symbol next, or at the end."""
        options = () if symbol is None else self._options[symbol]
        here, least = (later, 0.0) if symbol is None else later.by_options[options]
        inserted, state = [], start
        while True:
            cost = here.costs[state] + least
            if cost >= _EXACT_IN_FLOATS:
                raise TooLarge
            chosen = next(
                (n for n, (row, weight) in enumerate(options) if later.costs[self._table[row, state]] + weight == cost),
                None,
            )
            if chosen is not None or (symbol is None and self._automaton.penalties[state] == cost):
                break
            best = int((here.costs[self._insertion_targets[:, state]] + self._insertion_weights[:, 0]).argmin())
            inserted.append(self._insertions[best])
            state = int(self._insertion_targets[best, state])
        step = PathStep(tuple(inserted))
        if symbol is not None and chosen is not None:
            row = options[chosen][0]
            state = int(self._table[row, state])
            step = PathStep(step.inserted, row < 0, symbol.modifications[chosen - 1] if chosen and row >= 0 else None)
        found = later.steps[symbol, start] = step if any(step) else None, state
        return found

    def _list_options(self, symbol: EventClass) -> tuple[tuple[int, int], ...]:
        """Rows with their weights: keeping the event, each modification, and deleting it."""
        rows, price = self._automaton.rows, self._compiled.costs.delete(symbol.activity)
        options = [
            (rows[symbol.letter], 0),
            *((rows[way.letter], way.price * UNIT + _MODIFY) for way in symbol.modifications),
        ]
        if price is not None:
            options.append((-1, self._weight(symbol.activity, price, _DELETE, self._prices.lent_deletes)))
        self._options[symbol] = tuple(options)
        return self._options[symbol]

    def _weight(self, activity: str, price: int, tie: int, lent: frozenset[str]) -> int:
        if activity in lent:
            return _BORROWED
        return price * UNIT + (tie if activity in self._prices.own else _FOREIGN)
