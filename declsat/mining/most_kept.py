"""Which constraints to give up, so that enough cases satisfy all the others.

This is MaxSAT with one soft clause per constraint and one pseudo-Boolean bound on the cases that may be lost. It is
solved in its 0-1 linear form, by HiGHS: core-guided solvers cannot count the overlapping sets of cases.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from declsat.log.columns import Mask, Rows
from declsat.model.constraints import Constraint
from declsat.model.model import Model
from declsat.relational.evaluator import Evaluation
from declsat.relational.selections import Selections
from declsat.runtime.workers import Worker

ViolationMatrix: TypeAlias = Any
"""A sparse array of cases by constraints, with 1 where the case violates the constraint."""

_VERDICTS_AT_ONCE = 2**24
_GRACE_SECONDS = 2.0


class Choice(NamedTuple):
    kept: Mask
    most: int
    """Proven: no choice keeps more constraints."""


def violation_matrix(selections: Selections, constraints: Sequence[Constraint]) -> ViolationMatrix:
    step = max(1, _VERDICTS_AT_ONCE // max(1, len(selections.log)))
    models = (Model(tuple(constraints[first : first + step])) for first in range(0, len(constraints) or 1, step))
    return sparse.hstack([sparse.csc_array(~Evaluation(selections, each).holds) for each in models], "csr", np.int32)


def distinct_rows(matrix: ViolationMatrix) -> tuple[ViolationMatrix, Rows]:
    """Each different row once, and how often it occurs."""
    rows = matrix.tocsr().sorted_indices()
    first: dict[bytes, int] = {}
    parts = np.split(rows.indices, rows.indptr[1:-1])[: rows.shape[0]]
    chosen, counts = np.unique(
        [first.setdefault(part.tobytes(), at) for at, part in enumerate(parts)], return_counts=True
    )
    return rows[chosen.astype(np.int64)], counts


def keep_most(violations: ViolationMatrix, spare_cases: int, timeout: float | None) -> Choice:
    """As many constraints as can stay, if at most `spare_cases` cases may violate any of them."""
    possible = violations.sum(axis=0) <= spare_cases
    matrix, cases = distinct_rows(violations[:, possible])

    def affords(lost: Mask) -> bool:
        return bool(cases @ lost <= spare_cases)

    def kept_without(lost: Mask) -> Mask:
        return np.asarray(matrix.T @ ~lost == 0)

    choices = [_losing_cheap_constraints(matrix, cases, spare_cases), _saving_cheap_cases(matrix, cases, spare_cases)]
    most = matrix.shape[1]
    if not kept_without(choices[0]).all():
        solved, most = _solved_in_time(matrix, cases, spare_cases, timeout)
        choices = choices if solved is None else [solved, *choices]
    kept = np.zeros(len(possible), dtype=np.bool_)
    kept[possible] = max(map(kept_without, filter(affords, choices)), key=np.count_nonzero)
    return Choice(kept, max(most, int(kept.sum())))


def _losing_cheap_constraints(matrix: ViolationMatrix, cases: Rows, spare_cases: int) -> Mask:
    """The cases lost by greedily keeping the next cheapest constraint. A case's price is shared by all that need it."""
    lost = np.zeros(len(cases), dtype=np.bool_)
    while True:
        further = matrix.T @ (cases * ~lost)
        if not (within_reach := (further > 0) & (further <= spare_cases - cases @ lost)).any():
            return lost
        prices = matrix.T @ (cases * ~lost / np.maximum(matrix @ within_reach, 1))
        lost |= matrix @ (np.arange(len(prices)) == np.where(within_reach, prices, np.inf).argmin()) > 0


def _saving_cheap_cases(matrix: ViolationMatrix, cases: Rows, spare_cases: int) -> Mask:
    """The other way round: the cases left over after greedily giving up the constraints of the next cheapest one."""
    kept = np.ones(matrix.shape[1], dtype=np.bool_)
    while cases @ (lost := matrix @ kept > 0) > spare_cases:
        prices = matrix @ (kept / np.maximum(matrix.T @ cases, 1))
        kept[matrix[[np.where(lost, prices, np.inf).argmin()]].indices] = False
    return np.asarray(lost)


def _solved_in_time(
    matrix: ViolationMatrix, cases: Rows, spare_cases: int, timeout: float | None
) -> tuple[Mask | None, int]:
    """HiGHS runs in a process of its own, because it ignores Ctrl-C and can overrun its time limit."""
    worker: Worker[None, tuple[Mask | None, int]] = Worker(lambda _: _solved(matrix, cases, spare_cases, timeout))
    with ThreadPoolExecutor(1) as thread, closing(worker), suppress(TimeoutError):
        return thread.submit(worker.call, None).result(timeout and timeout + _GRACE_SECONDS)
    return None, matrix.shape[1]


def _solved(matrix: ViolationMatrix, cases: Rows, spare_cases: int, timeout: float | None) -> tuple[Mask | None, int]:
    """The lost cases, and an upper bound on the kept constraints. Variables are kept constraints, then lost cases."""
    from scipy.optimize import LinearConstraint, milp

    by_constraint, copies = distinct_rows(matrix.T)
    (constraint, case), size = by_constraint.nonzero(), len(copies) + len(cases)
    variables = sparse.eye_array(size, format="csr")
    found = milp(
        np.append(-copies, np.zeros(len(cases))),
        integrality=np.arange(size) < len(copies),
        bounds=(0, 1),
        constraints=[
            LinearConstraint(variables[constraint] - variables[len(copies) + case], ub=0),
            LinearConstraint(np.append(np.zeros(len(copies)), cases), ub=spare_cases),
        ],
        options={"mip_rel_gap": 0, "time_limit": timeout or np.inf},
    )
    if found.x is None:
        return None, matrix.shape[1]
    lost = by_constraint.T @ (found.x[: len(copies)] > 0.5) > 0
    return lost, int(min(matrix.shape[1], 1e-6 - found.mip_dual_bound))
