import shlex
import shutil
import sys
import time

import psutil
import pytest

from declsat.errors import SolverError
from declsat.solvers.interface import Problem, Status
from declsat.solvers.registry import get_solver

PROBLEM = Problem(3, hard=[[1, 2]], soft=[([-1], 2), ([-2], 3), ([3], 1), ([], 10)])


def python(*arguments, family="external"):
    return get_solver(f"{family}:{shlex.join([sys.executable, *arguments])}")


def saying(text):
    return python("-Sc", f"print({text!r})")


@pytest.mark.parametrize("family", ["external", "external-classic"])
def test_pysats_own_command_is_an_external_solver(family):
    solution = python("-m", "pysat.examples.rc2", "-vv", family=family).solve(PROBLEM)
    assert (solution.status, solution.lower_bound, solution.true_variables) == (Status.OPTIMAL, 12, {1, 3})


@pytest.mark.parametrize("values", ["v 101", "v 10\nv 1", "v 1 -2 3", "v 1 -2\nv 3 4 0"])
def test_bits_and_literals_are_both_read(values):
    assert saying(f"c hello\no 4\no 2\ns OPTIMUM FOUND\n{values}").solve(PROBLEM).true_variables == {1, 3}


@pytest.mark.parametrize(
    "answer",
    [
        "v -1 2\nv 3 0\no 3\nv 1 -2\nc wrapped\nv 3 0\no 2\ns OPTIMUM FOUND",
        "o 3\nv 011\no 2\nv 101\ns OPTIMUM FOUND\nv 101",
        "v 011\nv 10\nv 1\ns OPTIMUM FOUND",
        "v -1 2 3\nv 1 -2 3\ns OPTIMUM FOUND",
    ],
)
def test_the_last_of_several_assignments_counts(answer):
    assert saying(answer).solve(PROBLEM).true_variables == {1, 3}


@pytest.mark.skipif(not shutil.which("clasp"), reason="clasp is not installed")
@pytest.mark.parametrize("soft", [[], [([x], 1 + x % 3) for x in range(1, 41)]])
def test_clasp_agrees_with_rc2(soft):
    problem = Problem(40, hard=[[-x, -x - 1] for x in range(1, 40)], soft=soft)
    found = get_solver("external-classic:clasp").solve(problem)
    assert (found.status, found.lower_bound) == (Status.OPTIMAL, get_solver().solve(problem).lower_bound)


@pytest.mark.parametrize(
    ("answer", "status"),
    [
        ("s UNSATISFIABLE", Status.UNSATISFIABLE),
        ("s UNKNOWN", Status.INTERRUPTED),
        ("s SATISFIABLE", Status.INTERRUPTED),
    ],
)
def test_only_optimum_found_is_optimal(answer, status):
    assert saying(answer).solve(PROBLEM).status is status


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("s OPTIMUM FOUND\nv 001", "breaks a hard clause"),
        ("o 1\ns OPTIMUM FOUND\nv 101", "claimed the cost '1', but its assignment costs 2"),
        ("s OPTIMUM FOUND", "no assignment"),
        ("s OPTIMUM FOUND\nv x1", "neither bits nor literals"),
        ("s DONE", "unknown status"),
        ("o 2", "ended with status 0 without an 's' line"),
    ],
)
def test_a_wrong_answer_is_refused(answer, message):
    with pytest.raises(SolverError, match=message):
        saying(answer).solve(PROBLEM)


def test_a_crash_is_reported_with_the_programs_last_words():
    with pytest.raises(SolverError, match=r"status 1 .*'no licence'"):
        python("-Sc", "raise SystemExit('no licence')").solve(PROBLEM)


def test_the_file_goes_where_the_braces_are():
    script = "import sys; print('s UNSATISFIABLE' if open(sys.argv[1][3:]).read().startswith('h 1 2 0') else '')"
    assert python("-Sc", script, "in={}", "last").solve(PROBLEM).status is Status.UNSATISFIABLE


def test_a_deadline_ends_the_program():
    before = psutil.Process().children()
    solution = python("-Sc", "import time; time.sleep(600)").solve(PROBLEM, time.monotonic() + 0.2)
    assert solution.status is Status.INTERRUPTED
    assert psutil.Process().children() == before
