"""Solvers by name: `rc2`, `rc2:cadical195,exhaust`, `fm`, `external:PROGRAM ARGUMENTS`."""

import os
import shlex
import shutil
from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from typing import Any

from declsat.errors import OptionError, check_choice
from declsat.solvers.interface import Solver
from declsat.solvers.oracle import BACKENDS

DEFAULT_SOLVER = "rc2"

# Each word that may follow the colon, with the field that it sets and the value.
_ORACLES = {name: ("backend", backend) for name, backend in BACKENDS.items()}
_CORE_OPTIONS = {
    prefix + option: (option, not prefix)
    for option in ("minimise", "exhaust", "adapt", "trim")
    for prefix in ("", "no-")
}


def get_solver(solver: str | Solver = DEFAULT_SOLVER) -> Solver:
    """The solver of this name. A Solver passes through."""
    if isinstance(solver, Solver):
        return solver
    if not isinstance(solver, str):
        raise OptionError(f"solver must be a name such as {DEFAULT_SOLVER!r}, or a Solver, not {solver!r}")
    family, _, settings = solver.partition(":")
    family = family.strip().lower()
    check_choice("solver", family, _FAMILIES)
    return _FAMILIES[family](settings)


def _configured(module: str, family: str, words: Mapping[str, tuple[str, object]], settings: str) -> Solver:
    """The module is imported only now, since a run uses one solver and each takes time to load."""
    fields: dict[str, Any] = {}
    for word in settings.lower().replace(",", " ").split():
        check_choice("a setting of this solver", word, words)
        field, value = words[word]
        if fields.setdefault(field, value) != value:
            raise OptionError(f"the solver setting {word!r} contradicts an earlier one in {settings!r}")
    solver: Solver = getattr(import_module(f"declsat.solvers.{module}"), family)(**fields)
    return solver


def _external(command_line: str, header: bool = False) -> Solver:
    from declsat.solvers.external import ExternalSolver

    try:
        words = shlex.split(command_line.replace(os.sep, "/"))
    except ValueError as error:
        raise OptionError(f"cannot read the solver's command {command_line!r}: {str(error).lower()}") from error
    if not words:
        raise OptionError("an external solver needs its command, as in 'external:PROGRAM ARGUMENTS'")
    if shutil.which(words[0]) is None:
        raise OptionError(f"the solver {words[0]!r} is neither an executable file nor on the PATH")
    return ExternalSolver(tuple(words), header)


_FAMILIES: dict[str, Callable[[str], Solver]] = {
    "rc2": partial(_configured, "rc2", "RC2", _ORACLES | _CORE_OPTIONS),
    "rc2-stratified": partial(_configured, "stratified", "StratifiedRC2", _ORACLES | _CORE_OPTIONS),
    "fm": partial(_configured, "fm", "FuMalik", _ORACLES),
    "lsu": partial(_configured, "lsu", "LinearSearch", _ORACLES),
    "external": _external,
    "external-classic": partial(_external, header=True),
}
