"""Any program that reads a WCNF file and answers as in the MaxSAT Evaluation.

Its assignment is checked against the problem. That the assignment is optimal, or that there is none, is its own claim.
"""

import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from declsat.errors import SolverError
from declsat.runtime.processes import describe_exit, kill_tree
from declsat.solvers.interface import Problem, Solution, Status
from declsat.solvers.restarting import RestartingSolver
from declsat.solvers.wcnf import write_wcnf

FILE_MARK = "{}"


@dataclass(frozen=True)
class ExternalSolver(RestartingSolver):
    command: tuple[str, ...]
    """The file's name takes the place of `{}`, or else comes last."""
    header: bool = False
    """Write the form of WCNF from before 2022."""

    def solve_afresh(self, problem: Problem, deadline: float | None) -> Solution:
        with tempfile.TemporaryDirectory(prefix="declsat-") as folder:
            path = Path(folder, "problem.wcnf")
            write_wcnf(problem, path, header=self.header)
            finished = self._run(str(path), deadline)
        return Solution(Status.INTERRUPTED) if finished is None else self._answer(problem, finished)

    def _run(self, path: str, deadline: float | None) -> subprocess.CompletedProcess[str] | None:
        words = self.command if any(FILE_MARK in word for word in self.command) else (*self.command, FILE_MARK)
        command = [word.replace(FILE_MARK, path) for word in words]
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE, errors="replace"
            )
        except OSError as error:
            raise self._error(f"cannot be started: {error.strerror}") from error
        with process:
            try:
                output, complaints = process.communicate(timeout=_seconds_left(deadline))
            except subprocess.TimeoutExpired:
                return None
            finally:
                kill_tree(process)
        return subprocess.CompletedProcess(command, process.returncode, output, complaints)

    def _answer(self, problem: Problem, finished: subprocess.CompletedProcess[str]) -> Solution:
        lines: dict[str, list[str]] = {"s": [], "o": [], "v": []}
        previous = ""
        for line in finished.stdout.splitlines():
            mark, _, rest = line.strip().partition(" ")
            if mark == "v" and previous != "v":  # An anytime solver prints each improving assignment.
                lines["v"].clear()
            if mark in lines:
                lines[previous := mark].append(rest.strip())
        if not lines["s"]:
            last_words = "".join(f": {line!r}" for line in finished.stderr.strip().splitlines()[-1:])
            raise self._error(f"{describe_exit(finished.returncode)} without an 's' line{last_words}")
        verdict = lines["s"][-1]
        if verdict == "OPTIMUM FOUND":
            return self._checked_assignment(problem, lines["v"], lines["o"][-1:])
        if verdict == "SATISFIABLE" and not any(weight for clause, weight in problem.soft if clause):
            # With nothing to optimise, clasp answers as a SAT solver does.
            return self._checked_assignment(problem, lines["v"], [])
        if verdict not in _OTHER_VERDICTS:
            raise self._error(f"gave the unknown status {verdict!r}")
        return Solution(_OTHER_VERDICTS[verdict])

    def _checked_assignment(self, problem: Problem, lines: list[str], claimed: list[str]) -> Solution:
        if not any(lines) and problem.variables and (problem.hard or problem.soft):
            raise self._error("gave no assignment in a 'v' line; it may need an option to print one")
        try:
            true_variables = frozenset(x for x in _true_variables(lines, problem.variables) if x <= problem.variables)
        except ValueError:
            raise self._error("gave a 'v' line that is neither bits nor literals") from None
        cost = problem.cost_of(true_variables)
        if cost is None:
            raise self._error("gave an assignment that breaks a hard clause")
        if claimed not in ([], [str(cost)]):
            raise self._error(f"claimed the cost {claimed[0]!r}, but its assignment costs {cost}")
        return Solution(Status.OPTIMAL, cost, true_variables)

    def _error(self, cause: str) -> SolverError:
        return SolverError(f"the solver {self.command[0]!r} {cause}")


_OTHER_VERDICTS = {
    "UNSATISFIABLE": Status.UNSATISFIABLE,
    "SATISFIABLE": Status.INTERRUPTED,
    "UNKNOWN": Status.INTERRUPTED,
}


def _seconds_left(deadline: float | None) -> float | None:
    a_week = 7 * 86_400  # The system's timers overflow on far-off deadlines.
    return None if deadline is None or deadline - time.monotonic() > a_week else max(0, deadline - time.monotonic())


def _true_variables(lines: list[str], variables: int) -> list[int]:
    """Of the last assignment in the lines. Since 2020 that is a string of bits; before, it was a list of literals."""
    if set("".join(lines)) <= set("01 "):
        bits = ""
        for line in filter(None, lines):
            bits = (bits if len(bits) < variables else "") + line.replace(" ", "")
        return [variable for variable, bit in enumerate(bits, 1) if bit == "1"]
    latest: dict[int, int] = {}
    for literal in filter(None, map(int, " ".join(lines).split())):
        if abs(literal) in latest:
            latest.clear()
        latest[abs(literal)] = literal
    return [literal for literal in latest.values() if literal > 0]
