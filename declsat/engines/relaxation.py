"""What finite automata can check of constraints that may also have correlations, time windows or aggregates.

The automata accept all the traces that the constraints do, and perhaps more. So if they accept none, that is a proof.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import assert_never

from declsat.automata.dfa import Automaton, TooLarge
from declsat.automata.edit_alphabet import LetterEdit, new_letters
from declsat.automata.letters import Alphabet
from declsat.automata.progression import automaton_of, is_regular
from declsat.edits.cases import INFEASIBLE, Insertion, Outcome, Plan
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.until_form import (
    TRUE,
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
    every,
    forms_in,
    some,
)
from declsat.runtime.deadlines import GiveUp, check_deadline

_MOST_STATES = 10_000


def relaxed(compiled: CompiledModel, form: Form, with_values: bool) -> Form:
    """A regular form that every satisfying trace satisfies. Forms have no negation, so any test may be taken as true.

    Unless `with_values`, that goes for the tests of single values too.
    """
    if is_regular(compiled, form) and (with_values or not any(isinstance(part, Passes) for part in forms_in(form))):
        return form
    relax = partial(relaxed, compiled, with_values=with_values)
    match form:
        case Is() | Passes() | Gap() | Aggregated():
            return TRUE
        case All() | Some():
            return (every if isinstance(form, All) else some)(*map(relax, form.parts))
        case Freeze():
            return relax(form.body)
        case StrictUntil():
            return StrictUntil(relax(form.hold), relax(form.goal), form.later, form.strong)
        case Counting():
            return Counting(relax(form.operand), form.count, form.at_least)
    assert_never(form)


class RelaxedModel:
    """The automata of some of a model's constraints, each built on need, over one alphabet."""

    def __init__(self, compiled: CompiledModel, rules: Iterable[int]) -> None:
        self._compiled, originals = compiled, {rule: compiled.form(rule) for rule in rules}
        for with_values in (True, False):
            self._forms = {rule: relaxed(compiled, form, with_values) for rule, form in originals.items()}
            with suppress(TooLarge):
                self.alphabet = Alphabet(compiled, list(self._forms.values()), {})
                break
        self.automaton, self._named = cache(self._automaton), cache(self._activities_of)

    def decide(self, chosen: Sequence[int], deadline: float | None) -> Outcome | None:
        """INFEASIBLE, or a shortest trace that satisfies the chosen constraints. None if the automata cannot tell.

        Only the automata that reject the shortest word so far join the product, which therefore stays small.
        """
        automata = {rule: found for rule in chosen if (found := self.automaton(rule)) is not None}
        product: Automaton | None = None
        word: list[int] | None = []
        involved, met = list[int](), set[str]()
        with suppress(TooLarge, GiveUp):
            while word is not None:
                rejecting = [rule for rule, automaton in automata.items() if automaton.penalty(word)]
                if not rejecting:
                    is_exact = all(
                        rule in automata and self._forms[rule] is self._compiled.form(rule) for rule in chosen
                    )
                    return Outcome(self._plan(word), len(word)) if is_exact else None
                check_deadline(deadline)
                # Each further activity multiplies the states, so the one that brings the fewest joins.
                involved.append(min(rejecting, key=lambda rule: (len(self._named(rule) - met), len(automata[rule]))))
                joining = automata[involved[-1]]
                met |= self._named(involved[-1])
                product = joining if product is None else product.times(joining, _MOST_STATES).minimal()
                word = _shortest_word(product, list(self._new_letters))
            return replace(INFEASIBLE, involved=tuple(involved))
        return None

    @cached_property
    def _new_letters(self) -> dict[int, LetterEdit]:
        return {edit.letter: edit for letters in self.alphabet.of_activity.values() for edit in new_letters(letters)}

    def _plan(self, word: Sequence[int]) -> Plan:
        names = [self.alphabet.activities[letter] for letter in word]
        literals = (
            literal
            for event, (name, letter) in enumerate(zip(names, word, strict=True))
            for literal in self.alphabet.of_activity[name].theory_literals(event, self._new_letters[letter].settings)
        )
        return Plan(inserted=tuple(Insertion(0, name) for name in names), theory_literals=tuple(literals))

    def _activities_of(self, rule: int) -> set[str]:
        return {name for part in forms_in(self._forms[rule]) if isinstance(part, Is) for name in part.activities}

    def _automaton(self, rule: int) -> Automaton | None:
        """None if it is too large."""
        with suppress(TooLarge):
            return automaton_of(self._forms[rule], self.alphabet, math.inf)
        return None


def _shortest_word(automaton: Automaton, letters: Sequence[int]) -> list[int] | None:
    """Breadth-first, backwards from the accepting states. Of equally good letters, the earlier one is taken."""
    targets = automaton.table[[automaton.rows[letter] for letter in letters]]
    within = [automaton.penalties == 0]
    while not within[-1][0]:
        within.append(within[-1] | within[-1][targets].any(axis=0))
        if (within[-1] == within[-2]).all():
            return None
    state, word = 0, []
    for nearer in within[-2::-1]:
        best = nearer[targets[:, state]].argmax()
        word.append(letters[best])
        state = targets[best, state]
    return word
