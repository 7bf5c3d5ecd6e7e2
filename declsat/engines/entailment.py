"""Whether some constraints imply another: they do if no trace satisfies them together with its negation."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from declsat.edits.cases import Outcome
from declsat.engines.satisfiability import Satisfier
from declsat.model.constraints import Constraint, FormulaConstraint
from declsat.model.formulas import Operator, apply
from declsat.model.model import Model
from declsat.model.translation import activated, translate
from declsat.values import Missing, Vacuous

_SECONDS_AT_FIRST = 1.0
_MOST_SHARES = 4
"""A question that was put off may use at least one part in so many of the time that is left."""


def negation(constraint: Constraint, vacuous: Vacuous = "satisfied") -> FormulaConstraint:
    """The constraint that holds on just the traces that violate this one."""
    formula = translate(constraint)
    if vacuous == "violated":
        formula = apply(Operator.AND, formula, activated(constraint))
    return FormulaConstraint(apply(Operator.NOT, formula))


class Entailment:
    """Questions about the constraints of one model, by their positions. All share one timeout."""

    def __init__(
        self, model: Model, timeout: float | None, missing: Missing = "false", vacuous: Vacuous = "satisfied"
    ) -> None:
        self._size, negations = len(model), tuple(negation(each, vacuous) for each in model)
        self.satisfier = Satisfier.of(
            replace(model, constraints=model.constraints + negations), timeout, missing, vacuous
        )

    def question(self, premises: Iterable[int], conclusion: int) -> list[int]:
        """What to ask the satisfier for a counterexample."""
        return [self._size + conclusion, *premises]

    def answers(
        self, conclusions: Sequence[int], premises_of: Callable[[int], Iterable[int]]
    ) -> Iterator[tuple[int, Outcome]]:
        """Each conclusion with INFEASIBLE if it follows, or else a counterexample, or else the obstacle.

        Hard questions are put off, so that one cannot use up the time of all. Those that no time is left for get
        no answer. `premises_of` is called just before each question, and may depend on the earlier answers.
        """

        def answer(conclusion: int, seconds: float | None) -> Outcome:
            with self.satisfier.within(seconds):
                return self.satisfier.ask(self.question(premises_of(conclusion), conclusion))

        put_off = []
        for conclusion in conclusions:
            if self.satisfier.time_left == 0:
                return
            outcome = answer(conclusion, _SECONDS_AT_FIRST)
            if outcome.plan is None and outcome.obstacle:
                put_off.append(conclusion)
            else:
                yield conclusion, outcome
        for done, conclusion in enumerate(put_off):
            if (left := self.satisfier.time_left) == 0:
                return
            yield conclusion, answer(conclusion, left and left / min(len(put_off) - done, _MOST_SHARES))
