"""A Python process that applies one function to the tasks it is sent.

Unlike those of `multiprocessing`, it never runs the caller's main script again, is out of reach of the terminal's
Ctrl-C, which is the parent's to handle, and ends with all that it started as soon as the parent is gone.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, Generic, TypeVar

from declsat.errors import SolverError
from declsat.runtime.processes import describe_exit, kill_descendants, kill_tree

Task = TypeVar("Task")
Result = TypeVar("Result")

_START = "import sys; sys.path[:] = sys.argv[1:]; from declsat.runtime.workers import serve; serve()"
_LENGTH_BYTES = 8


class WorkerDied(SolverError):
    """The process ended before it answered."""


class Worker(Generic[Task, Result]):
    """The function is sent once, so what it caches lasts from task to task."""

    def __init__(self, function: Callable[[Task], Result]) -> None:
        self._unsent = [_pickled(function)]
        self._killed = False
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def call(self, task: Task) -> Result:
        """Return, raise and warn as the function does."""
        assert self.process.stdin is not None and self.process.stdout is not None
        messages, self._unsent = [*self._unsent, _pickled(task)], []
        try:
            for message in messages:
                _send(self.process.stdin, message)
            answer = _receive(self.process.stdout)
        except (OSError, EOFError):
            raise WorkerDied(f"a worker process {describe_exit(self.process.wait())}") from None
        result: Result
        result, error, warned = pickle.loads(answer)
        for warning in warned:
            warnings.warn(warning, stacklevel=2)
        if error is not None:
            raise error
        return result

    def kill(self) -> None:
        """End the process. Any thread may do so; a call under way then raises WorkerDied."""
        if hasattr(os, "killpg") and not self._killed:
            self._killed = True
            # The group also holds what a dead worker has left running.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
        kill_tree(self.process)

    def close(self) -> None:
        self.kill()
        with suppress(OSError):
            self.process.__exit__(None, None, None)


def serve() -> None:
    """The worker's side."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A stray print must not get among the answers.
    # On Windows, importing numpy hangs while a thread waits on standard input, so the pipe moves off it.
    messages = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(messages, inbox), daemon=True).start()
    function = pickle.loads(inbox.get())
    with suppress(BrokenPipeError):
        while True:
            _send(answers, _answer(function, inbox.get()))
    os._exit(0)


def _listen(messages: IO[bytes], inbox: queue.SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent ends, however it ends."""
    with suppress(EOFError):
        while True:
            inbox.put(_receive(messages))
    try:
        kill_descendants(os.getpid())
    finally:
        os._exit(0)


def _answer(function: Callable[[Any], object], task: bytes) -> bytes:
    result = failure = None
    with warnings.catch_warnings(record=True) as caught:
        try:
            result = function(pickle.loads(task))
        except Exception as error:
            error.add_note(f"In a worker process:\n{''.join(traceback.format_tb(error.__traceback__))}")
            failure = error
    return _pickled((result, failure, [warning.message for warning in caught]))


def _pickled(message: object) -> bytes:
    import cloudpickle  # Most commands start no worker, and need not wait for this import.

    return bytes(cloudpickle.dumps(message))


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(_LENGTH_BYTES))
    pipe.write(message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    return _read(pipe, int.from_bytes(_read(pipe, _LENGTH_BYTES)))


def _read(pipe: IO[bytes], size: int) -> bytes:
    data = pipe.read(size)
    if len(data) < size:
        raise EOFError
    return data
