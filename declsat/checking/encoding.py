"""`encode`: one trace and a model as weighted CNF, for any MaxSAT solver."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from declsat.encoder.whole_trace import WholeTrace
from declsat.inputs.arguments import TraceSource, check_semantics, read_trace
from declsat.inputs.fitting import fitted_to_trace
from declsat.model.formulas import Operator, apply
from declsat.model.reading import ModelSource, read_model
from declsat.model.translation import activated, translate
from declsat.predicates.comparisons import Comparisons
from declsat.solvers.interface import Problem
from declsat.solvers.wcnf import to_pysat, wcnf_lines, write_wcnf
from declsat.solvers.weights import to_integers
from declsat.values import Missing, Vacuous


@dataclass(frozen=True, eq=False, repr=False)
class Encoding:
    """The optimum, divided by `scale`, is the trace's alignment cost."""

    case: str
    problem: Problem
    """It has one soft clause for each constraint, in model order."""
    scale: int
    """What the weights were multiplied by to make them whole: 1 unless some are fractions."""
    _names: Callable[[], Iterable[tuple[int, str]]] = field(kw_only=True)

    @cached_property
    def wcnf(self) -> Any:
        """A PySAT WCNF. A constraint of weight 0 has no soft clause in it."""
        return to_pysat(self.problem)

    @cached_property
    def names(self) -> dict[int, str]:
        """What each variable means."""
        return dict(sorted(self._names()))

    def lines(self, *, header: bool = False) -> Iterator[str]:
        """The lines of the file that `write` makes, with their ends."""
        return wcnf_lines(self.problem, self._comments(), header=header)

    def write(self, path: str | os.PathLike[str], *, header: bool = False) -> None:
        """Write a WCNF file, with the names as comments. `header` gives the `p wcnf` form that older solvers read."""
        write_wcnf(self.problem, path, self._comments(), header=header)

    def __repr__(self) -> str:
        problem = self.problem
        sizes = f"{problem.variables:,} variables, {len(problem.hard):,} hard and {len(problem.soft):,} soft clauses"
        return f"<Encoding of case {self.case!r}: {sizes}>"

    def _comments(self) -> Iterator[str]:
        divided = f", divided by {self.scale}," if self.scale > 1 else ""
        yield f"The optimum{divided} is the alignment cost of case {self.case!r}. Events and constraints count from 0."
        yield from (f"{variable} {name}" for variable, name in self.names.items())


def encode(
    trace: TraceSource, model: ModelSource, *, vacuous: Vacuous = "satisfied", missing: Missing = "false"
) -> Encoding:
    """Ground a model over one trace: facts and subformulas as hard clauses, and a soft clause for each constraint."""
    check_semantics(vacuous, missing)
    model, log = read_model(model), read_trace(trace)
    model = fitted_to_trace(model, log)
    weights, scale = to_integers(constraint.weight for constraint in model)
    encoder = WholeTrace(Comparisons(log, model.value_order(missing)))
    for constraint, weight in zip(model, weights, strict=True):
        formula = translate(constraint)
        if vacuous == "violated":
            formula = apply(Operator.AND, formula, activated(constraint))
        encoder.add(constraint, formula, weight)
    encoder.clauses.finish_trace()
    return Encoding(log.cases[0], encoder.clauses.problem, scale, _names=encoder.names)
