"""Parsing JSON, as whole documents or as one value on each line."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from declsat import limits
from declsat.errors import LimitError, LogError
from declsat.log.formats.notes import Notes
from declsat.log.formats.tabular.row_faults import RowFaults

_SPACE = re.compile(r"\s*")


class JsonParser:
    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self._decoder = json.JSONDecoder(object_pairs_hook=self._object, strict=False)

    def documents(self, text: str) -> list[Any]:
        """The values that follow one another in the text. Most files have one."""
        values, position = [], 0
        try:
            while (position := _SPACE.match(text, position).end()) < len(text):  # type: ignore[union-attr]
                value, position = self._decoder.raw_decode(text, position)
                values.append(value)
        except json.JSONDecodeError as fault:
            is_cut_off = fault.pos >= len(text.rstrip()) or fault.msg.startswith("Unterminated")
            cause = "the file is cut off" if is_cut_off else _cause(fault)
            raise LogError(cause, self._notes.source, fault.lineno, fault.colno) from None
        except ValueError as fault:
            raise LogError(_cause(fault), self._notes.source) from None
        except RecursionError:
            raise LimitError(_too_deep(), self._notes.source) from None
        return values

    def lines(self, lines: Iterable[str], first: int, faults: RowFaults) -> Iterator[tuple[int, Any]]:
        """The value on each line that is not empty, with the number of the line. That of the first is `first`."""
        for number, line in enumerate(lines, first):
            try:
                if not line.isspace():
                    yield number, self._decoder.decode(line)
            except ValueError as fault:
                faults.reject([number], _cause(fault))
            except RecursionError:
                faults.reject([number], _too_deep(), LimitError)

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            key = next((key for key, value in pairs if value is not members[key]), pairs[0][0])
            self._notes.count(
                "an object has a key twice, and only its last value is read", 1, "object", f"with {key!r}"
            )
        return members


def _cause(fault: ValueError) -> str:
    if isinstance(fault, json.JSONDecodeError):
        return f"the JSON is malformed: {fault.msg[0].lower()}{fault.msg[1:].removesuffix(' at')}"
    return "a number has too many digits"


def _too_deep() -> str:
    return f"the JSON is nested deeper than the limit of {limits.MAX_NESTING} levels"
