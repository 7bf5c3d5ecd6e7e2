"""Formula progression (Bacchus and Kabanza, 2000), and with it the DFA of a regular form.

A state is a DNF over the obligations that the rest of the trace has to meet, and one such DNF for each past operator.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias, assert_never

import numpy as np

from declsat.automata.dfa import Automaton, TooLarge
from declsat.automata.letters import Alphabet
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.until_form import (
    Aggregated,
    All,
    Counting,
    Form,
    Freeze,
    Gap,
    Is,
    Passes,
    Some,
    StrictUntil,
    forms_in,
)

_MOST_STATES = 25_000
_MOST_TERMS = 200

BoundEvents: TypeAlias = tuple[tuple[str, Any], ...]
"""Names, each with what is known of the event that it stands for."""

OpenObligation: TypeAlias = tuple[StrictUntil | Counting, int, BoundEvents]
"""A future operator that is not yet decided, what is left of its count if it has one, and the events that it reads."""

Dnf: TypeAlias = frozenset[frozenset[OpenObligation]]
"""All the obligations of at least one term have to be met."""

MET: Dnf = frozenset({frozenset()})
FAILED: Dnf = frozenset()


def is_regular(compiled: CompiledModel, form: Form) -> bool:
    """Whether each theory atom reads one attribute of its event, or only the case, so that letters can decide it."""

    def is_local(part: Form) -> bool:
        if not isinstance(part, Passes):
            return not isinstance(part, Gap | Aggregated)
        keys = [read.key for read in part.atom.reads]
        of_event = len(keys) == 1 and compiled.is_settable(keys[0]) and not compiled.use(keys[0]).on_cases
        return not part.names and (of_event or (bool(keys) and compiled.reads_only_case(part.atom)))

    return all(map(is_local, forms_in(form)))


def automaton_of(form: Form, alphabet: Alphabet, penalty: float) -> Automaton:
    """The minimal DFA of a regular form. Its rejecting states have the penalty."""
    columns = [alphabet.truths[condition] for condition in alphabet.conditions(form)]
    kinds: dict[tuple[bool, ...], int] = {}
    letters = range(len(alphabet.activities))
    rows = [kinds.setdefault(tuple(column[letter] for column in columns), len(kinds)) for letter in letters]
    past = past_operators(form)
    states = [(initial(form), *(FAILED if until.strong else MET for until in past))]
    numbers, table = {states[0]: 0}, []
    for future, *remembered in states:
        memory = dict(zip(past, remembered, strict=True))
        steps = (_LetterProgression(alphabet, rows.index(row), memory) for row in range(len(kinds)))
        targets = [(step.progress(future), *map(step.unrolled, past)) for step in steps]
        for target in targets:
            if numbers.setdefault(target, len(states)) == len(states):
                states.append(target)
        table.append([numbers[target] for target in targets])
        if len(states) > _MOST_STATES:
            raise TooLarge
    penalties = np.array([0 if accepts(state[0]) else penalty for state in states], dtype=float)
    return Automaton(rows, np.array(table, dtype=np.intp).reshape(len(states), len(kinds)).T, penalties).minimal()


class Progression(ABC):
    """Progression through one event. `remembered` has each past operator's DNF as the previous event left it."""

    def __init__(self, remembered: Mapping[StrictUntil, Dnf]) -> None:
        self._remembered = remembered
        self._now: dict[tuple[Form, BoundEvents], Dnf] = {}

    def progress(self, dnf: Dnf) -> Dnf:
        """The obligations before this event, as obligations after it."""
        return either(both(map(self._progress_obligation, term)) for term in dnf)

    def unrolled(self, until: StrictUntil, bound: BoundEvents = ()) -> Dnf:
        """The expansion law at this event: the goal holds, or `hold` does and the Until goes on."""
        return either([self.now(until.goal, bound), both(self.now(part, bound) for part in (until.hold, until))])

    def now(self, form: Form, bound: BoundEvents) -> Dnf:
        """The obligations on later events if the form is to hold at this one."""
        if not form.temporal or isinstance(form, Is | Passes | Gap | Aggregated):
            return MET if self._holds(form, bound) else FAILED
        if (dnf := self._now.get((form, bound))) is None:
            dnf = self._now[form, bound] = self._read(form, bound)
        return dnf

    @abstractmethod
    def _holds(self, condition: Form, bound: BoundEvents) -> bool:
        """For a form that looks at no other events than this one and the bound ones."""

    def _parts(self, junction: All | Some) -> Sequence[Form]:
        return junction.parts

    def _binding(self, name: str, bound: BoundEvents) -> BoundEvents:
        return bound

    def _looking_back(self, until: StrictUntil, bound: BoundEvents) -> Dnf:
        return self.progress(self._remembered[until])

    def _read(self, form: All | Some | Freeze | StrictUntil | Counting, bound: BoundEvents) -> Dnf:
        match form:
            case StrictUntil():
                return obligation(form, 0, bound) if form.later else self._looking_back(form, bound)
            case Counting():
                return self._progress_obligation((form, form.count, bound))
            case Freeze():
                return self.now(form.body, self._binding(form.name, bound))
            case All() | Some():
                return (both if isinstance(form, All) else either)(self.now(part, bound) for part in self._parts(form))
        assert_never(form)

    def _progress_obligation(self, open_obligation: OpenObligation) -> Dnf:
        form, left, bound = open_obligation
        if isinstance(form, StrictUntil):
            return self.unrolled(form, bound)
        fits = self.now(form.operand, bound)
        same, fewer = obligation(form, left, bound), obligation(form, left - 1, bound)
        if_it_fits, otherwise = (fewer, same) if form.at_least else (same, fewer)
        return if_it_fits if fits == MET else either([both([fits, if_it_fits]), otherwise])


