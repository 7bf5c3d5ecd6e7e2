"""Work on the next item in a thread while the caller works on this one. zlib and numpy let both run at once."""

from collections.abc import Iterator
from typing import TypeVar

from declsat.runtime.processes import usable_cores

Item = TypeVar("Item")


def read_ahead(items: Iterator[Item]) -> Iterator[Item]:
    """The same items, none of which is None. An error comes in its turn."""
    from concurrent.futures import ThreadPoolExecutor

    if usable_cores() == 1:
        yield from items
        return
    with ThreadPoolExecutor(1, thread_name_prefix="declsat-reader") as thread:
        coming = thread.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = thread.submit(next, items, None)
            yield item
