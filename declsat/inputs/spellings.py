"""Text in conditions that no event has, and that looks meant for something else.

A rule may well name a value that never occurs, so absence alone is no cause for a warning.
"""

from collections.abc import Collection, Iterator

from declsat.errors import suggestion
from declsat.log.events import CASE_PREFIX
from declsat.log.log import Log
from declsat.model.conditions import Attribute, Comparison, Constant, Membership, Test
from declsat.model.model import Model


class Spellings:
    """How a log spells the text that a model compares its keys with."""

    def __init__(self, model: Model) -> None:
        self._members = {member for pairs in model.hierarchies.values() for pair in pairs for member in pair}
        self._wanted: dict[str, dict[str, None]] = {}
        for key, text in (pair for test in model.tests for pair in _compared_texts(test)):
            self._wanted.setdefault(key, {})[text] = None
        self._seen: dict[str, set[str]] = {key: set() for key in self._wanted}
        """For each key, its values that are hierarchy members, or wanted but for letter case and padding."""

    def add(self, log: Log) -> None:
        for key, texts in self._wanted.items():
            alike = set(map(_loosely, texts))
            columns = (log.event_columns.get(key), log.case_columns.get(key.removeprefix(CASE_PREFIX)))
            values = (value for column in columns if column for value in column.values if isinstance(value, str))
            self._seen[key].update(value for value in values if value in self._members or _loosely(value) in alike)

    def cautions(self, keys: Collection[str]) -> Iterator[str]:
        for key, texts in self._wanted.items():
            for text in texts:
                if key in keys and text not in self._seen[key] and (advice := self._advice(key, text, keys)):
                    yield f"the model's value {text!r} never occurs under {key!r} in the log.{advice}"

    def _advice(self, key: str, text: str, keys: Collection[str]) -> str:
        seen = self._seen[key]
        if alike := sorted(value for value in seen if _loosely(value) == _loosely(text)):
            return f" Did you mean {alike[0]!r}?"
        if text in self._members:
            return ""
        if text in keys:
            return f" A key has that name; to read it, write A.{text} or T.{text}, or .{text} in a formula."
        return suggestion(text, sorted(self._members), cutoff=0.8) if seen & self._members else ""


def _loosely(text: str) -> str:
    return text.strip().casefold()


def _compared_texts(test: Test) -> list[tuple[str, str]]:
    match test:
        case Comparison(Attribute(_, key), _, Constant(str(text))) | Comparison(
            Constant(str(text)), _, Attribute(_, key)
        ):
            return [(key, text)]
        case Membership(Attribute(_, key), members):
            return [(key, member.value) for member in members if isinstance(member.value, str)]
    return []
