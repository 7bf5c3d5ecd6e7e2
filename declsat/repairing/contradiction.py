"""The warning that no case can be repaired because the model contradicts itself."""

from dataclasses import replace

from declsat.edits.cases import INFEASIBLE
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.costs import Costs
from declsat.edits.problem import KeyUse, RepairProblem
from declsat.edits.survey import LogSurvey
from declsat.engines.portfolio import Method
from declsat.engines.satisfiability import Satisfier
from declsat.errors import warn
from declsat.model.model import Model

_MOST_SECONDS = 10.0


def warn_of_contradiction(survey: LogSurvey, problem: RepairProblem, method: Method) -> bool:
    """Warn if no trace can be built that satisfies the model. True if that proves every case beyond repair."""
    if problem.model.reads_other_cases:
        return False  # What a trace must satisfy then depends on the case whose place it takes.
    model, domains = problem.model, CompiledModel(problem).domains
    method = replace(method, timeout=min(method.timeout or _MOST_SECONDS, _MOST_SECONDS))
    uses = {key: KeyUse(kinds=domain.kinds) for key, domain in domains.items()}
    from_nothing = replace(problem, costs=Costs.of([1] * len(model)), uses=uses, open_case=True)
    satisfier = Satisfier(from_nothing, method)
    if satisfier.ask(range(len(model))) != INFEASIBLE:
        return False
    conflict, _ = satisfier.conflict(range(len(model)))
    # A log's own events may lie outside the domains, and so escape a conflict that new ones cannot.
    anything = Satisfier(replace(from_nothing, model=replace(model, domains={})), method)
    without_domains = not model.domains or anything.ask(conflict) == INFEASIBLE
    within = "" if without_domains else " within the declared domains"
    listed = "; ".join(str(model[rule]) for rule in conflict)
    warn(f"the model is contradictory: no trace{within} satisfies all of {listed}")
    return without_domains and survey.could_be_inserted(Model(tuple(model[rule] for rule in conflict)))
