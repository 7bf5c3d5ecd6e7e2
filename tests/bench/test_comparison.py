import pytest

from declsat.bench.comparison import Contest, InstanceSize, SolverComparison
from declsat.bench.runs import Caps, RunOutcome, RunStatus


def contest(one, other):
    return Contest(InstanceSize("x", 1, 1, 1, None), {"one": one, "other": other})


def optimum(cost, seconds=1.0):
    return RunOutcome(RunStatus.OPTIMAL, cost, cost, seconds)


@pytest.mark.parametrize(
    ("other", "agreed"),
    [
        (optimum(3), True),
        (optimum(4), False),
        (RunOutcome(RunStatus.UNSATISFIABLE), False),
        (RunOutcome(RunStatus.TIMEOUT, lower_bound=3), True),
        (RunOutcome(RunStatus.TIMEOUT, lower_bound=4), False),
        (RunOutcome(RunStatus.FAILED), True),
    ],
)
def test_answers_and_bounds_must_fit_together(other, agreed):
    assert contest(optimum(3), other).agreed is agreed


def test_par2_counts_an_unsolved_instance_as_twice_the_cap():
    contests = [contest(optimum(3, 1), optimum(3, 2)), contest(optimum(0, 5), RunOutcome(RunStatus.FAILED))]
    standings = SolverComparison(["one", "other"], contests, Caps(10, 100)).standings
    assert [(each.solved, each.par2, each.solving_seconds) for each in standings] == [(2, 3, 6), (1, 11, 2)]
