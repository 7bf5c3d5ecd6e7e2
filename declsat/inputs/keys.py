"""The keys that a log has, and a model's keys in the log's own spelling."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from declsat.errors import warn
from declsat.log.columns import ABSENT
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.log.log import NO_TIME, Log
from declsat.model.conditions import Aggregate, Attribute, Condition, map_operands
from declsat.model.constraints import map_conditions
from declsat.model.model import Model


def keys_in(log: Log) -> dict[str, None]:
    """Every key under which a condition finds a value on some event, as an ordered set."""
    keys = [NAME_KEY, CASE_PREFIX + NAME_KEY]
    for prefixes, columns in (([""], log.event_columns), (["", CASE_PREFIX], log.case_columns)):
        filled = [key for key, column in columns.items() if column.codes.max(initial=ABSENT) != ABSENT]
        keys += [prefix + key for key in filled for prefix in prefixes]
    return dict.fromkeys([*keys, TIME_KEY] if log.times.max(initial=NO_TIME) != NO_TIME else keys)


def loosely(text: str) -> str:
    """Without letter case and outer spaces, and with each run of spaces inside, of any kind, as one."""
    return " ".join(text.casefold().split())


def alike(key: str, keys: Collection[str]) -> list[str]:
    return [other for other in keys if other.strip().casefold() == key.strip().casefold()]


def respelled(model: Model, keys: Collection[str]) -> Model:
    """A key that the log lacks becomes the one key that differs only in letter case or outer spaces, with a warning."""
    fitting = {key: alike(key, keys) for key in model.condition_keys if key not in keys}
    spelt = {key: found[0] for key, found in fitting.items() if len(found) == 1}
    if not spelt:
        return model
    pairs = ", ".join(f"{key!r} as {found!r}" for key, found in spelt.items())
    warn(f"the log spells the model's keys otherwise, so they are read as it has them: {pairs}. Spell them alike.")
    return replace(
        model,
        constraints=tuple(map_conditions(each, lambda condition: _renamed(condition, spelt)) for each in model),
        bindings={name: tuple(spelt.get(key, key) for key in bound) for name, bound in model.bindings.items()},
        domains={spelt.get(key, key): domain for key, domain in model.domains.items()},
    )


def _renamed(condition: Condition, spelt: Mapping[str, str]) -> Condition:
    def change(read: Attribute | Aggregate) -> Attribute | Aggregate:
        if isinstance(read, Attribute):
            return replace(read, key=spelt.get(read.key, read.key))
        return replace(read, key=read.key and spelt.get(read.key, read.key), where=_renamed(read.where, spelt))

    return map_operands(condition, change)
