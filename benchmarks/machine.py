"""The hardware and the versions that a figure was measured with."""

import platform
import re
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import psutil

from benchmarks.setting import Setting
from declsat.runtime.processes import usable_cores


def describe_machine(setting: Setting) -> str:
    ours = [f"{name} {version(name)}" for name in ("declsat", "python-sat", "numpy")]
    peers = [f"{name} {peer['version']}" for name, peer in setting.peers.items()]
    return (
        f"Hardware: {_processor()}, {usable_cores()} cores, {psutil.virtual_memory().total / 2**30:.0f} GB, "
        f"{platform.system()}. Versions: Python {platform.python_version()}, {', '.join(ours + peers)}."
    )


def _processor() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine()
