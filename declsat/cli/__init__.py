"""The `declsat` command."""

import gc
import os
from collections.abc import Sequence

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status. Without arguments it takes those of the process, and owns that."""
    if arguments is None:
        # Imports and models make many objects and little garbage, and numpy's linear algebra is never used.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        # Worker processes import this module too, and need none of the command.
        from declsat.cli.app import run

        return run(arguments)
    except KeyboardInterrupt:
        return 130
    finally:
        if arguments is None:
            gc.freeze()  # Python would search all that is left for cycles before it exits.
