"""The alphabet of the automata. A letter is an activity together with which of the model's conditions it passes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypeAlias

from declsat.automata.residues import Residue, atoms_in, given, residue_on
from declsat.edits.cases import Case
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.until_form import All, Form, Gap, Passes, Some, forms_in
from declsat.theory.atoms import Cell, TheoryAtom, TheoryLiteral
from declsat.theory.backtracking import NoValues
from declsat.theory.csp import CspConstraint, Unknown
from declsat.values import Value, identity

_MOST_LETTERS_PER_ACTIVITY = 256
_MOST_CHECKS_PER_KEY = 48

TruthPattern: TypeAlias = tuple[bool, ...]
"""Which of the checks on one key a value passes."""


class TooLarge(Exception):
    """The search cannot take this on."""


class Writing(NamedTuple):
    """A way to make an event this letter, by setting keys to values of these patterns."""

    letter: int
    price: int
    settings: tuple[tuple[str, TruthPattern], ...] = ()


@dataclass(frozen=True, eq=False, slots=True)
class EventClass:
    """All the events that are the same letter, and can become other letters at the same prices."""

    activity: str
    letter: int
    modifications: tuple[Writing, ...]


def is_regular(compiled: CompiledModel, form: Form) -> bool:
    """Whether each check reads one attribute of its event, or only the case, so that letters can answer it."""

    def is_local(part: Form) -> bool:
        if not isinstance(part, Passes):
            return not isinstance(part, Gap)
        keys = [read.key for read in part.atom.reads]
        of_event = len(keys) == 1 and compiled.is_settable(keys[0]) and not compiled.use(keys[0]).on_cases
        return not part.names and (of_event or (bool(keys) and compiled.reads_only_case(part.atom)))

    return all(map(is_local, forms_in(form)))


class Alphabet:
    def __init__(self, compiled: CompiledModel, forms: Sequence[Form], of_case: Mapping[TheoryAtom, bool]) -> None:
        self.of_case = of_case
        self.condition_in = cache(_condition_in)
        conditions = dict.fromkeys(condition for form in forms for condition in self._conditions(form))
        self.activities: list[str] = []
        """By letter."""
        self.truths: dict[Form, list[bool]] = {condition: [] for condition in conditions}
        """By condition and letter."""
        self.speller = {name: Speller(compiled, name, list(conditions), self) for name in compiled.mildest_first}
        self.insertions = [writing for speller in self.speller.values() for writing in speller.insertions]
        self._plain = {name: speller.symbol(()) for name, speller in self.speller.items() if not speller.atoms}

    def symbols(self, case: Case) -> list[EventClass]:
        plain = self._plain
        return [plain.get(name) or self.speller[name].read(case, at) for at, name in enumerate(case.activities)]

    def _conditions(self, form: Form) -> Iterator[Form]:
        if not form.temporal:
            yield form
            return
        junction = isinstance(form, All | Some)
        if junction:
            yield self.condition_in(form)
        for part in form.parts:
            if part.temporal or not junction:
                yield from self._conditions(part)


class Speller:
    """The letters of one activity. Keys are read one at a time, so a condition on thirty keys takes thirty steps."""

    def __init__(self, compiled: CompiledModel, activity: str, conditions: Sequence[Form], alphabet: Alphabet) -> None:
        self._compiled, self._activity, self.first = compiled, activity, len(alphabet.activities)
        start = tuple(given(residue_on(condition, activity), alphabet.of_case) for condition in conditions)
        self.atoms: dict[str, list[TheoryAtom]] = {}
        for atom in dict.fromkeys(atom for residue in start for atom in atoms_in(residue)):
            self.atoms.setdefault(atom.reads[0].key, []).append(atom)
        self._settable = {key: self._patterns_within_reach(key) for key in self.atoms}
        self._steps: list[list[dict[TruthPattern, int]]] = []
        stage = {start: 0}
        for key in self.atoms:
            stage = self._add_step(key, stage)
        for truths in stage:
            alphabet.activities.append(activity)
            for condition, truth in zip(conditions, truths, strict=True):
                alphabet.truths[condition].append(truth is True)
        self._symbols: dict[tuple[TruthPattern, ...], EventClass] = {}
        self._patterns: dict[tuple[str, object], TruthPattern] = {}
        price = compiled.costs.insert(activity)
        self.insertions = [] if price is None else [way._replace(price=price) for way in self._new_letters()]

    def read(self, case: Case, position: int) -> EventClass:
        patterns = []
        for key in self.atoms:
            value = case.value(Cell(position, key))
            if (pattern := self._patterns.get((key, identity(value)))) is None:
                pattern = self._patterns[key, identity(value)] = self._pattern(key, value)
            patterns.append(pattern)
        return self.symbol(tuple(patterns))

    def symbol(self, patterns: tuple[TruthPattern, ...]) -> EventClass:
        if (symbol := self._symbols.get(patterns)) is None:
            options = []
            for key, pattern in zip(self.atoms, patterns, strict=True):
                price = self._compiled.costs.modify(self._activity, key)
                others = sorted(self._settable[key], key=lambda other: sum(map(bool.__ne__, other, pattern)))
                options.append([(pattern, None), *((other, price) for other in others if price is not None)])
            ways = self._cheapest(options)
            kept = next(way for way in ways if not way.settings)
            symbol = self._symbols[patterns] = EventClass(
                self._activity, kept.letter, tuple(w for w in ways if w is not kept)
            )
        return symbol

    def theory_literals(self, event: int, writing: Writing) -> Iterator[TheoryLiteral]:
        for key, pattern in writing.settings:
            for atom, passes in zip(self.atoms[key], pattern, strict=True):
                yield TheoryLiteral(atom, passes, (Cell(event, key),))

    def _new_letters(self) -> list[Writing]:
        options: list[list[tuple[TruthPattern, int | None]]] = []
        for key, settable in self._settable.items():
            domain = self._compiled.domains[key]
            usual = [
                pattern
                for value in domain.familiar(self._activity)
                if (pattern := self._pattern(key, value)) in settable
            ]
            left_out = [self._pattern(key, None)] if domain.declared is None else []
            ranked = dict.fromkeys([*usual, *settable, *left_out])
            options.append([(pattern, rank) for rank, pattern in enumerate(ranked)])
        return sorted(self._cheapest(options), key=lambda way: way.price)

    def _cheapest(self, options: Sequence[Sequence[tuple[TruthPattern, int | None]]]) -> list[Writing]:
        """The best way to each letter, given each key's patterns and their prices. None is the price of no edit."""
        best = {0: Writing(0, 0)}
        for key, step, choices in zip(self.atoms, self._steps, options, strict=True):
            earlier, best = best, {}
            for state, way in earlier.items():
                for pattern, price in choices:
                    if pattern not in step[state]:
                        raise TooLarge
                    settings = way.settings if price is None else (*way.settings, (key, pattern))
                    target, total = step[state][pattern], way.price + (price or 0)
                    if target not in best or (total, len(settings)) < (best[target].price, len(best[target].settings)):
                        best[target] = Writing(0, total, settings)
        return [way._replace(letter=self.first + state) for state, way in best.items()]

    def _add_step(self, key: str, stage: Mapping[tuple[Residue, ...], int]) -> dict[tuple[Residue, ...], int]:
        met = [self._pattern(key, value) for value in (None, *self._compiled.use(key).samples)]
        following: dict[tuple[Residue, ...], int] = {}
        self._steps.append([{} for _ in stage])
        for pattern in dict.fromkeys([*self._settable[key], *met]):
            truths = dict(zip(self.atoms[key], pattern, strict=True))
            for residues, state in stage.items():
                after = tuple(given(residue, truths) for residue in residues)
                self._steps[-1][state][pattern] = following.setdefault(after, len(following))
        if len(following) > _MOST_LETTERS_PER_ACTIVITY:
            raise TooLarge
        return following

    def _patterns_within_reach(self, key: str) -> list[TruthPattern]:
        atoms, unknowns = self.atoms[key], (Unknown(self._compiled.domains[key]),)
        if len(atoms) > _MOST_CHECKS_PER_KEY:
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
