"""The few constraints that say most about a process.

A constraint says much if it tells real cases from near misses: copies with one event dropped, repeated or moved.
These are artificial negative events (Goedertier and others, 2009), and choosing is greedy maximum coverage. What holds
only because an activity is rare rejects hardly any of them, and neither does a repeat of what is chosen already.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Mask, Rows
from declsat.log.log import Log
from declsat.mining.most_kept import ViolationMatrix, distinct_rows, violation_matrix
from declsat.model.constraints import TemplateConstraint
from declsat.model.templates import Kind, Scope
from declsat.relational.selections import Selections
from declsat.values import ValueOrder

_NEAR_MISSES = 8000
_THRIFTS = (0, 1, 3, 10, 30)
"""How dearly a lost case counts against a gain. Each is tried, and the best outcome taken."""


def most_informative(
    selections: Selections, candidates: Sequence[TemplateConstraint], max_rules: int, spare_cases: int
) -> list[int]:
    """The positions of at most `max_rules` candidates, which at most `spare_cases` cases violate."""
    if not candidates:
        return []
    violations = violation_matrix(selections, candidates)
    originals, changed = near_misses(selections.log)
    rejected = violation_matrix(Selections(changed, ValueOrder()), candidates)
    caught = (rejected > violations[originals]).astype(np.int32)
    shares = {name: selections.tables.occurrences(name).present.mean() for name in selections.log.activities}
    interest = [_clarity(each) * min(shares[name] for name in each.first + each.second) ** 0.5 for each in candidates]
    coverage = _Coverage(rejected, caught, *distinct_rows(violations), np.array(interest))
    choices = [coverage.greedy(max_rules, spare_cases, thrift) for thrift in _THRIFTS]
    return np.flatnonzero(max(choices, key=lambda chosen: np.count_nonzero(caught @ chosen))).tolist()


def near_misses(log: Log) -> tuple[Rows, Log]:
    """Cases drawn from the log, and their changed copies. Within a case, each activity is as likely to be hit."""
    random = Random(0)
    originals = np.array(random.choices(np.flatnonzero(log.lengths).tolist(), k=_NEAR_MISSES))
    traces = []
    for case in originals.tolist():
        rows = list(range(log.offsets[case], log.offsets[case + 1]))
        codes = log.activity_codes[rows].tolist()
        activity = random.choice(sorted(set(codes)))
        hit = random.choice([row for row, code in zip(rows, codes, strict=True) if code == activity])
        removes, adds = random.choice([(True, False), (False, True), (True, True), (True, True)])
        if removes:
            rows.remove(hit)
        if adds:
            rows.insert(random.randint(0, len(rows)), hit)
        traces.append(rows)
    taken = np.array([row for rows in traces for row in rows], dtype=np.int64)
    return originals, Log(
        cases=[""] * len(traces),
        activities=log.activities,
        offsets=np.cumsum([0, *map(len, traces)]),
        activity_codes=log.activity_codes[taken],
        times=log.times[taken],
        event_columns={key: column.take(taken) for key, column in log.event_columns.items()},
        case_columns={key: column.take(originals) for key, column in log.case_columns.items()},
    )


def _clarity(constraint: TemplateConstraint) -> float:
    """For the same gain, people would rather read a count or an order than a prohibition or a choice."""
    template = constraint.template
    if template.arity == 1:
        return 2
    if template.forbids:
        return 0.3 if template.scope is Scope.TRACE else 0.1
    return 1 if template.kind is Kind.RELATION else 0.3


class _Coverage(NamedTuple):
    rejected: ViolationMatrix
    """Of the near misses."""
    caught: ViolationMatrix
    """The same, where the original case satisfies the constraint."""
    violations: ViolationMatrix
    """Of the distinct kinds of real case, each of which stands for `cases`."""
    cases: Rows
    interest: NDArray[np.float64]
    """What a constraint's gain is multiplied by: more if it is clear, and if its activities are common."""

    def greedy(self, max_rules: int, spare_cases: int, thrift: float) -> Mask:
        chosen, tried = np.zeros((2, len(self.interest)), dtype=np.bool_)
        while chosen.sum() < max_rules:
            lost = self.violations @ chosen > 0
            further = self.violations.T @ (self.cases * ~lost)
            within_reach = ~tried & (further <= spare_cases - self.cases @ lost)
            if not (gains := (self.caught.T @ (self.rejected @ chosen == 0)) * within_reach).any():
                break
            best = (gains * self.interest / (1 + thrift * further / max(spare_cases, 1))).argmax()
            chosen[best] = tried[best] = True
            # A later choice can leave an earlier one with nothing of its own to say.
            while (idle := chosen & (self.caught.T @ (self.rejected @ chosen == 1) == 0)).any():
                chosen[idle.argmax()] = False
        return np.asarray(chosen)


def in_process_order(selections: Selections, constraints: Sequence[TemplateConstraint]) -> list[int]:
    """Their positions, sorted by how far into a case their activities usually first occur."""

    def usual_place(activity: str) -> float:
        found = selections.tables.occurrences(activity)
        traces, firsts = np.unique(found.traces, return_index=True)
        return float(np.mean(found.events[firsts] - selections.log.offsets[traces]))

    places = [sorted(map(usual_place, each.first + each.second), reverse=True) for each in constraints]
    return sorted(range(len(constraints)), key=lambda at: (places[at][0], -len(places[at]), places[at]))
