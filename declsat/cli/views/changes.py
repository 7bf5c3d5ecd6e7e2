"""The changes of a stream as JSON Lines, each written as soon as it is known."""

import json
import sys
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from pathlib import Path

from declsat.cli.streams import print_verbatim
from declsat.errors import OutputError
from declsat.model.model import Model
from declsat.monitoring.changes import Change, StateChange
from declsat.runtime.files import expanded


def write_changes(changes: Iterable[Sequence[Change]], model: Model, path: Path | None) -> None:
    """It ends with the input, or when the reader of standard output has left."""
    # All that follows a constraint's number is the same in each of its lines.
    about = [json.dumps({"rule": str(each), "name": each.name, "description": each.description})[1:] for each in model]
    try:
        with nullcontext(sys.stdout) if path is None else expanded(path).open("w", encoding="utf-8") as file:
            for some in changes:
                file.write("".join([_line(change, about) for change in some]))
                file.flush()
    except BrokenPipeError:
        print_verbatim(["\n"])  # It closes standard output, so that Python does not flush in vain on exit.
    except OSError as error:
        raise OutputError(
            f"cannot write the changes: {error.strerror or error}", str(path) if path else None
        ) from error


def _line(change: Change, about: Sequence[str]) -> str:
    record = json.dumps(change._asdict() | {"time": change.time and change.time.isoformat()})
    return f"{record[:-1]}, {about[change.constraint]}\n" if isinstance(change, StateChange) else f"{record}\n"
