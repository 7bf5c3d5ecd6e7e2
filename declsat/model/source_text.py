"""The text of a model file, or why the file is no model."""

import io
import re
from pathlib import Path

from declsat import limits
from declsat.errors import LimitError, ModelError, suggestion
from declsat.model.syntax.spans import excerpt
from declsat.runtime.decoding import decode, stream_chunks
from declsat.runtime.files import LOG_SUFFIXES, expanded


def path_text(file: str) -> str:
    try:
        with open(expanded(file), "rb") as stream:
            return stream_text(stream, file)
    except (OSError, ValueError) as fault:
        raise _unreadable(file, fault) from None


def stream_text(stream: io.IOBase, file: str) -> str:
    if file.lower().endswith(LOG_SUFFIXES):
        raise ModelError(
            "this is named like an event log, not a model. The log comes first and the model second.", file
        )
    data = b""
    for chunk in stream_chunks(stream, file, ModelError):
        if len(data := data + chunk) > limits.MAX_MODEL_BYTES:
            raise LimitError(
                f"the file is above {limits.MAX_MODEL_BYTES // 2**20} MB, which is the limit on a model's size.", file
            )
    if data.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise ModelError("this is a compressed file or an office document, not a model. Save it as plain text.", file)
    text = decode(data, file, ModelError)
    if "\0" in text:
        raise ModelError("this is a binary file, not a model.", file, text.count("\n", 0, text.index("\0")) + 1)
    return text


def _unreadable(file: str, fault: OSError | ValueError) -> ModelError:
    if re.search(r"\n|\[.*\]|^LTLf:", file) and not Path(file).suffix[1:].isalpha():
        return ModelError(f"there is no file {excerpt(file)}. To read a model from text, use parse_model.")
    advice = ""
    if isinstance(fault, FileNotFoundError):
        advice = suggestion(Path(file).name, (each.name for each in Path(file).parent.glob("*")), cutoff=0.8)
    return ModelError(f"cannot read the model: {getattr(fault, 'strerror', None) or fault}.{advice}", file)
