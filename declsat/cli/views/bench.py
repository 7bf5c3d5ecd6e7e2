"""A comparison of solvers in the terminal."""

import math

from rich.console import RenderableType

from declsat.bench.comparison import Contest, SolverComparison
from declsat.cli.views.layout import BAD, GOOD, paragraphs, section, table, text
from declsat.report.wording import counted


def comparison_view(comparison: SolverComparison) -> RenderableType:
    caps = comparison.caps
    heading = (
        f"{counted(len(comparison.solvers), 'solver')} on {counted(len(comparison.contests), 'instance')}, "
        f"each run within {caps.seconds:g} s and {caps.megabytes:g} MB"
    )
    return paragraphs(
        text(heading), _solvers(comparison), _instances(comparison), _unsolved(comparison), _verdict(comparison)
    )


def _solvers(comparison: SolverComparison) -> RenderableType:
    header = ("solver", "solved", "PAR-2 s", "solving s", "peak MB")
    rows = (
        (each.solver, str(each.solved), f"{each.par2:.4f}", f"{each.solving_seconds:.4f}", f"{each.peak_megabytes:.0f}")
        for each in sorted(comparison.standings, key=lambda standing: standing.par2)
    )
    return section("Solvers, best first", table(header, rows, numbers=header[1:]))


def _instances(comparison: SolverComparison) -> RenderableType:
    header = ("instance", "variables", "clauses", "encoding s", "best s", "optimum")
    return section("Instances", table(header, map(_instance_row, comparison.contests), numbers=header[1:]))


def _instance_row(contest: Contest) -> tuple[str, ...]:
    size = contest.size
    best = min((outcome.solving_seconds for outcome in contest.outcomes.values() if outcome.solved), default=None)
    answers = ["unsatisfiable" if answer == math.inf else str(answer) for answer in sorted(contest.answers)]
    return (
        size.instance,
        f"{size.variables:,}",
        f"{size.hard_clauses + size.soft_clauses:,}",
        *("-" if seconds is None else f"{seconds:.4f}" for seconds in (size.encoding_seconds, best)),
        " or ".join(answers) or "-",
    )


def _unsolved(comparison: SolverComparison) -> RenderableType | None:
    rows = [
        (contest.size.instance, solver, f"{outcome.status}: {outcome.note}" if outcome.note else outcome.status)
        for contest in comparison.contests
        for solver, outcome in contest.outcomes.items()
        if not outcome.solved
    ]
    return section("Not solved", table(("instance", "solver", "why"), rows)) if rows else None


def _verdict(comparison: SolverComparison) -> RenderableType:
    if disputed := sum(not contest.agreed for contest in comparison.contests):
        return text(f"The solvers disagree on {counted(disputed, 'instance')}.", BAD)
    compared = sum(sum(each.solved for each in contest.outcomes.values()) > 1 for contest in comparison.contests)
    if not compared:
        return text("No instance was solved by two solvers, so no optima were compared.")
    return text(f"All optima agree on the {counted(compared, 'instance')} that several solvers solved.", GOOD)
