"""The DFA of a form, by formula progression (Bacchus and Kabanza, 2000).

A state is a DNF over the obligations that the rest of the trace has to meet, and one such DNF for each past operator.
"""

from collections.abc import Iterable, Mapping
from typing import TypeAlias, assert_never

import numpy as np

from declsat.automata.dfa import Automaton, TooLarge
from declsat.automata.letters import Alphabet
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.until_form import All, Counting, Form, Freeze, Gap, Is, Passes, Some, StrictUntil, forms_in

_MOST_STATES = 25_000
_MOST_TERMS = 200

_OpenObligation: TypeAlias = tuple[StrictUntil | Counting, int]
"""A future operator that is not yet decided, and what is left of its count if it has one."""

_Dnf: TypeAlias = frozenset[frozenset[_OpenObligation]]
"""All the obligations of at least one term have to be met."""

_TRUE: _Dnf = frozenset({frozenset()})
_FALSE: _Dnf = frozenset()


def is_regular(compiled: CompiledModel, form: Form) -> bool:
    """Whether each theory atom reads one attribute of its event, or only the case, so that letters can decide it."""

    def is_local(part: Form) -> bool:
        if not isinstance(part, Passes):
            return not isinstance(part, Gap)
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
    past = [part for part in forms_in(form) if isinstance(part, StrictUntil) and not part.later]
    states = [(_initial(form), *(_FALSE if until.strong else _TRUE for until in past))]
    numbers, table = {states[0]: 0}, []
    for future, *remembered in states:
        memory = dict(zip(past, remembered, strict=True))
        steps = (_Progression(alphabet, rows.index(row), memory) for row in range(len(kinds)))
        targets = [(step.progress(future), *map(step.unrolled, past)) for step in steps]
        for target in targets:
            if numbers.setdefault(target, len(states)) == len(states):
                states.append(target)
        table.append([numbers[target] for target in targets])
        if len(states) > _MOST_STATES:
            raise TooLarge
    penalties = np.array([0 if _accepts(state[0]) else penalty for state in states], dtype=float)
    return Automaton(rows, np.array(table, dtype=np.intp).reshape(len(states), len(kinds)).T, penalties).minimal()


class _Progression:
    """Progression through one letter."""

    def __init__(self, alphabet: Alphabet, letter: int, remembered: Mapping[StrictUntil, _Dnf]) -> None:
        self._alphabet, self._letter, self._remembered = alphabet, letter, remembered
        self._now: dict[Form, _Dnf] = {}

    def progress(self, dnf: _Dnf) -> _Dnf:
        """The obligations before this event, as obligations after it."""
        return _either(_both(map(self._progress_obligation, term)) for term in dnf)

    def unrolled(self, until: StrictUntil) -> _Dnf:
        """The expansion law at this event: the goal holds, or `hold` does and the Until goes on."""
        return _either([self.now(until.goal), _both([self.now(until.hold), self.now(until)])])

    def now(self, form: Form) -> _Dnf:
        """The obligations on later events if the form is to hold at this one."""
        if (dnf := self._now.get(form)) is None:
            dnf = self._now[form] = self._read(form)
        return dnf

    def _read(self, form: Form) -> _Dnf:
        if not form.temporal or isinstance(form, Is | Passes | Gap):
            return _TRUE if self._alphabet.truths[form][self._letter] else _FALSE
        match form:
            case StrictUntil():
                return _obligation(form, 0) if form.later else self.progress(self._remembered[form])
            case Counting():
                return self._progress_obligation((form, form.count))
            case Freeze():
                return self.now(form.body)
            case All() | Some():
                parts = [self._alphabet.condition_in(form), *(part for part in form.parts if part.temporal)]
                return (_both if isinstance(form, All) else _either)(map(self.now, parts))
        assert_never(form)

    def _progress_obligation(self, obligation: _OpenObligation) -> _Dnf:
        form, left = obligation
        if isinstance(form, StrictUntil):
            return self.unrolled(form)
        fits = self.now(form.operand)
        same, fewer = _obligation(form, left), _obligation(form, left - 1)
        if_it_fits, otherwise = (fewer, same) if form.at_least else (same, fewer)
        return if_it_fits if fits == _TRUE else _either([_both([fits, if_it_fits]), otherwise])


def _obligation(form: StrictUntil | Counting, left: int) -> _Dnf:
    if isinstance(form, Counting) and left <= (0 if form.at_least else -1):
        return _TRUE if form.at_least else _FALSE
    return frozenset({frozenset({(form, left)})})


def _initial(form: Form) -> _Dnf:
    if isinstance(form, StrictUntil | Counting):
        return _obligation(form, form.count if isinstance(form, Counting) else 0)
    return (_both if isinstance(form, All) else _either)(map(_initial, form.parts))


def _accepts(dnf: _Dnf) -> bool:
    return not all(any(f.strong if isinstance(f, StrictUntil) else f.at_least for f, _ in term) for term in dnf)


def _either(dnfs: Iterable[_Dnf]) -> _Dnf:
    terms = _FALSE.union(*dnfs)
    if len(terms) > _MOST_TERMS:
        raise TooLarge
    return terms if len(terms) < 2 else frozenset(term for term in terms if not any(other < term for other in terms))


def _both(dnfs: Iterable[_Dnf]) -> _Dnf:
    product = _TRUE
    for dnf in dnfs:
        product = dnf if product is _TRUE else _either([frozenset(left | right for left in product for right in dnf)])
    return product
