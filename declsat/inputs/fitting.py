"""A model made ready for one log: its keys spelt as the log has them, and its totals over all cases known.

Every call that takes both goes through here, and so gives the same warnings where the two do not fit.
"""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain
from typing import Protocol

from declsat.errors import warn
from declsat.inputs.batches import Batches
from declsat.inputs.blanks import Blanks
from declsat.inputs.keys import keys_in, respelled
from declsat.inputs.letter_case import LetterCase
from declsat.inputs.spellings import Spellings
from declsat.inputs.transitions import Transitions
from declsat.inputs.vocabulary import Vocabulary
from declsat.log.log import Log
from declsat.model.model import Model
from declsat.predicates.totals import with_totals
from declsat.values import Missing

_is_fitted = ContextVar("is_fitted", default=False)


class _Inspection(Protocol):
    """Looks at a log, a batch at a time, for one cause of misleading verdicts."""

    def add(self, log: Log) -> None: ...

    def cautions(self, keys: Collection[str]) -> Iterator[str]: ...


def fitted(model: Model, log: Log, missing: Missing = "false") -> Model:
    if _is_fitted.get():
        return model
    model = _with_keys(model, keys_in(log))
    for _ in _inspected(model, [log], missing):
        pass
    return with_totals(model, [log], missing)


def fit_batches(model: Model, batches: Batches, missing: Missing = "false") -> tuple[Model, Iterator[Log]]:
    """The model, and the batches to read. The warnings come after the last of them."""
    parts = batches.read()
    if _is_fitted.get():
        return model, parts
    first = next(parts)
    keys, parts = keys_in(first), chain([first], parts)
    if keys.keys() >= set(model.condition_keys) and not model.reads_other_cases:
        return model, _inspected(model, parts, missing)
    # Only the whole log tells how a key is spelt, or what other cases add up to.
    for part in parts:
        keys |= keys_in(part)
    model = _with_keys(model, keys)
    return with_totals(model, batches.again(), missing), _inspected(model, batches.again(), missing)


def fitted_to_trace(model: Model, log: Log) -> Model:
    """One trace may well lack a name, so only a name that it spells otherwise gets a warning."""
    if _is_fitted.get():
        return model
    model = respelled(model, keys_in(log))
    for caution in name_cautions(model, log, one_trace=True):
        warn(caution)
    return model


def name_cautions(model: Model, log: Log, *, one_trace: bool = False) -> Iterator[str]:
    """The warnings about names and values alone, which need no verdict."""
    for inspection in (Vocabulary(model, one_trace=one_trace), Spellings(model)):
        inspection.add(log)
        yield from inspection.cautions(keys_in(log))


@contextmanager
def fitted_once(model: Model, log: Log, missing: Missing = "false") -> Iterator[Model]:
    """Fit the model to the whole log, and not again to the parts of it that are checked inside."""
    model = fitted(model, log, missing)
    token = _is_fitted.set(True)
    try:
        yield model
    finally:
        _is_fitted.reset(token)


def _with_keys(model: Model, keys: dict[str, None]) -> Model:
    spelt = respelled(model, keys)
    for key, error in model.doubtful_keys.items():
        if key in spelt.condition_keys and key not in keys:
            raise error
    return spelt


def _inspected(model: Model, parts: Iterable[Log], missing: Missing) -> Iterator[Log]:
    inspections: list[_Inspection] = [Vocabulary(model), Transitions(model, missing)]
    if model.condition_keys:
        inspections += [Spellings(model), LetterCase(model, missing), Blanks(model, missing)]
    keys: dict[str, None] = {}
    for part in parts:
        keys |= keys_in(part)
        for inspection in inspections:
            inspection.add(part)
        yield part
    for inspection in inspections:
        for caution in inspection.cautions(keys):
            warn(caution)
