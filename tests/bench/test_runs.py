import os
import time

import psutil
import pytest

from declsat.bench import runs
from declsat.bench.runs import Caps, RunStatus, run_isolated
from declsat.errors import OptionError
from declsat.solvers.interface import Problem, Solution, Status
from declsat.solvers.registry import get_solver
from tests.solvers.problems import endless_problem

PROBLEM = Problem(2, hard=[[1, 2]], soft=[([-1], 10**6), ([-2], 3)])
CAPS = Caps(seconds=60, megabytes=200)


def acting(action):
    """A solver that does this in place of solving. The class is local, so that it is sent by value."""

    class Actor:
        def solve(self, problem, deadline):
            return action()

    return Actor()


@pytest.fixture(autouse=True)
def no_process_left():
    before = psutil.Process().children()
    yield
    assert psutil.Process().children() == before


def test_an_optimum_comes_with_its_time_and_the_memory_of_its_own_process():
    ballast = b"x" * 250 * 2**20
    outcome = run_isolated(get_solver("rc2"), PROBLEM, CAPS)
    assert (outcome.status, outcome.cost) == (RunStatus.OPTIMAL, 3)
    assert outcome.solving_seconds > 0
    assert 0 < outcome.peak_megabytes * 2**20 < len(ballast)


def test_a_timeout_keeps_the_lower_bound(monkeypatch):
    monkeypatch.setattr(runs, "GRACE_SECONDS", 60)
    outcome = run_isolated(get_solver("rc2:cadical195"), endless_problem(), Caps(0.5, 200))
    assert (outcome.status, outcome.cost, outcome.lower_bound) == (RunStatus.TIMEOUT, None, 5)


def test_a_solver_that_ignores_its_deadline_is_killed(monkeypatch):
    monkeypatch.setattr(runs, "GRACE_SECONDS", 0)
    assert run_isolated(acting(lambda: time.sleep(600)), PROBLEM, Caps(0.1, 200)).status is RunStatus.TIMEOUT


@pytest.mark.parametrize(
    ("solver", "status", "note"),
    [
        (acting(lambda: (b"x" * 250 * 2**20, time.sleep(600))), RunStatus.OUT_OF_MEMORY, ""),
        (acting(lambda: os._exit(7)), RunStatus.FAILED, "status 7"),
        (acting(lambda: 1 / 0), RunStatus.FAILED, "ZeroDivisionError"),
        (acting(lambda: Solution(Status.OPTIMAL, 2, frozenset({2}))), RunStatus.FAILED, "the claimed cost 2"),
        (acting(lambda: Solution(Status.INTERRUPTED)), RunStatus.GAVE_UP, ""),
        (get_solver("lsu"), RunStatus.NOT_APPLICABLE, "equal weight"),
    ],
)
def test_whatever_goes_wrong_is_an_outcome(solver, status, note):
    outcome = run_isolated(solver, PROBLEM, CAPS)
    assert (outcome.status, outcome.solved) == (status, False)
    assert note in (outcome.note or "")


@pytest.mark.parametrize("caps", [(0, 1), (1, -1), (float("inf"), 1), (float("nan"), 1)])
def test_senseless_caps_are_refused(caps):
    with pytest.raises(OptionError, match="above 0"):
        Caps(*caps)
