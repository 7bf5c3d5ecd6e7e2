"""`align`, measured as a library call and as a whole command."""

import json
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from benchmarks.measuring import Measured, in_new_process, median_of, run_successfully, timed
from declsat.checking.alignment import align
from declsat.log.log import Log
from declsat.model.model import Model
from declsat.model.reading import parse_model

Violations: TypeAlias = list[list[int]]
"""For each trace, the positions of the constraints that it violates."""


def align_in_memory(log: Log, model: Model, *, repeats: int = 1, **options: Any) -> Measured[Violations]:
    """The median of the first calls of so many new processes."""
    return median_of(repeats, lambda: in_new_process(partial(_align, log, model, options)))


def align_command(log: Path, model: Path, *flags: str) -> Measured[Violations]:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "result.json")
        measured = run_successfully([sys.executable, "-m", "declsat", "align", log, model, "-o", out, *flags])
        return Measured(_violations(json.loads(out.read_text())), measured.seconds, measured.megabytes)


def differences(ours: Violations, theirs: Violations) -> list[int]:
    """The constraint of each verdict that differs."""
    return [position for one, other in zip(ours, theirs, strict=True) for position in set(one) ^ set(other)]


def _align(log: Log, model: Model, options: dict[str, Any]) -> Measured[Violations]:
    align([["a"]], parse_model("Init[a]"), **options)  # Solvers are imported on need, and imports are not timed.
    measured = timed(partial(align, log, model, **options))
    return Measured(_violations(measured.value.to_dict()), measured.seconds)


def _violations(document: dict[str, Any]) -> Violations:
    return [trace["violated"] for trace in document["traces"]]
