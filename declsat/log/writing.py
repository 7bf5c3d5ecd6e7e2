"""Writing a log in the format that the file's name asks for."""

import gzip
import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from declsat.errors import OutputError
from declsat.log.formats.tabular.writers import delimited_text, write_parquet, write_workbook
from declsat.log.formats.xes.writer import xes_text
from declsat.log.log import Log
from declsat.runtime.files import whole_file

_Text = Callable[[Log, str], Iterable[str]]
_Writer = Callable[[Log, Path, str], None]


def _write_text(text: _Text, log: Log, draft: Path, file: str) -> None:
    is_packed = file.lower().endswith(".gz")
    # Without a name and a time in its header, the same log gives the same bytes.
    with draft.open("wb") as raw, gzip.GzipFile("", "wb", 6, raw, mtime=0) if is_packed else raw as stream:
        stream.writelines(part.encode() for part in text(log, file))


_TEXTS: dict[str, _Text] = {
    ".xes": xes_text,
    ".csv": partial(delimited_text, separator=","),
    ".tsv": partial(delimited_text, separator="\t"),
}
_WRITERS: dict[str, _Writer] = {
    **{suffix + packing: partial(_write_text, text) for packing in ("", ".gz") for suffix, text in _TEXTS.items()},
    ".parquet": write_parquet,
    ".xlsx": write_workbook,
}


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a name that asks for no known format."""
    _writer(os.fspath(path))


def write_log(log: Log, path: str | os.PathLike[str]) -> None:
    file = os.fspath(path)
    writer = _writer(file)
    with whole_file(path) as draft:
        try:
            writer(log, draft, file)
        except ValueError as fault:  # The format cannot hold one of the values.
            raise OutputError(f"cannot write the log: {fault}", file) from None


def _writer(file: str) -> _Writer:
    for suffix, writer in _WRITERS.items():
        if file.lower().endswith(suffix):
            return writer
    raise OutputError(f"the name of a log file must end in one of {', '.join(_WRITERS)}", file)
