"""The violations of a log, case by case."""

from typing import TypeAlias

from declsat.relational.violations import NO_EVENT, Violations

Violation: TypeAlias = tuple[int, int | None, int]
"""The constraint, the position of the event if one is to blame, and the code of the reason."""


def violations_by_case(violations: Violations, cases: int) -> list[list[Violation]]:
    by_case: list[list[Violation]] = [[] for _ in range(cases)]
    columns = (violations.trace, violations.constraint, violations.position, violations.reason.codes)
    for case, constraint, position, reason in zip(*(column.tolist() for column in columns), strict=True):
        by_case[case].append((constraint, None if position == NO_EVENT else position, reason))
    return by_case
