"""A progress bar on standard error: only on a terminal, and only once the work has proved long."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from declsat.runtime.progress import Progress

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.1


@contextmanager
def progress_bar(label: str) -> Iterator[Progress | None]:
    """Yield what the library's calls take as `progress`."""
    if not sys.stderr.isatty():
        yield None
        return
    bar = _Bar(label)
    bar.start()
    try:
        yield bar.report
    finally:
        bar.finished.set()
        bar.join()


class _Bar(threading.Thread):
    """Draws from its own thread, so that it also moves while a file is read or one hard trace is solved."""

    def __init__(self, label: str) -> None:
        super().__init__(daemon=True)
        self.label = label
        self.finished = threading.Event()
        self.done = 0
        self.total: int | None = None

    def report(self, done: int, total: int | None) -> None:
        self.done, self.total = done, total

    def run(self) -> None:
        if self.finished.wait(_QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        columns = (TextColumn(self.label), BarColumn(), TextColumn("{task.description}"), TimeElapsedColumn())
        console = Console(stderr=True, markup=False, emoji=False, highlight=False)
        with Progress(*columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False) as bar:
            task = bar.add_task("", total=None)
            while not self.finished.wait(_REDRAW_SECONDS):
                bar.update(task, description=self._count(), completed=self.done, total=self.total, refresh=True)

    def _count(self) -> str:
        if self.total is not None:
            return f"{self.done:,} of {self.total:,}"
        return f"{self.done:,}" if self.done else ""
