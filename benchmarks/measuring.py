"""Time and peak memory. All that is measured runs in a new process, so no cache is warm."""

import os
import resource
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from operator import call
from pathlib import Path
from typing import Generic, TypeVar

from benchmarks.setting import Unavailable
from declsat.bench.memory import tree_memory
from declsat.runtime.processes import kill_descendants, kill_tree
from declsat.runtime.workers import Worker

Value = TypeVar("Value")

_POLL_SECONDS = 0.1
_RUSAGE_UNITS_PER_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


@dataclass(frozen=True)
class Measured(Generic[Value]):
    value: Value
    seconds: float
    megabytes: float = 0.0
    """The peaks of the process and of its workers, added up."""


def timed(function: Callable[[], Value]) -> Measured[Value]:
    started = time.perf_counter()
    value = function()
    return Measured(value, time.perf_counter() - started)


def in_new_process(function: Callable[[], Measured[Value]]) -> Measured[Value]:
    """The function says itself which part of its work is timed."""
    worker: Worker[Callable[[], Measured[Value]], Measured[Value]] = Worker(call)
    with closing(worker), _watching(worker.process.pid) as peaks:
        measured = worker.call(function)
    return Measured(measured.value, measured.seconds, max(peaks))


def median(runs: Sequence[Measured[Value]]) -> Measured[Value]:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def median_of(repeats: int, measure: Callable[[], Measured[Value]]) -> Measured[Value]:
    return median([measure() for _ in range(repeats)])


def run_command(
    command: Sequence[str | Path], *, folder: Path | None = None, timeout: float | None = None
) -> Measured[subprocess.CompletedProcess[str]]:
    """The time from start to exit. Standard error is joined to standard output."""
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=subprocess.STDOUT)
        stopper = threading.Timer(timeout or threading.TIMEOUT_MAX, _stop, [process])
        stopper.start()
        try:
            with _watching(process.pid) as peaks:
                _, status, usage = os.wait4(process.pid, 0)
                seconds = time.perf_counter() - started
        finally:
            stopper.cancel()
            kill_tree(process)
        # The system's own figure misses no spike, but it is the child's only if it is above the parent's.
        if usage.ru_maxrss > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss:
            peaks.append(usage.ru_maxrss / _RUSAGE_UNITS_PER_MEGABYTE)
        output.seek(0)
        finished = subprocess.CompletedProcess(command, os.waitstatus_to_exitcode(status), output.read())
    return Measured(finished, seconds, max(peaks))


def run_successfully(command: Sequence[str | Path]) -> Measured[subprocess.CompletedProcess[str]]:
    measured = run_command(command)
    if measured.value.returncode:
        raise Unavailable(f"{' '.join(map(str, command))} failed: {measured.value.stdout.strip()[-1000:]}")
    return measured


def _stop(process: subprocess.Popen[bytes]) -> None:
    kill_descendants(process.pid)
    os.kill(process.pid, signal.SIGKILL)


@contextmanager
def _watching(pid: int) -> Iterator[list[float]]:
    peaks, over = [0.0], threading.Event()

    def watch() -> None:
        while not over.wait(_POLL_SECONDS):
            peaks.append(tree_memory(pid))
        peaks.append(tree_memory(pid))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peaks
    finally:
        over.set()
        watcher.join()
