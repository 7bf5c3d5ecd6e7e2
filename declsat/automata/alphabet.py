"""The former names, until the engines import the new ones."""

from collections.abc import Iterator

from declsat.automata.dfa import TooLarge
from declsat.automata.edit_alphabet import EditAlphabet, EventClass
from declsat.automata.edit_alphabet import LetterEdit as Writing
from declsat.automata.letters import ActivityLetters
from declsat.automata.progression import is_regular
from declsat.theory.atoms import TheoryLiteral

__all__ = ["Alphabet", "EventClass", "TooLarge", "Writing", "is_regular"]


class _Speller:
    def __init__(self, letters: ActivityLetters) -> None:
        self.letters, self.first = letters, letters.first

    def theory_literals(self, event: int, writing: Writing) -> Iterator[TheoryLiteral]:
        return self.letters.theory_literals(event, writing.settings)


class Alphabet(EditAlphabet):
    @property
    def speller(self) -> dict[str, _Speller]:
        return {name: _Speller(letters) for name, letters in self.of_activity.items()}
