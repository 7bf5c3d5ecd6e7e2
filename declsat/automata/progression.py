"""A form's automaton. A state is what the rest of the trace still owes, and what the past would owe if asked."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np

from declsat.automata.alphabet import Alphabet, TooLarge
from declsat.automata.dfa import Automaton
from declsat.edits.until_form import All, Counting, Form, Freeze, Some, StrictUntil, forms_in

_MOST_STATES = 25_000
_MOST_TERMS = 200

_OpenObligation: TypeAlias = tuple[StrictUntil | Counting, int]
"""A future form that is open, and for a Count how much of its count is left."""

_Dnf: TypeAlias = frozenset[frozenset[_OpenObligation]]
"""All the promises of at least one term have to be kept."""

_PAID: _Dnf = frozenset({frozenset()})
_BROKEN: _Dnf = frozenset()


def automaton_of(form: Form, alphabet: Alphabet, penalty: float) -> Automaton:
    """States in which the form is not satisfied end at the penalty."""
    parts = list(forms_in(form))
    conditions = [
        alphabet.condition_in(part) if part.temporal and isinstance(part, All | Some) else part for part in parts
    ]
    columns = [alphabet.truths[condition] for condition in conditions if condition in alphabet.truths]
    kinds: dict[tuple[bool, ...], int] = {}
    letters = range(len(alphabet.activities))
    rows = [kinds.setdefault(tuple(column[letter] for column in columns), len(kinds)) for letter in letters]
    past = [part for part in parts if isinstance(part, StrictUntil) and not part.later]
    states = [(_owed_at_start(form), *(_BROKEN if until.strong else _PAID for until in past))]
    numbers, table = {states[0]: 0}, []
    for owed, *remembered in states:
        steps = (
            _Progression(alphabet, rows.index(row), dict(zip(past, remembered, strict=True)))
            for row in range(len(kinds))
        )
        targets = [(step.carry(owed), *map(step.continuing, past)) for step in steps]
        for target in targets:
            if numbers.setdefault(target, len(states)) == len(states):
                states.append(target)
        table.append([numbers[target] for target in targets])
        if len(states) > _MOST_STATES:
            raise TooLarge
    penalties = np.array([0 if _may_end(state[0]) else penalty for state in states], dtype=float)
    return Automaton(rows, np.array(table, dtype=np.intp).reshape(len(states), len(kinds)).T, penalties).minimal()


class _Progression:
    """The reading of one letter."""

    def __init__(self, alphabet: Alphabet, letter: int, remembered: Mapping[StrictUntil, _Dnf]) -> None:
        self._alphabet, self._letter, self._remembered = alphabet, letter, remembered
        self._now: dict[Form, _Dnf] = {}

    def carry(self, dnf: _Dnf) -> _Dnf:
        """What was owed before this event, as what is owed after it."""
        return _either(_both(map(self._keep, term)) for term in dnf)

    def continuing(self, until: StrictUntil) -> _Dnf:
        """The Until as asked by the neighbour on the side that it looks from."""
        return _either([self.now(until.goal), _both([self.now(until.hold), self.now(until)])])

    def now(self, form: Form) -> _Dnf:
        """What the later events owe if the form is to hold at this one."""
        if (dnf := self._now.get(form)) is None:
            dnf = self._now[form] = self._read(form)
        return dnf

    def _read(self, form: Form) -> _Dnf:
        if not form.temporal:
            return _PAID if self._alphabet.truths[form][self._letter] else _BROKEN
        match form:
            case StrictUntil():
                return _promise(form, 0) if form.later else self.carry(self._remembered[form])
            case Counting():
                return self._keep((form, form.count))
            case Freeze():
                return self.now(form.body)
        parts = [self._alphabet.condition_in(form), *(part for part in form.parts if part.temporal)]
        return (_both if isinstance(form, All) else _either)(map(self.now, parts))

    def _keep(self, promise: _OpenObligation) -> _Dnf:
        form, left = promise
        if isinstance(form, StrictUntil):
            return self.continuing(form)
        fits = self.now(form.operand)
        same, fewer = _promise(form, left), _promise(form, left - 1)
        if_it_fits, otherwise = (fewer, same) if form.at_least else (same, fewer)
        return if_it_fits if fits == _PAID else _either([_both([fits, if_it_fits]), otherwise])


def _promise(form: StrictUntil | Counting, left: int) -> _Dnf:
    if isinstance(form, Counting) and left <= (0 if form.at_least else -1):
        return _PAID if form.at_least else _BROKEN
    return frozenset({frozenset({(form, left)})})


def _owed_at_start(form: Form) -> _Dnf:
    if isinstance(form, StrictUntil | Counting):
        return _promise(form, form.count if isinstance(form, Counting) else 0)
    return (_both if isinstance(form, All) else _either)(map(_owed_at_start, form.parts))


def _may_end(dnf: _Dnf) -> bool:
    return any(
        not any(form.strong if isinstance(form, StrictUntil) else form.at_least for form, _ in term) for term in dnf
    )


def _either(dnfs: Iterable[_Dnf]) -> _Dnf:
    terms = _BROKEN.union(*dnfs)
    if len(terms) > _MOST_TERMS:
        raise TooLarge
    return terms if len(terms) < 2 else frozenset(term for term in terms if not any(other < term for other in terms))


def _both(dnfs: Iterable[_Dnf]) -> _Dnf:
    product = _PAID
    for dnf in dnfs:
        product = dnf if product is _PAID else _either([frozenset(left | right for left in product for right in dnf)])
    return product