class _LetterProgression(Progression):
    def __init__(self, alphabet: Alphabet, letter: int, remembered: Mapping[StrictUntil, Dnf]) -> None:
        super().__init__(remembered)
        self._alphabet, self._letter = alphabet, letter

    def _holds(self, condition: Form, bound: BoundEvents) -> bool:
        return self._alphabet.truths[condition][self._letter]

    def _parts(self, junction: All | Some) -> Sequence[Form]:
        return [self._alphabet.condition_in(junction), *(part for part in junction.parts if part.temporal)]


def past_operators(form: Form) -> list[StrictUntil]:
    return [part for part in forms_in(form) if isinstance(part, StrictUntil) and not part.later]


def obligation(form: StrictUntil | Counting, left: int, bound: BoundEvents) -> Dnf:
    if isinstance(form, Counting) and left <= (0 if form.at_least else -1):
        return MET if form.at_least else FAILED
    read = tuple([entry for entry in bound if entry[0] in form.names]) if bound else bound
    return frozenset({frozenset({(form, left, read)})})


def initial(form: Form) -> Dnf:
    """The obligations of a whole rule, before the first event."""
    if isinstance(form, StrictUntil | Counting):
        return obligation(form, form.count if isinstance(form, Counting) else 0, ())
    return (both if isinstance(form, All) else either)(map(initial, form.parts))


def is_strong(form: StrictUntil | Counting) -> bool:
    """Whether the obligation fails if the trace ends while it is open."""
    return form.strong if isinstance(form, StrictUntil) else form.at_least


def accepts(dnf: Dnf) -> bool:
    return not all(any(is_strong(form) for form, _, _ in term) for term in dnf)


def either(dnfs: Iterable[Dnf]) -> Dnf:
    terms = FAILED
    for dnf in dnfs:
        if dnf == MET:
            return MET
        terms = terms | dnf if terms else dnf
    if len(terms) > _MOST_TERMS:
        raise TooLarge
    return terms if len(terms) < 2 else frozenset(term for term in terms if not any(other < term for other in terms))


def both(dnfs: Iterable[Dnf]) -> Dnf:
    common: set[OpenObligation] = set()
    choices = []
    for dnf in dnfs:
        if not dnf:
            return FAILED
        if len(dnf) == 1:
            common.update(*dnf)
        else:
            choices.append(dnf)
    product = frozenset({frozenset(common)})
    for dnf in choices:
        product = either([frozenset(left | right for left in product for right in dnf)])
    return product
