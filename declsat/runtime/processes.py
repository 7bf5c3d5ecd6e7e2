"""Cores, memory, and the end of child processes."""

import math
import os
import signal
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import subprocess


def usable_cores() -> int:
    """The cores that this process may use, which in a container are fewer than the machine has."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(cores, math.ceil(int(quota) / int(period)))
    return cores


def keep_freed_memory() -> None:
    """Spare large arrays the cost of fresh pages. glibc hands freed memory back to the system at once, unless a larger
    block was freed before, which it heeds up to 32 MiB. This block is never touched, and elsewhere changes nothing."""
    import numpy as np

    np.empty(2**25 - 2**16, dtype=np.uint8)


def kill_descendants(pid: int) -> None:
    """Kill all that a process has started, such as the real solver behind a wrapper script."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        for descendant in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                descendant.kill()


def kill_tree(process: "subprocess.Popen[Any]") -> None:
    """Kill a child that still runs, with its descendants, and wait for its end."""
    if process.poll() is None:
        kill_descendants(process.pid)
        process.kill()
        process.wait()


def describe_exit(status: int) -> str:
    """How a process ended, as a predicate: "ended with status 1"."""
    if status >= 0:
        return f"ended with status {status}"
    return f"was ended by signal {-status} ({signal.strsignal(-status)})"
