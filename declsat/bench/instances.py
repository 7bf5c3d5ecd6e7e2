"""The problems that solvers are compared on: from a log and a model, or from WCNF files."""

import re
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, count
from pathlib import Path

import numpy as np

from declsat.checking.encoding import encode
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.costs import Costs
from declsat.edits.survey import LogSurvey
from declsat.engines.cegar import final_problem
from declsat.errors import OptionError, OutputError
from declsat.log.log import Log
from declsat.model.model import Model
from declsat.relational.evaluator import evaluate
from declsat.repairing.sharing import equivalent_traces
from declsat.solvers.interface import Problem
from declsat.solvers.wcnf import read_wcnf, write_wcnf

_LONGEST_FILE_STEM = 100
_SECONDS_PER_CASE = 10


@dataclass(frozen=True)
class Instance:
    name: str
    problem: Problem
    encoding_seconds: float | None = None
    """None for a file, which came encoded."""


def _repair_problems(log: Log, model: Model) -> Iterator[tuple[str, Problem]]:
    """For each distinct deviating trace, its case and the last MaxSAT problem of its refinement loop."""
    survey = LogSurvey(log, model, model.value_order())
    compiled = CompiledModel(survey.problem(Costs.of([constraint.weight for constraint in model])))
    deviating = np.flatnonzero(~evaluate(log, model).holds.all(axis=1)).tolist()
    for trace, *_ in equivalent_traces(survey, deviating):
        yield log.cases[trace], final_problem(compiled, survey.case(trace), _SECONDS_PER_CASE)


def from_log(log: Log, model: Model, task: str) -> Iterator[Instance]:
    """For `align`, one instance per case. For `repair`, one per distinct case that deviates."""
    aligned = ((trace.case, encode(trace, model).problem) for trace in log)
    started = time.perf_counter()
    for case, problem in aligned if task == "align" else _repair_problems(log, model):
        yield Instance(f"{task}-{case}", problem, time.perf_counter() - started)
        started = time.perf_counter()


def is_wcnf(path: Path) -> bool:
    return ".wcnf" in [suffix.lower() for suffix in path.suffixes[-2:]]


def wcnf_files(paths: Iterable[Path]) -> Iterator[Path]:
    """A folder stands for the WCNF files in it."""
    for path in paths:
        if not path.is_dir():
            yield path
        elif inside := sorted(filter(is_wcnf, path.iterdir())):
            yield from inside
        else:
            raise OptionError("the folder holds no .wcnf file", str(path))


def from_files(files: list[Path]) -> Iterator[Instance]:
    """All are read once beforehand, so that a faulty file is refused before the long runs and not after them."""
    for file in files[1:]:
        read_wcnf(file)
    return (Instance(file.name, read_wcnf(file)) for file in files)


def distinctly_named(instances: Iterable[Instance]) -> Iterator[Instance]:
    """Cases, and files of different folders, may share a name."""
    taken: set[str] = set()
    for instance in instances:
        yield replace(instance, name=_unused(instance.name, taken))


def exported(instances: Iterable[Instance], folder: Path) -> Iterator[Instance]:
    """Write each instance into the folder as it passes."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"cannot make the folder: {error.strerror}", str(folder)) from error
    taken: set[str] = set()
    for instance in instances:
        stem = re.sub(r"[^a-z0-9_.-]+", "_", instance.name.lower().partition(".wcnf")[0])[:_LONGEST_FILE_STEM]
        write_wcnf(instance.problem, folder / f"{_unused(stem, taken)}.wcnf", [instance.name])
        yield instance


def _unused(name: str, taken: set[str]) -> str:
    candidates = chain([name], (f"{name}-{number}" for number in count(2)))
    chosen = next(candidate for candidate in candidates if candidate not in taken)
    taken.add(chosen)
    return chosen
