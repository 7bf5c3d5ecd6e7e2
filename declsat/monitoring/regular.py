"""The fast path for continuations: regular constraints as DFAs over one alphabet."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from declsat.automata.dfa import TooLarge
from declsat.automata.edit_alphabet import EditAlphabet, new_letters
from declsat.automata.intersection import Acceptor, common_word
from declsat.automata.progression import automaton_of
from declsat.edits.cases import Case, Insertion, Outcome, Plan
from declsat.edits.compiled_model import CompiledModel
from declsat.monitoring.control_flow import ControlFlow
from declsat.theory.atoms import TheoryAtom, TheoryLiteral


class RegularContinuations:
    """For the cases whose attributes pass the conditions as in `of_case`. It raises TooLarge and GiveUp."""

    def __init__(
        self,
        compiled: CompiledModel,
        rules: Sequence[int],
        of_case: Mapping[TheoryAtom, bool],
        flow: ControlFlow | None,
    ) -> None:
        self._compiled, self._flow, self._lent = compiled, flow, flow.automata if flow else {}
        self._alphabet = EditAlphabet(compiled, [compiled.form(r) for r in rules if r not in self._lent], of_case)
        self._edits = [edit for letters in self._alphabet.of_activity.values() for edit in new_letters(letters)]
        self._acceptors: dict[int, Acceptor | None] = {}

    def keeping(self, case: Case, rules: Sequence[int], deadline: float | None) -> Outcome:
        alphabet, other = self._alphabet, self._compiled.problem.activities[-1]
        renamed = replace(
            case, activities=[name if name in alphabet.of_activity else other for name in case.activities]
        )
        prefix = [symbol.letter for symbol in alphabet.symbols(renamed)]
        rule_of = {self._acceptor(rule): rule for rule in rules}
        known = dict(zip(self._lent, self._flow.after(case.activities).numbers, strict=True)) if self._flow else {}
        starts = {
            each: known[rule] if rule in known else each.dfa.state_after(prefix) for each, rule in rule_of.items()
        }
        word, involved = common_word(starts, deadline)
        if word is None:
            return Outcome(None, None, involved=tuple(map(rule_of.__getitem__, involved)))
        offset = (case.now or 0) - case.start if self._compiled.reads_times else None
        inserted: list[Insertion] = []
        literals: list[TheoryLiteral] = []
        for event, edit in enumerate(map(self._edits.__getitem__, word), len(case)):
            inserted.append(Insertion(len(case), activity := alphabet.activities[edit.letter], offset))
            literals += alphabet.of_activity[activity].theory_literals(event, edit.settings)
        return Outcome(Plan(inserted=tuple(inserted), theory_literals=tuple(literals)), 0)

    def _acceptor(self, rule: int) -> Acceptor:
        if rule not in self._acceptors and rule in self._lent:
            (dfa, letters), names = self._lent[rule], self._alphabet.activities
            self._acceptors[rule] = Acceptor(dfa, [letters.get(names[edit.letter], 0) for edit in self._edits])
        elif rule not in self._acceptors:
            self._acceptors[rule] = None  # It stays so if the DFA is too large.
            dfa = automaton_of(self._compiled.form(rule), self._alphabet, 1)
            self._acceptors[rule] = Acceptor(dfa, [edit.letter for edit in self._edits])
        if (acceptor := self._acceptors[rule]) is None:
            raise TooLarge
        return acceptor
