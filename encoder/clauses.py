"""Hard clauses, a row of positions at a time. They are counted first, and built only if they stay within the limit."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import TypeAlias

from declsat import limits
from declsat.errors import LimitError
from declsat.model.constraints import Constraint
from declsat.solvers.interface import Clause, Problem

Row: TypeAlias = Sequence[int]
"""One literal for each of a range of positions."""


def negated(row: Row) -> Row:
    if isinstance(row, range):
        return range(-row.start, -row.stop, -row.step)
    return [-literal for literal in row]


def too_many_clauses(case: str, constraint: Constraint) -> LimitError:
    return LimitError(
        f"case {case!r} is too long to ground against {constraint}: it would pass the limit of "
        f"{limits.MAX_CLAUSES_PER_TRACE:,} clauses per trace (MAX_CLAUSES_PER_TRACE). "
        'Check it with engine="relational" (--engine relational), which needs no clauses.'
    )


class ClauseLimitReached(Exception):
    """Its argument is the trace, if known. Whoever knows the constraint turns this into `too_many_clauses`."""


class Clauses:
    """Collects the clauses of one trace after another for a problem."""

    def __init__(self) -> None:
        self.problem = Problem()
        self.true = self.problem.new_variable()
        self.problem.hard.append((self.true,))
        self._promised: list[Iterable[Clause]] = []
        self._promised_count = 0

    def constant(self, value: bool) -> int:
        return self.true if value else -self.true

    def variables(self, count: int) -> range:
        first = self.problem.variables + 1
        self.problem.variables += count
        return range(first, first + count)

    def require(self, *rows: Row) -> None:
        """At each position, one of the rows' literals is true."""
        self._promised_count += len(rows[0])
        if self._promised_count > limits.MAX_CLAUSES_PER_TRACE:
            raise ClauseLimitReached
        self._promised.append(zip(*rows, strict=True))

    def facts(self, truths: Sequence[int]) -> range:
        """New variables, each fixed by a unit clause."""
        row = self.variables(len(truths))
        self.require([variable if true else -variable for variable, true in zip(row, truths, strict=True)])
        return row

    def finish_trace(self) -> None:
        self.problem.hard.extend(chain.from_iterable(self._promised))
        self._promised, self._promised_count = [], 0
