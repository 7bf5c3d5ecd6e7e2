"""Text in conditions that no event has, and that looks meant for something else.

A rule may well name a value that never occurs, so absence alone is no cause for a warning.
"""

import re
from collections.abc import Collection, Iterator
from itertools import islice

from declsat.errors import suggestion
from declsat.inputs.keys import loosely
from declsat.log.events import CASE_PREFIX
from declsat.log.log import Log
from declsat.model.conditions import Attribute, Comparison, Constant, Membership, Test
from declsat.model.model import Model

# Values kept per key as candidates for a near miss. Past this, a key holds identifiers.
_MOST_CANDIDATES = 5_000
_MOST_LISTED = 3


class Spellings:
    """How a log spells the text that a model compares its keys with."""

    def __init__(self, model: Model) -> None:
        self._members = {member for pairs in model.hierarchies.values() for pair in pairs for member in pair}
        self._wanted = compared_texts(model)
        self._seen: dict[str, set[str]] = {key: set() for key in self._wanted}

    def add(self, log: Log) -> None:
        for key, texts in self._wanted.items():
            wanted, seen, values = set(map(loosely, texts)), self._seen[key], texts_under(log, key)
            seen.update(islice(values, max(0, _MOST_CANDIDATES - len(seen))))
            seen.update(value for value in values if value in self._members or loosely(value) in wanted)

    def cautions(self, keys: Collection[str]) -> Iterator[str]:
        absent = [(key, text) for key, texts in self._wanted.items() for text in texts if text not in self._seen[key]]
        found = [
            f"the model's value {text!r} never occurs under {key!r} in the log.{advice}"
            for key, text in absent
            if key in keys and (advice := self._advice(key, text, keys))
        ]
        if found:
            more = f" {len(found) - _MOST_LISTED:,} more are like these." if len(found) > _MOST_LISTED else ""
            yield " Also, ".join(found[:_MOST_LISTED]) + more

    def _advice(self, key: str, text: str, keys: Collection[str]) -> str:
        seen = self._seen[key]
        if fitting := sorted(value for value in seen if loosely(value) == loosely(text)):
            return f" Did you mean {fitting[0]!r}?"
        if text in self._members:
            return ""
        if text in keys:
            return f" A key has that name; to read it, write A.{text} or T.{text}, or .{text} in a formula."
        # Codes that differ in their digits are different codes, and so are two values that the model tells apart.
        others = (seen | self._members if seen & self._members else seen) - self._wanted[key].keys()
        return suggestion(text, sorted(value for value in others if _digits(value) == _digits(text)), cutoff=0.8)


def compared_texts(model: Model) -> dict[str, dict[str, None]]:
    """By key, the texts that it is compared with."""
    texts: dict[str, dict[str, None]] = {}
    for key, text in (pair for test in model.tests for pair in _compared_in(test)):
        texts.setdefault(key, {})[text] = None
    return texts


def texts_under(log: Log, key: str) -> list[str]:
    columns = (log.event_columns.get(key), log.case_columns.get(key.removeprefix(CASE_PREFIX)))
    return [value for column in columns if column for value in column.values if isinstance(value, str)]


def _digits(text: str) -> list[str]:
    return re.findall(r"\d+", text)


def _compared_in(test: Test) -> list[tuple[str, str]]:
    match test:
        case Comparison(Attribute(_, key), _, Constant(str(text))) | Comparison(
            Constant(str(text)), _, Attribute(_, key)
        ):
            return [(key, text)]
        case Membership(Attribute(_, key), members):
            return [(key, member.value) for member in members if isinstance(member.value, str)]
    return []
