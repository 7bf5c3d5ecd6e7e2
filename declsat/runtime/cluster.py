"""A connection to a running Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from declsat.errors import OptionError, SolverError, warn

if TYPE_CHECKING:
    from concurrent.futures import Executor

CONNECT_SECONDS = 10


@contextmanager
def dask_executor(address: str | None, *, timeout: float = CONNECT_SECONDS) -> Iterator["Executor | None"]:
    """An executor on the Dask scheduler at `address`, such as `tcp://HOST:8786`. Without an address, None."""
    if address is None:
        yield None
        return
    with _client_silenced(), _connect(address, timeout) as client:
        _check_installations(client, address)
        if not client.nthreads():
            warn(f"the Dask cluster at {address} has no workers yet; the work waits until one joins")
        yield client.get_executor(pure=False)


@contextmanager
def _client_silenced() -> Iterator[None]:
    """The client logs tracebacks when it loses its scheduler, which is reported as an error anyway."""
    import logging

    logger = logging.getLogger("distributed.client")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled


def _connect(address: str, timeout: float) -> Any:
    try:
        import distributed
    except ImportError as error:
        raise OptionError("a scheduler needs Dask: install declsat with its extra 'dask'") from error
    if not address.strip():
        raise OptionError("the scheduler's address is empty; it looks like tcp://HOST:8786")
    client_class: Any = distributed.Client
    try:
        return client_class(address, timeout=timeout, set_as_default=False)
    except ValueError as error:
        raise OptionError(f"{address!r} is not a scheduler's address, such as tcp://HOST:8786: {error}") from error
    except OSError as error:
        raise SolverError(f"no Dask scheduler answered at {address} within {timeout:g} s") from error


def _check_installations(client: Any, address: str) -> None:
    """Work travels as pickled objects, which only the same declsat can read."""
    from importlib import metadata

    def installed() -> str:
        # A local function is sent as code, so it runs where declsat is missing.
        return next((found.version for found in metadata.distributions(name="declsat")), "none")

    ours = metadata.version("declsat")
    versions = {"the scheduler": client.run_on_scheduler(installed), **client.run(installed)}
    for place, theirs in versions.items():
        if theirs != ours:
            raise SolverError(
                f"the Dask cluster at {address} needs declsat {ours} everywhere, but {place} has {theirs}"
            )
