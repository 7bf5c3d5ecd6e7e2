"""Where tasks run: in worker processes on this machine, or on the caller's executor."""

import sys
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import closing
from functools import partial
from typing import Any, Generic

from declsat.errors import OptionError, SolverError
from declsat.runtime.processes import usable_cores
from declsat.runtime.workers import Result, Task, Worker, WorkerDied

_TASKS_PER_WORKER = 2
_POLL_SECONDS = 0.05


class Pool(ABC, Generic[Task, Result]):
    """Applies one function to tasks, `width` at a time."""

    width: int

    @abstractmethod
    def submit(self, task: Task) -> Future[Result]: ...

    def result(self, future: Future[Result]) -> Result:
        return future.result()

    @abstractmethod
    def close(self) -> None:
        """End whatever the pool has started."""


class LocalPool(Pool[Task, Result]):
    """Each thread waits on one worker process, which starts with the thread's first task."""

    def __init__(self, function: Callable[[Task], Result], width: int) -> None:
        self.width = width
        self._function = function
        self._threads = ThreadPoolExecutor(width, thread_name_prefix="declsat-worker")
        self._workers: dict[int, Worker[Task, Result]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, task: Task) -> Future[Result]:
        return self._threads.submit(self._run_with_retry, task)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for worker in list(self._workers.values()):
            worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            worker.close()

    def _run_with_retry(self, task: Task) -> Result:
        try:
            return self._own_worker().call(task)
        except WorkerDied:
            self._workers.pop(threading.get_ident()).close()
        try:
            return self._own_worker().call(task)
        except WorkerDied as death:
            advice = "If memory ran out, use fewer jobs."
            raise SolverError(f"{death.cause}, on the second try of the same work. {advice}") from None

    def _own_worker(self) -> Worker[Task, Result]:
        with self._lock:
            if self._closed:
                raise CancelledError
            if threading.get_ident() not in self._workers:
                self._workers[threading.get_ident()] = Worker(self._function)
            return self._workers[threading.get_ident()]


class BorrowedPool(Pool[Task, Result]):
    """A `concurrent.futures` executor, or a Dask client. It is the caller's, and stays open."""

    def __init__(self, function: Callable[[Task], Result], executor: Any, width: int | None) -> None:
        if hasattr(executor, "get_executor"):
            executor = executor.get_executor(pure=False)
        if not hasattr(executor, "submit"):
            raise OptionError(f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}")
        self.width = width or _width_of(executor)
        self._function = function
        self._executor: Executor = executor

    def submit(self, task: Task) -> Future[Result]:
        try:
            # As one opaque call, since Dask would take lists and tuples among the arguments apart.
            return self._executor.submit(partial(self._function, task))
        except _failures(RuntimeError) as error:
            raise SolverError(f"the executor takes no more work: {error}") from error

    def result(self, future: Future[Result]) -> Result:
        try:
            return future.result()
        except _failures(BrokenExecutor, CancelledError) as error:
            raise SolverError(f"the executor lost a piece of work: {str(error) or 'it was cancelled'}") from error

    def close(self) -> None:
        """Nothing here is ours to end."""


class Dispatcher(Generic[Task, Result]):
    """Keeps a pool busy. Only unfinished tasks count against the bound, so a slow one holds up no other."""

    def __init__(self, pool: Pool[Task, Result], tasks: Iterator[Task]) -> None:
        self._pool, self._tasks = pool, tasks
        self._in_order: deque[Future[Result]] = deque()
        self._unfinished: set[Future[Result]] = set()

    def results(self) -> Generator[Result, None, None]:
        with closing(self):
            while self.advance():
                while self._in_order and self._in_order[0] not in self._unfinished:
                    yield self._pool.result(self._in_order.popleft())

    def advance(self) -> bool:
        """Hand out tasks and wait briefly for one to end. False once every result has been taken."""
        while len(self._unfinished) < self._pool.width * _TASKS_PER_WORKER and self._submit_next():
            pass
        wait(self._unfinished, _POLL_SECONDS, FIRST_COMPLETED)
        # `wait` overlooks a future that was cancelled from outside.
        for future in [future for future in self._unfinished if future.done()]:
            self._unfinished.remove(future)
            self._pool.result(future)  # An error need not wait for its turn.
        return bool(self._in_order)

    @property
    def busy(self) -> bool:
        return bool(self._unfinished)

    def close(self) -> None:
        for future in list(self._unfinished):
            future.cancel()
        self._pool.close()

    def _submit_next(self) -> bool:
        for task in self._tasks:
            future = self._pool.submit(task)
            self._in_order.append(future)
            self._unfinished.add(future)
            return True
        return False


def _width_of(executor: object) -> int:
    """Executors have no public way to tell. A low guess idles workers, and `jobs` overrides it."""
    if (client := getattr(executor, "_client", None)) is not None:
        return max(sum(client.nthreads().values()), usable_cores())
    return getattr(executor, "_max_workers", None) or usable_cores()


def _failures(*standard: type[Exception]) -> tuple[type[Exception], ...]:
    """These, and Dask's own if it is in use."""
    dask = sys.modules.get("distributed")
    return (*standard, dask.KilledWorker, dask.client.ClosedClientError) if dask else standard
