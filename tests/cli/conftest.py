import json
import os
import shutil
import signal
import subprocess
import sys
from typing import NamedTuple

import pytest

from declsat.cli import main
from tests.conftest import ROOT


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def words(self):
        return " ".join(self.out.split())


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in its own copy of the examples."""
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    return tmp_path


@pytest.fixture
def declsat(capsys):
    """Runs the command in this process. The first argument is split at spaces, and the others are not."""

    def run(line, *more):
        return Run(main([*line.split(), *more]), *capsys.readouterr())

    return run


@pytest.fixture
def start():
    """Starts the command as a process of its own."""
    started = []

    def popen(line, *, python=(), **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        if os.name == "posix":
            # A test run in the background inherits SIGINT as ignored, and would pass that on.
            streams["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        started.append(subprocess.Popen([sys.executable, *python, "-m", "declsat", *line.split()], **streams))
        return started[-1]

    yield popen
    for process in started:
        with process:
            process.kill()
