"""Conformance checking: both engines beside Declare4Py and pm4py."""

import json
import re
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from benchmarks.aligning import Violations, align_command, align_in_memory, differences
from benchmarks.measuring import Measured, run_successfully
from benchmarks.page import Page, figure, ratio
from benchmarks.pm4py_words import in_pm4py_words
from benchmarks.setting import PEER_SCRIPTS, Setting
from declsat.log.reading import read_log
from declsat.model.model import Model
from declsat.model.reading import read_model

_WORKLOADS = (
    ("sepsis", "sepsis-d4py-68", "Declare4Py"),
    ("bpic2012", "bpic2012-responses", "Declare4Py"),
    ("sepsis", "sepsis-mined", "pm4py"),
    ("bpic2012", "bpic2012-mined", "pm4py"),
)
_ENGINES = ("maxsat", "relational")
_REPEATS = 5
_BOOLEAN_TEST = re.compile(r"\b(is|=) (true|false)\b")


@dataclass(frozen=True)
class _PeerRun:
    name: str
    load: float
    check: float
    megabytes: float
    violated: Violations


@dataclass(frozen=True)
class _Workload:
    name: str
    model: Model
    in_memory: dict[str, Measured[Violations]]
    commands: dict[str, Measured[Violations]]
    peer: _PeerRun | None


def run(setting: Setting, page: Page) -> None:
    workloads = [_measure(setting, *names) for names in (_WORKLOADS[::2] if setting.quick else _WORKLOADS)]
    page.heading("Checking")
    page.say(
        "With the log in memory. Each call is the first on that log and model in a new process; declsat's time is the "
        f"median of {_REPEATS} such calls, and MaxSAT includes the cross-check. pm4py checks no data, so it gets the "
        "constraints of the control-flow models that it has templates for."
    )
    header = ["model", "constraints", "peer", "peer s", "MaxSAT s", "faster", "relational s", "faster"]
    page.table(header, map(_in_memory_row, workloads))
    page.say(
        "From the file. declsat's time is that of the whole command; the peer's is its load and check, without its "
        "imports. Memory is the peak of all processes together."
    )
    header = ["model", "peer s", "peer MB", "MaxSAT s", "MB", "faster", "relational s", "MB", "faster"]
    page.table(header, map(_command_row, workloads))
    for workload in workloads:
        _compare_verdicts(workload, page)


def _measure(setting: Setting, log_name: str, model_name: str, peer: str) -> _Workload:
    log_path, model_path = setting.log(log_name), setting.model(model_name)
    log, model = read_log(log_path), read_model(model_path)
    with tempfile.TemporaryDirectory() as folder:
        peer_model, python = model_path, setting.peer_python if peer in setting.peers else None
        if peer == "pm4py":
            model = Model(tuple(filter(in_pm4py_words, model)))
            model_path, peer_model, python = Path(folder, "model.decl"), Path(folder, "model.json"), sys.executable
            model.write(model_path)
            peer_model.write_text(json.dumps([in_pm4py_words(constraint) for constraint in model]))
        return _Workload(
            model_name,
            model,
            {engine: align_in_memory(log, model, repeats=_REPEATS, engine=engine) for engine in _ENGINES},
            {engine: align_command(log_path, model_path, "--engine", engine) for engine in _ENGINES},
            _run_peer(python, peer, log_path, peer_model, Path(folder, "peer.json")) if python else None,
        )


def _run_peer(python: str, peer: str, log: Path, model: Path, out: Path) -> _PeerRun:
    measured = run_successfully([python, PEER_SCRIPTS / "check.py", peer, log, model, out])
    return _PeerRun(peer, megabytes=measured.megabytes, **json.loads(out.read_text()))


def _in_memory_row(workload: _Workload) -> list[object]:
    peer = workload.peer
    row = [workload.name, len(workload.model), *((peer.name, figure(peer.check)) if peer else ("not installed", "-"))]
    for ours in workload.in_memory.values():
        row += [figure(ours.seconds), ratio(peer.check, ours.seconds) if peer else "-"]
    return row


def _command_row(workload: _Workload) -> list[str]:
    peer = workload.peer
    row = [workload.name, *((figure(peer.load + peer.check), f"{peer.megabytes:,.0f}") if peer else ("-", "-"))]
    for ours in workload.commands.values():
        faster = ratio(peer.load + peer.check, ours.seconds) if peer else "-"
        row += [figure(ours.seconds), f"{ours.megabytes:,.0f}", faster]
    return row


def _compare_verdicts(workload: _Workload, page: Page) -> None:
    first, *others = (run.value for run in (*workload.in_memory.values(), *workload.commands.values()))
    differing = [position for other in others for position in differences(first, other)]
    peer, compared = workload.peer, len(first) * len(workload.model)
    for position, count in Counter(differences(first, peer.violated) if peer else ()).items():
        constraint = workload.model.constraints[position]
        if peer and peer.name == "Declare4Py" and _BOOLEAN_TEST.search(str(constraint)):
            compared -= len(first)
            page.say(
                f"On {workload.name}, Declare4Py differs in {count:,} cases on the constraint in line "
                f"{constraint.line}, which is left out below. It tests booleans, and Declare4Py's `is true` does not "
                "match the real booleans of an XES log."
            )
        else:
            differing += [position] * count
    by_whom = f"both engines and {peer.name}" if peer else "both engines"
    page.agreement(f"verdicts of {by_whom} on {workload.name}", compared, len(differing))
