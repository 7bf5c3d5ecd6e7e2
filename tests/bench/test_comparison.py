import pytest

from declsat.bench.comparison import Contest, Facts, SolverComparison
from declsat.bench.runs import Caps, Ending, RunOutcome


def contest(one, other):
    return Contest(Facts("x", 1, 1, 1, None), {"one": one, "other": other})


def optimum(cost, seconds=1.0):
    return RunOutcome(Ending.OPTIMAL, cost, cost, seconds)


@pytest.mark.parametrize(
    ("other", "agreed"),
    [
        (optimum(3), True),
        (optimum(4), False),
        (RunOutcome(Ending.UNSATISFIABLE), False),
        (RunOutcome(Ending.TIMEOUT, lower_bound=3), True),
        (RunOutcome(Ending.TIMEOUT, lower_bound=4), False),
        (RunOutcome(Ending.FAILED), True),
    ],
)
def test_answers_and_bounds_must_fit_together(other, agreed):
    assert contest(optimum(3), other).agreed is agreed


def test_par2_counts_an_unsolved_instance_as_twice_the_cap():
    contests = [contest(optimum(3, 1), optimum(3, 2)), contest(optimum(0, 5), RunOutcome(Ending.FAILED))]
    standings = SolverComparison(["one", "other"], contests, Caps(10, 100)).standings
    assert [(each.solved, each.par2, each.solving_seconds) for each in standings] == [(2, 3, 6), (1, 11, 2)]
