"""The alphabet of the automata. A letter is an activity together with which of the model's conditions it passes."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import TypeAlias, assert_never

from declsat.automata.dfa import TooLarge
from declsat.edits.cases import Case
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.until_form import Aggregated, All, Counting, Form, Freeze, Gap, Is, Passes, Some, StrictUntil
from declsat.theory.atoms import Cell, TheoryAtom, TheoryLiteral
from declsat.theory.backtracking import NoValues
from declsat.theory.csp import CspConstraint, Unknown
from declsat.values import Value

_MOST_LETTERS_PER_ACTIVITY = 256
_MOST_ATOMS_PER_KEY = 48

TruthPattern: TypeAlias = tuple[bool, ...]
"""Which of the theory atoms on one key a value passes."""

Settings: TypeAlias = tuple[tuple[str, TruthPattern], ...]
"""Keys, each with the pattern that its value is to have."""

Residue: TypeAlias = "bool | Passes | tuple[bool, tuple[Residue, ...]]"
"""A partly evaluated condition. A tuple is a conjunction if it starts with True, and else a disjunction."""


class Alphabet:
    """The letters that some regular forms tell apart. `of_case` decides the atoms that read only the case."""

    def __init__(
        self,
        compiled: CompiledModel,
        forms: Sequence[Form],
        of_case: Mapping[TheoryAtom, bool],
        activities: Sequence[str] | None = None,
    ) -> None:
        self.of_case = of_case
        self.condition_in = cache(_condition_in)
        self.activities: list[str] = []
        """By letter."""
        self.truths: dict[Form, list[bool]] = {condition: [] for form in forms for condition in self.conditions(form)}
        """By condition and letter."""
        self.of_activity = {
            name: ActivityLetters(compiled, name, self) for name in activities or compiled.mildest_first
        }

    def conditions(self, form: Form) -> Iterator[Form]:
        """The largest parts of the form that look at one event alone."""
        if not form.temporal:
            yield form
        elif isinstance(form, All | Some):
            yield self.condition_in(form)
            yield from (each for part in form.parts if part.temporal for each in self.conditions(part))
        else:
            yield from (each for part in form.parts for each in self.conditions(part))


class ActivityLetters:
    """The letters of one activity, as a decision diagram with one level for each key that a condition reads."""

    def __init__(self, compiled: CompiledModel, activity: str, alphabet: Alphabet) -> None:
        self._compiled, self.activity, self.first = compiled, activity, len(alphabet.activities)
        start = tuple(given(residue_on(condition, activity), alphabet.of_case) for condition in alphabet.truths)
        self.atoms: dict[str, list[TheoryAtom]] = {}
        for atom in dict.fromkeys(atom for residue in start for atom in atoms_in(residue)):
            self.atoms.setdefault(atom.reads[0].key, []).append(atom)
        self.settable = {key: self._satisfiable_patterns(key) for key in self.atoms}
        """By key, the patterns that some value of its domain has."""
        self.levels: list[list[dict[TruthPattern, int]]] = []
        """By key and node, where each pattern leads. Node n after the last level is letter `first + n`."""
        nodes = {start: 0}
        for key in self.atoms:
            nodes = self._add_level(key, nodes)
        for truths in nodes:
            alphabet.activities.append(activity)
            for column, truth in zip(alphabet.truths.values(), truths, strict=True):
                column.append(truth is True)
        self._known_pattern = lru_cache(maxsize=None, typed=True)(self._pattern)

    def patterns_at(self, case: Case, position: int) -> tuple[TruthPattern, ...]:
        return tuple([self._known_pattern(key, case.value(Cell(position, key))) for key in self.atoms])

    def patterns_of_new_events(self, key: str) -> list[TruthPattern]:
        """The likeliest first. A new event may go without the key only if no domain is declared."""
        domain, settable = self._compiled.domains[key], self.settable[key]
        usual = (self._pattern(key, value) for value in domain.familiar(self.activity))
        left_out = [self._pattern(key, None)] if domain.declared is None else []
        return list(dict.fromkeys([*(pattern for pattern in usual if pattern in settable), *settable, *left_out]))

    def theory_literals(self, event: int, settings: Settings) -> Iterator[TheoryLiteral]:
        for key, pattern in settings:
            for atom, passes in zip(self.atoms[key], pattern, strict=True):
                yield TheoryLiteral(atom, passes, (Cell(event, key),))

    def _add_level(self, key: str, nodes: Mapping[tuple[Residue, ...], int]) -> dict[tuple[Residue, ...], int]:
        logged = [self._pattern(key, value) for value in (None, *self._compiled.use(key).samples)]
        following: dict[tuple[Residue, ...], int] = {}
        self.levels.append([{} for _ in nodes])
        for pattern in dict.fromkeys([*self.settable[key], *logged]):
            truths = dict(zip(self.atoms[key], pattern, strict=True))
            for residues, node in nodes.items():
                after = tuple(given(residue, truths) for residue in residues)
                self.levels[-1][node][pattern] = following.setdefault(after, len(following))
        if len(following) > _MOST_LETTERS_PER_ACTIVITY:
            raise TooLarge
        return following

    def _satisfiable_patterns(self, key: str) -> list[TruthPattern]:
        atoms, unknowns = self.atoms[key], (Unknown(self._compiled.domains[key]),)
        if len(atoms) > _MOST_ATOMS_PER_KEY:
            raise TooLarge
        patterns: list[TruthPattern] = [()]
        for _ in atoms:
            longer = [(*pattern, passes) for pattern in patterns for passes in (False, True)]
            constraints = (
                tuple(CspConstraint(atom, passes, (0,)) for atom, passes in zip(atoms, each, strict=False))
                for each in longer
            )
            answers = [self._compiled.theory.solve(each, unknowns) for each in constraints]
            if NoValues.OUT_OF_REACH in answers or len(patterns) > _MOST_LETTERS_PER_ACTIVITY:
                raise TooLarge
            patterns = [each for each, answer in zip(longer, answers, strict=True) if answer is not NoValues.IMPOSSIBLE]
        return patterns

    def _pattern(self, key: str, value: Value | None) -> TruthPattern:
        return tuple(atom.passes((value,)) for atom in self.atoms[key])


def _condition_in(junction: Form) -> Form:
    """The parts of a conjunction or disjunction that look at one event alone."""
    return (All if isinstance(junction, All) else Some)(*(part for part in junction.parts if not part.temporal))


def residue_on(condition: Form, activity: str) -> Residue:
    if condition.may_hold is not None and activity not in condition.may_hold:
        return False
    match condition:
        case Is():
            return (activity in condition.activities) == condition.positive
        case Passes():
            return condition
        case All() | Some() | Freeze():
            return _joined(not isinstance(condition, Some), [residue_on(part, activity) for part in condition.parts])
        case Gap() | StrictUntil() | Counting() | Aggregated():
            raise TooLarge  # No letter decides these.
    assert_never(condition)


def given(residue: Residue, truths: Mapping[TheoryAtom, bool]) -> Residue:
    if isinstance(residue, tuple):
        return _joined(residue[0], [given(part, truths) for part in residue[1]])
    if isinstance(residue, Passes) and residue.atom in truths:
        return truths[residue.atom] == residue.positive
    return residue


def _joined(conjunction: bool, parts: Sequence[Residue]) -> Residue:
    if any(part is (not conjunction) for part in parts):
        return not conjunction
    still_open = tuple(part for part in parts if part is not conjunction)
    return (conjunction, still_open) if still_open else conjunction


def atoms_in(residue: Residue) -> Iterator[TheoryAtom]:
    if isinstance(residue, Passes):
        yield residue.atom
    elif isinstance(residue, tuple):
        for part in residue[1]:
            yield from atoms_in(part)
