"""Drops the constraints that the others together imply (Di Ciccio, Maggi, Montali and Mendling, 2017)."""

from collections.abc import Sequence

import numpy as np

from declsat.edits.cases import INFEASIBLE
from declsat.engines.entailment import Entailment
from declsat.errors import warn
from declsat.mining.implications import weakness
from declsat.mining.most_kept import violation_matrix
from declsat.mining.search_space import CountedTemplate
from declsat.model.constraints import TemplateConstraint
from declsat.model.model import Model
from declsat.relational.selections import Selections


def irredundant(selections: Selections, constraints: Sequence[TemplateConstraint], timeout: float | None) -> list[int]:
    """The positions of constraints that accept the same traces as all do, and of which none follows from the rest."""
    entailment, kept = Entailment(Model(tuple(constraints)), timeout), dict.fromkeys(range(len(constraints)))
    violations = violation_matrix(selections, constraints)
    per_case = violations.sum(axis=1)
    with entailment.satisfier.within(timeout and timeout / 4):
        is_contradictory = per_case.all() and entailment.satisfier.ask(list(kept)) == INFEASIBLE
    if is_contradictory:
        warn("the mined rules contradict each other, so a minimal model is only a conflict; fit (--fit) avoids that")
        needed, is_minimal = entailment.satisfier.conflict(list(kept))
        if not is_minimal:
            warn(f"it is not proven that each of the {len(needed):,} rules is needed; raise the timeout")
        return needed
    # A case that violates one constraint alone shows that the others do not imply it.
    undecided = set(np.flatnonzero(violations.T @ (per_case == 1) == 0).tolist())
    strength = {at: weakness(CountedTemplate(constraints[at].template, constraints[at].count)) for at in undecided}
    weakest_first = sorted(undecided, key=lambda at: (strength[at], at), reverse=True)
    for rule, outcome in entailment.answers(weakest_first, lambda asked: (other for other in kept if other != asked)):
        if outcome == INFEASIBLE:
            del kept[rule]
        elif outcome.plan is not None:
            entailment.satisfier.trace(outcome.plan, entailment.question(kept.keys() - {rule}, rule))
        else:
            continue
        undecided.remove(rule)
    if undecided:
        warn(
            f"{len(undecided):,} of the {len(kept):,} rules stay without proof that they are needed; raise the timeout"
        )
    return list(kept)
