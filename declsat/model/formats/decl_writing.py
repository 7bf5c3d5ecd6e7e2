"""Writes a model as tidy .decl text."""

import re
from collections.abc import Iterable, Iterator

from declsat.errors import OutputError
from declsat.model.calendars import Calendar
from declsat.model.conditions import Within
from declsat.model.formats.calendar_lines import calendar_lines
from declsat.model.formats.rule_names import name_lines
from declsat.model.model import Domain, Model, Range
from declsat.model.syntax.printing import name_text, value_text, words_text
from declsat.model.syntax.spans import quote

_STARTS_LIKE_KEYWORD = re.compile(r"(activity|bind|hierarchy|trace|integer|int|float)\s|l[tlf]{2,3}\b", re.IGNORECASE)


def decl_text(model: Model) -> str:
    sections = (
        [f"activity {name_text(name)}" for name in model.declared_activities],
        [
            f"bind {name_text(name)}: {', '.join(map(words_text, keys))}".rstrip()
            for name, keys in model.bindings.items()
        ],
        [f"{_guarded(words_text(key))}: {_domain_text(domain)}" for key, domain in model.domains.items()],
        [line for name, pairs in model.hierarchies.items() for line in _hierarchy_lines(name, pairs)],
        _working_time_lines(model),
        [line for constraint in model for line in (*name_lines(constraint), str(constraint))],
    )
    return "\n".join("".join(f"{line}\n" for line in section) for section in sections if section)


def _working_time_lines(model: Model) -> list[str]:
    """A model that was put together from others may have calendars only in its windows."""
    used = {test.window.calendar for test in model.tests if isinstance(test, Within) and test.window.calendar}
    if len(used) > 1:
        raise OutputError("the constraints have different calendars, but a .decl file has only one.")
    calendar = used.pop() if used else model.calendar
    is_implied = model.calendar is None and calendar == Calendar()
    return [] if calendar is None or is_implied else list(calendar_lines(calendar))


def _guarded(words: str) -> str:
    return quote(words) if _STARTS_LIKE_KEYWORD.match(words) else words


def _domain_text(domain: Domain) -> str:
    if isinstance(domain, Range):
        return f"{'integer' if domain.integer else 'float'} between {domain.low} and {domain.high}"
    return ", ".join(_guarded(value_text(value)) for value in domain.values)


def _hierarchy_lines(name: str, pairs: Iterable[tuple[str, str]]) -> Iterator[str]:
    chains: list[list[str]] = []
    for child, parent in pairs:
        if not chains or chains[-1][-1] != child:
            chains.append([child])
        chains[-1].append(parent)
    return (f"hierarchy {words_text(name)}: {' < '.join(map(words_text, chain))}" for chain in chains)
