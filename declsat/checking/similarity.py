"""`similarity`: how near each case comes to satisfying a model."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Unpack

import numpy as np

from declsat.checking.alignment import align
from declsat.checking.nearness import scores
from declsat.checking.result import AlignResult
from declsat.checking.weighted_sets import Weights, mean_intersection, product_intersection
from declsat.errors import check_choice, collected_warnings
from declsat.inputs.arguments import InputArguments, check_semantics, check_share, read_inputs
from declsat.log.log import Log
from declsat.log.reading import LogSource, read_log
from declsat.model.model import Model
from declsat.model.reading import ModelSource
from declsat.relational.evaluator import Evaluation
from declsat.report.findings import Findings
from declsat.report.json_types import plain
from declsat.report.viewable import Viewable
from declsat.report.wording import score
from declsat.values import Missing, Vacuous

if TYPE_CHECKING:
    import pandas as pd

Combine: TypeAlias = Literal["mean", "product"]

_INTERSECTIONS = {"mean": mean_intersection, "product": product_intersection}


def similarity(
    log: LogSource,
    model: ModelSource,
    *,
    c: float = 0.5,
    combine: Combine = "mean",
    missing: Missing = "false",
    vacuous: Vacuous = "satisfied",
    **reading: Unpack[InputArguments],
) -> SimilarityResult:
    """Score every case against every constraint: 1 where it holds, and less the further it is from holding.

    `c` is the score of a violated choice or formula, and the least score of a template with a target. A case's
    similarity is the mean or the product of its scores; weights play no part. The other options are as in `align`.
    """
    c = check_share("c", c)
    check_choice("combine", combine, _INTERSECTIONS)
    check_semantics(vacuous, missing)
    with collected_warnings():
        log, model = read_inputs(log, model, reading)
        alignment = align(read_log(log), model, engine="relational", missing=missing, vacuous=vacuous, jobs=1)
    sets = [scores(alignment.evaluation, number, c) for number in range(len(model))]
    cases = len(alignment.cases)
    matrix = np.array([each.weights for each in sets]).reshape(len(model), cases).T
    return SimilarityResult(alignment, c, combine, matrix, _INTERSECTIONS[combine](sets, cases).weights)


@dataclass(frozen=True, eq=False, repr=False)
class SimilarityResult(Viewable):
    """The scores of a model on a log, in log order and model order."""

    alignment: AlignResult
    """The verdicts behind the scores."""
    c: float
    combine: Combine
    score_matrix: Weights
    """Cases by constraints."""
    trace_scores: Weights

    @property
    def similarity(self) -> float:
        """The mean over the cases; 1 if there are none."""
        return float(self.trace_scores.mean()) if len(self.trace_scores) else 1.0

    @property
    def summary(self) -> dict[str, Any]:
        own = {"similarity": plain(self.similarity), "c": plain(self.c), "combine": self.combine}
        return self.alignment.summary | own

    @cached_property
    def traces(self) -> pd.DataFrame:
        """case, similarity, and `violated`: the positions of the violated constraints."""
        return self.alignment.traces.assign(similarity=self.trace_scores)[["case", "similarity", "violated"]]

    @cached_property
    def constraints(self) -> pd.DataFrame:
        """The columns that `align` gives, and `similarity`: the mean over the cases."""
        frame = self.alignment.constraints.copy()
        frame.insert(list(frame.columns).index("name"), "similarity", self._constraint_scores)
        return frame

    @cached_property
    def scores(self) -> pd.DataFrame:
        """Cases by constraints."""
        import pandas as pd

        cases, constraints = list(self.alignment.cases), list(map(str, self.model))
        return pd.DataFrame(self.score_matrix, pd.Index(cases, name="case"), pd.Index(constraints, name="constraint"))

    @property
    def violations(self) -> pd.DataFrame:
        return self.alignment.violations

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.alignment.warnings

    @property
    def model(self) -> Model:
        return self.alignment.model

    @property
    def original(self) -> Log:
        return self.alignment.original

    @property
    def evaluation(self) -> Evaluation:
        return self.alignment.evaluation

    def conforming(self) -> pd.DataFrame:
        """The events of the cases that satisfy every constraint, in pm4py's layout."""
        return self.alignment.conforming()

    def deviating(self) -> pd.DataFrame:
        """The events of the other cases."""
        return self.alignment.deviating()

    def _findings(self) -> Findings:
        return replace(
            self.alignment._findings(),
            title="Similarity report",
            measure="similarity",
            meaning="Similarity is 1 for a case that follows every rule, and gives partial credit for a near miss.",
            figures={"Mean similarity": score(self.similarity), "Mean rule fitness": score(self.alignment.fitness)},
            scores=self.trace_scores.tolist(),
        )

    def to_dict(self) -> dict[str, Any]:
        """The summary, the constraints and the traces, in plain JSON types."""
        verdicts = self.alignment.to_dict()
        constraints = zip(verdicts["constraints"], self._constraint_scores.tolist(), strict=True)
        traces = zip(verdicts["traces"], self.trace_scores.tolist(), strict=True)
        return {
            "summary": self.summary,
            "constraints": [row | {"similarity": plain(score)} for row, score in constraints],
            "traces": [
                {"case": row["case"], "similarity": plain(score), "violated": row["violated"]} for row, score in traces
            ],
            "warnings": verdicts["warnings"],
        }

    @property
    def _constraint_scores(self) -> Weights:
        return self.score_matrix.mean(axis=0) if len(self.score_matrix) else np.ones(len(self.model))
