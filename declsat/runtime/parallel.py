"""Apply a function to a stream of tasks: here, on all cores, or on an executor. The results are the same."""

import operator
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextvars import copy_context
from functools import partial
from numbers import Integral
from typing import TYPE_CHECKING, Generic, TypeVar

from declsat.errors import OptionError
from declsat.runtime.processes import usable_cores

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from declsat.runtime.pools import Dispatcher

Task = TypeVar("Task")
Result = TypeVar("Result")

PATIENCE = 0.75
"""Seconds of work after which workers are likely to repay their start."""

_WATCH_SECONDS = 0.05


def run_tasks(
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    *,
    jobs: int | None = None,
    executor: "Executor | None" = None,
) -> Generator[Result, None, None]:
    """Yield `function(task)` for each task, in order. Tasks are drawn only as workers come free.

    `jobs=None` starts in this process and moves to all cores once the work proves long. While a long task holds this
    thread, another one draws from `tasks`. `executor` may also be a Dask client; `jobs` then says how wide it is.
    The first error, Ctrl-C or closing the iterator ends all workers.
    """
    check_jobs(jobs)
    if executor is None and (jobs or usable_cores()) == 1:
        return (function(task) for task in tasks)
    start = partial(_dispatcher, function, stream := iter(tasks), jobs, executor)
    return start().results() if jobs or executor is not None else _WarmUp(function, stream, start).results()


def _dispatcher(
    function: Callable[[Task], Result], tasks: Iterator[Task], jobs: int | None, executor: "Executor | None"
) -> "Dispatcher[Task, Result]":
    from declsat.runtime.pools import BorrowedPool, Dispatcher, LocalPool  # Short work never needs them.

    if executor is not None:
        return Dispatcher(BorrowedPool(function, executor, jobs), tasks)
    return Dispatcher(LocalPool(function, int(jobs or usable_cores())), tasks)


def check_jobs(jobs: object) -> None:
    if jobs is not None and (not isinstance(jobs, Integral) or int(jobs) < 1):
        raise OptionError(f"jobs must be a whole number, 1 or more, not {jobs!r}. Leave it out to use all cores.")


class _WarmUp(Generic[Task, Result]):
    """Runs tasks in this thread until the work proves long. If that happens in a task, a watchdog starts the pool."""

    def __init__(
        self, function: Callable[[Task], Result], tasks: Iterator[Task], start: "Callable[[], Dispatcher[Task, Result]]"
    ) -> None:
        self._function, self._tasks, self._start = function, tasks, start
        self._dispatcher: Dispatcher[Task, Result] | None = None
        self._seconds, self._begun = 0.0, 0
        self._running_since: float | None = None
        self._dispatching = threading.Lock()
        self._over = threading.Event()
        self._failure: BaseException | None = None

    def results(self) -> Generator[Result, None, None]:
        threading.Thread(target=copy_context().run, args=(self._watch,), name="declsat-watchdog", daemon=True).start()
        try:
            for task in self._tasks:
                yield self._run_here(task)
                if self._failure is not None:
                    raise self._failure
                if self._dispatcher or self._is_long(self._seconds):
                    self._over.set()
                    self._dispatcher = self._dispatcher or self._start()
                    yield from self._dispatcher.results()
                    return
        finally:
            self._over.set()
            if self._dispatcher:
                self._dispatcher.close()

    def _run_here(self, task: Task) -> Result:
        self._begun += 1
        self._running_since = started = time.monotonic()
        try:
            result = self._function(task)
        finally:
            self._running_since = None
        self._seconds += time.monotonic() - started
        with self._dispatching:  # The watchdog may be in the middle of a step.
            return result

    def _is_long(self, seconds: float) -> bool:
        """Enough work is done, and if the number of tasks is known, as much is likely still to come."""
        if seconds < PATIENCE:
            return False
        left = operator.length_hint(self._tasks, -1)
        return left < 0 or left * seconds / self._begun >= PATIENCE

    def _is_held_up(self) -> bool:
        if (since := self._running_since) is None:
            return False
        running = time.monotonic() - since
        return self._dispatcher is not None or running >= PATIENCE or self._is_long(self._seconds + running)

    def _is_busy(self) -> bool:
        return self._dispatcher is not None and self._dispatcher.busy

    def _watch(self) -> None:
        while self._failure is None and not self._over.wait(0 if self._is_busy() else _WATCH_SECONDS):
            with self._dispatching:
                if self._is_held_up():
                    try:
                        self._dispatcher = self._dispatcher or self._start()
                        if not self._over.is_set():  # Ctrl-C may have come before there was a pool to close.
                            self._dispatcher.advance()
                    except BaseException as error:
                        self._failure = error
                elif self._dispatcher:
                    return
