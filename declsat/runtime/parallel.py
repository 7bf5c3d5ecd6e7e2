"""Apply a function to a stream of tasks: here, on all cores, or on an executor. The results are the same."""

import operator
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import closing
from contextvars import copy_context
from numbers import Integral
from typing import Generic

from declsat.errors import OptionError
from declsat.runtime.pools import BorrowedPool, LocalPool, Pool
from declsat.runtime.processes import usable_cores
from declsat.runtime.workers import Result, Task

PATIENCE = 0.75
"""Seconds of work after which workers are likely to repay their start."""

_TASKS_PER_WORKER = 2
_POLL_SECONDS = 0.05


def run_tasks(
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    *,
    jobs: int | None = None,
    executor: Executor | None = None,
) -> Generator[Result, None, None]:
    """Yield `function(task)` for each task, in order. Tasks are drawn only as workers come free.

    `jobs=None` starts in this process and moves to all cores once the work proves long. While a long task holds this
    thread, another one draws from `tasks`. `executor` may also be a Dask client; `jobs` then says how wide it is.
    The first error, Ctrl-C or closing the iterator ends all workers.
    """
    check_jobs(jobs)
    if executor is not None:
        return _Dispatcher(BorrowedPool(function, executor, jobs), iter(tasks)).results()
    width = int(jobs or usable_cores())
    if width == 1:
        return (function(task) for task in tasks)
    dispatcher = _Dispatcher(LocalPool(function, width), iter(tasks))
    return dispatcher.results() if jobs else _WarmUp(function, dispatcher).results()


def check_jobs(jobs: object) -> None:
    if jobs is not None and (not isinstance(jobs, Integral) or int(jobs) < 1):
        raise OptionError(f"jobs must be a whole number, 1 or more, not {jobs!r}. Leave it out to use all cores.")


class _Dispatcher(Generic[Task, Result]):
    """Keeps a pool busy. Only unfinished tasks count against the bound, so a slow one holds up no other."""

    def __init__(self, pool: Pool[Task, Result], tasks: Iterator[Task]) -> None:
        self.pool, self.tasks = pool, tasks
        self._in_order: deque[Future[Result]] = deque()
        self._unfinished: set[Future[Result]] = set()

    def results(self) -> Generator[Result, None, None]:
        with closing(self):
            while self.advance():
                while self._in_order and self._in_order[0] not in self._unfinished:
                    yield self.pool.result(self._in_order.popleft())

    def advance(self) -> bool:
        """Hand out tasks and wait briefly for one to end. False once every result has been taken."""
        while len(self._unfinished) < self.pool.width * _TASKS_PER_WORKER and self._submit_next():
            pass
        wait(self._unfinished, _POLL_SECONDS, FIRST_COMPLETED)
        # `wait` overlooks a future that was cancelled from outside.
        for future in [future for future in self._unfinished if future.done()]:
            self._unfinished.remove(future)
            self.pool.result(future)  # An error need not wait for its turn.
        return bool(self._in_order)

    @property
    def busy(self) -> bool:
        return bool(self._unfinished)

    def close(self) -> None:
        for future in list(self._unfinished):
            future.cancel()
        self.pool.close()

    def _submit_next(self) -> bool:
        for task in self.tasks:
            future = self.pool.submit(task)
            self._in_order.append(future)
            self._unfinished.add(future)
            return True
        return False


class _WarmUp(Generic[Task, Result]):
    """Runs tasks in this thread until the work proves long. If that happens in a task, a watchdog starts the pool."""

    def __init__(self, function: Callable[[Task], Result], dispatcher: _Dispatcher[Task, Result]) -> None:
        self._function, self._dispatcher = function, dispatcher
        self._seconds, self._begun = 0.0, 0
        self._running_since: float | None = None
        self._dispatching = threading.Lock()
        self._over = threading.Event()
        self._handed_over = False
        self._failure: BaseException | None = None

    def results(self) -> Generator[Result, None, None]:
        threading.Thread(target=copy_context().run, args=(self._watch,), name="declsat-watchdog", daemon=True).start()
        with closing(self._dispatcher):
            try:
                for task in self._dispatcher.tasks:
                    yield self._run_here(task)
                    if self._handed_over or self._is_long(self._seconds):
                        break
            finally:
                self._over.set()
            if self._failure is not None:
                raise self._failure
            yield from self._dispatcher.results()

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
        left = operator.length_hint(self._dispatcher.tasks, -1)
        return left < 0 or left * seconds / self._begun >= PATIENCE

    def _is_held_up(self) -> bool:
        if (since := self._running_since) is None:
            return False
        running = time.monotonic() - since
        return self._handed_over or running >= PATIENCE or self._is_long(self._seconds + running)

    def _watch(self) -> None:
        while self._failure is None and not self._over.wait(0 if self._dispatcher.busy else _POLL_SECONDS):
            with self._dispatching:
                if self._is_held_up():
                    self._handed_over = True
                    try:
                        self._dispatcher.advance()
                    except BaseException as error:
                        self._failure = error
                elif self._handed_over:
                    return
