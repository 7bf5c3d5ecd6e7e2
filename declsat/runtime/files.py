"""File names as users type them, and files that are written whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from declsat.errors import OutputError

LOG_SUFFIXES = (".xes", ".xes.gz", ".csv", ".csv.gz", ".tsv", ".parquet", ".xlsx")


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a draft path to write to. It takes the place of `path` only if the block ends well."""
    target = expanded(path)
    try:
        if target.exists() and not target.is_file() and not target.is_dir():
            yield target  # A pipe or a device cannot be replaced.
            return
        target = target.resolve()
        draft = target.with_name(f".{uuid.uuid4().hex[:12]}{target.suffix}")
        try:
            yield draft
            if target.is_file():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(f"cannot write the file: {error.strerror or error}", os.fspath(path)) from error


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with whole_file(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def expanded(name: str | os.PathLike[str]) -> Path:
    """With `~/` as the home folder. Other names that start with `~`, such as Excel's `~$log.xlsx`, stay as they are."""
    text = os.fspath(name)
    return Path(os.path.expanduser(text) if text.startswith("~/") else text)
