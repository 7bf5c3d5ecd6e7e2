"""Work on the next item in a thread while the caller works on this one. zlib and numpy let both run at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from declsat.runtime.processes import usable_cores

Item = TypeVar("Item")


@contextmanager
def read_ahead(items: Iterator[Item]) -> Iterator[Iterator[Item]]:
    """The same items, none of which is None. An error comes in its turn. On leaving, the thread has ended."""
    from concurrent.futures import ThreadPoolExecutor

    def taken() -> Iterator[Item]:
        coming = thread.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = thread.submit(next, items, None)
            yield item

    with ThreadPoolExecutor(1, thread_name_prefix="declsat-reader") as thread:
        yield taken() if usable_cores() > 1 else items
