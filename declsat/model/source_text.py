"""The text of a model file, or why the file is no model."""

import codecs
import io
import re
from itertools import chain
from pathlib import Path

from declsat import limits
from declsat.errors import LimitError, ModelError, suggestion
from declsat.model.formats.minerful_csv import looks_like_minerful_csv
from declsat.model.syntax.spans import composed, excerpt
from declsat.runtime.decoding import decode_chunks, detect_encoding, stream_chunks, xml_encoding
from declsat.runtime.files import LOG_SUFFIXES, expanded

_HEAD = 2000
_ADVICE = "Name the file's encoding with --model-encoding (encoding= in read_model), or save it as UTF-8."


def path_text(file: str, encoding: str | None) -> str:
    try:
        with open(expanded(file), "rb") as stream:
            return stream_text(stream, file, encoding)
    except (OSError, ValueError) as fault:
        raise _unreadable(file, fault) from None


def stream_text(stream: io.IOBase, file: str, encoding: str | None) -> str:
    chunks = stream_chunks(stream, file, ModelError)
    data = next(chunks, b"")
    head = data[:_HEAD].replace(b"\0", b"").decode("ascii", "ignore")
    if file.lower().endswith(LOG_SUFFIXES) and not looks_like_minerful_csv(head):
        raise ModelError(
            "this is named like an event log, not a model. The log comes first and the model second.", file
        )
    for chunk in chain([b""], chunks):
        if len(data := data + chunk) > limits.MAX_MODEL_BYTES:
            raise LimitError(
                f"the file is above {limits.MAX_MODEL_BYTES // 2**20} MB, which is the limit on a model's size.", file
            )
    if data.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise ModelError("this is a compressed file or an office document, not a model. Save it as plain text.", file)
    if data.startswith(codecs.BOM_UTF8):
        encoding = "utf-8"
    elif data.lstrip().startswith(b"<?xml"):
        encoding = encoding or xml_encoding(data)
    encoding = encoding or detect_encoding([data], file, f"Is that wrong? {_ADVICE}")
    text = composed("".join(decode_chunks([data], encoding, file, ModelError, _ADVICE)))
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
