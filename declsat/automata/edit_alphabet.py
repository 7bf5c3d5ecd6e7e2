"""The alphabet with what repair needs beside it: the price of inserting a letter, or of turning one into another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from declsat.automata.dfa import TooLarge
from declsat.automata.letters import ActivityLetters, Alphabet, Settings, TruthPattern
from declsat.edits.cases import Case
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.until_form import Form
from declsat.theory.atoms import TheoryAtom

_Choices: TypeAlias = Sequence[tuple[TruthPattern, int | None]]
"""The patterns that one key can have, with their prices. None is the price of no edit."""


class LetterEdit(NamedTuple):
    """A way to make an event this letter."""

    letter: int
    price: int
    settings: Settings = ()


@dataclass(frozen=True, eq=False, slots=True)
class EventClass:
    """All the events that are the same letter, and can become other letters at the same prices."""

    activity: str
    letter: int
    modifications: tuple[LetterEdit, ...]


class EditAlphabet(Alphabet):
    def __init__(self, compiled: CompiledModel, forms: Sequence[Form], of_case: Mapping[TheoryAtom, bool]) -> None:
        super().__init__(compiled, forms, of_case)
        self._costs = compiled.costs
        self._classes: dict[tuple[str, tuple[TruthPattern, ...]], EventClass] = {}
        self._plain = {name: self._class_of(name, ()) for name, each in self.of_activity.items() if not each.atoms}
        self.insertions = [
            edit._replace(price=price)
            for name, letters in self.of_activity.items()
            if (price := self._costs.insert(name)) is not None
            for edit in new_letters(letters)
        ]

    def symbols(self, case: Case) -> list[EventClass]:
        return [
            self._plain.get(name) or self._class_of(name, self.of_activity[name].patterns_at(case, position))
            for position, name in enumerate(case.activities)
        ]

    def _class_of(self, activity: str, patterns: tuple[TruthPattern, ...]) -> EventClass:
        if (found := self._classes.get((activity, patterns))) is None:
            letters, options = self.of_activity[activity], []
            for key, pattern in zip(letters.atoms, patterns, strict=True):
                price = self._costs.modify(activity, key)
                others = sorted(letters.settable[key], key=lambda other: sum(map(bool.__ne__, other, pattern)))
                options.append([(pattern, None), *((other, price) for other in others if price is not None)])
            edits = _cheapest(letters, options)
            edits.remove(kept := next(edit for edit in edits if not edit.settings))
            found = self._classes[activity, patterns] = EventClass(activity, kept.letter, tuple(edits))
        return found


def new_letters(letters: ActivityLetters) -> list[LetterEdit]:
    """The letters that a new event of the activity can be. Here `price` only ranks them, the most usual first."""
    ranked = [[(each, rank) for rank, each in enumerate(letters.patterns_of_new_events(key))] for key in letters.atoms]
    return sorted(_cheapest(letters, ranked), key=lambda edit: edit.price)


def _cheapest(letters: ActivityLetters, options: Sequence[_Choices]) -> list[LetterEdit]:
    """The best way to each letter, given the choices for each key."""
    best = {0: LetterEdit(0, 0)}
    for key, level, choices in zip(letters.atoms, letters.levels, options, strict=True):
        earlier, best = best, {}
        for node, edit in earlier.items():
            for pattern, price in choices:
                if pattern not in level[node]:
                    raise TooLarge
                settings = edit.settings if price is None else (*edit.settings, (key, pattern))
                target, total = level[node][pattern], edit.price + (price or 0)
                if target not in best or (total, len(settings)) < (best[target].price, len(best[target].settings)):
                    best[target] = LetterEdit(0, total, settings)
    return [edit._replace(letter=letters.first + node) for node, edit in best.items()]
