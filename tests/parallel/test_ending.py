"""A script with no `__main__` guard runs endless tasks, and is ended from outside."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends signals")

SCRIPT = """
import signal, subprocess, sys
from declsat.runtime import parallel

def start_a_program_and_spin(_):
    subprocess.Popen(["sleep", "600"])
    while True:
        pass

signal.signal(signal.SIGINT, signal.default_int_handler)
parallel.PATIENCE, parallel.usable_cores = 0.05, lambda: 2
print("started")
try:
    list(parallel.run_tasks(start_a_program_and_spin, range(9), jobs={jobs}))
except KeyboardInterrupt:
    sys.exit(130)
"""


def start(tmp_path, jobs, descendants):
    (tmp_path / "script.py").write_text(SCRIPT.format(jobs=jobs))
    script = psutil.Popen(
        [sys.executable, "-u", tmp_path / "script.py"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    )
    wait_until(lambda: len(script.children(recursive=True)) >= descendants)
    return script, script.children(recursive=True)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(("jobs", "descendants"), [(2, 1), (2, 4), (None, 5)], ids=["starting", "working", "automatic"])
def test_ctrl_c_ends_everything_quietly(tmp_path, jobs, descendants):
    script, started = start(tmp_path, jobs, descendants)
    os.killpg(script.pid, signal.SIGINT)
    assert script.communicate(timeout=60)[0] == b"started\n"
    assert script.returncode == 130
    wait_until(lambda: all(map(has_ended, started)))


@pytest.mark.parametrize("descendants", [1, 4], ids=["starting", "working"])
def test_a_killed_parent_leaves_nothing_behind(tmp_path, descendants):
    script, started = start(tmp_path, 2, descendants)
    script.kill()
    assert script.communicate(timeout=60)[0] == b"started\n"
    wait_until(lambda: all(map(has_ended, started)))
