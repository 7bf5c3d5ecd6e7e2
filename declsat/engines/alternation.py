"""The default MaxSAT solver of repair: RC2, which is good at counts, in turns with hitting sets, good at matching."""

import time
from dataclasses import replace

from declsat.encoder.repair.refinement import RepairEncoding
from declsat.engines.hitting_sets import HittingSetSession
from declsat.solvers.interface import Session, Solution, Status
from declsat.solvers.rc2 import RC2, RC2Session

_MANY_VALUES = 7
"""With fewer sought values than this, RC2 works alone."""

_MOST_EXACT_PRICE = 10**6
"""The integer program works in floats, so it is not trusted with a wider range of prices."""

_MANY_CONSTRAINTS = 3
"""With so many in play, a modified value tends to break another of them, and an optimum without it is tried first."""

_FIRST_TURN, _SHARE_OF_RUNNER_UP = 2.0, 0.25
"""The seconds that the favourite gets. They double with each turn, and the other gets a share of them."""


class AlternatingSession(Session):
    """Each keeps its cores between turns. The one that found the last optimum is the favourite."""

    def __init__(self, encoding: RepairEncoding) -> None:
        self._encoding = encoding
        self._sessions: list[RC2Session | HittingSetSession] = [RC2Session(encoding.problem, RC2())]
        self._hardened = False

    def solve(self, deadline: float | None = None) -> Solution:
        solution, session = self._in_turns(deadline), self._sessions[0]
        modifications = self._encoding.modifications if len(self._encoding.involved) >= _MANY_CONSTRAINTS else ()
        if isinstance(session, RC2Session) and not solution.true_variables.isdisjoint(modifications):
            return replace(solution, true_variables=session.avoiding(modifications) or solution.true_variables)
        return solution

    def _in_turns(self, deadline: float | None) -> Solution:
        encoding, sessions = self._encoding, self._sessions
        if len(sessions) == 1 and not self._hardened and self._calls_for_hitting_sets():
            sessions.insert(
                int(encoding.clauses.counts), HittingSetSession(encoding.problem, encoding.by_value.settings)
            )
        if len(sessions) == 1 or self._hardened:
            return sessions[0].solve(deadline)
        seconds, bound = _FIRST_TURN, 0
        while deadline is None or time.monotonic() < deadline:
            for session, share in zip(sessions[:], (1, _SHARE_OF_RUNNER_UP), strict=True):
                end = time.monotonic() + seconds * share
                solution = session.solve(min(end, deadline or end))
                if solution.status is not Status.INTERRUPTED:
                    sessions.sort(key=lambda each: each is not session)
                    return solution
                bound = max(bound, solution.lower_bound)
            seconds *= 2
        return Solution(Status.INTERRUPTED, bound)

    def _calls_for_hitting_sets(self) -> bool:
        encoding = self._encoding
        return len(encoding.by_value.sought) >= _MANY_VALUES and all(
            encoding.cost(weight) <= _MOST_EXACT_PRICE for _, weight in encoding.problem.soft
        )

    def harden(self) -> None:
        self._hardened = True
        self._sessions[0].harden()

    def close(self) -> None:
        for session in self._sessions:
            session.close()
