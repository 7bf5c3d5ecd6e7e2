"""Random attribute values and timestamps that have a fair chance of meeting a model's conditions."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from declsat.edits.compiled_model import CompiledModel
from declsat.log.columns import Rows
from declsat.log.events import CASE_PREFIX, TIME_KEY
from declsat.model.conditions import Within
from declsat.model.model import Enumeration, Model, Range
from declsat.theory.domains import meant
from declsat.values import Value, from_microseconds, identity, kind_of, to_microseconds

FIRST_START = to_microseconds(datetime(2024, 1, 1))
SECOND, DAY = 10**6, 86_400 * 10**6

_USUAL_GAP = DAY // 4
_LONGEST_GAP = 400 * DAY


def sample_values(compiled: CompiledModel, key: str, count: int, random: np.random.Generator) -> list[Value]:
    """Distinct values of the key's domain: about `count` if it has so many, among them those that conditions name."""
    domain = compiled.domains[key]
    if isinstance(domain.declared, Enumeration):
        return list({identity(value): value for value in domain.declared.values}.values())
    named = [
        value for atom in compiled.all_atoms if any(read.key == key for read in atom.reads) for value in atom.constants
    ]
    drawn: list[Value] = []
    if isinstance(domain.declared, Range):
        drawn += _numbers(domain.declared, count, random)
    else:
        # Of several kinds, one is enough for the values that no condition names.
        kind = next(kind for kind in (datetime, float, bool, str) if kind in domain.kinds)
        drawn += _of_kind(kind, key, [meant(value) for value in named], count, random)
        if any(value in compiled.order.ancestors for value in named):
            drawn += compiled.order.ancestors
        named = [value for value in named if kind_of(meant(value)) is not float or kind is not datetime]
    return list({identity(value): value for value in (*drawn, *named) if domain.admits(value)}.values())


def _of_kind(kind: type, key: str, named: Sequence[Value], count: int, random: np.random.Generator) -> Iterator[Value]:
    if kind is bool:
        yield from (False, True)
    elif kind is str:
        texts = sum(isinstance(value, str) for value in named)
        yield from (f"{key.removeprefix(CASE_PREFIX)} {number + 1}" for number in range(texts or count))
    elif kind is datetime:
        centres = [value for value in named if isinstance(value, datetime)] or [from_microseconds(FIRST_START)]
        for place, minutes in enumerate(random.integers(-525_600, 525_600, count).tolist()):
            if 1 < (centre := centres[place % len(centres)]).year < 9999:
                yield centre + timedelta(minutes=minutes)
    else:
        numbers = [value for value in named if isinstance(value, int | float) and abs(value) < 1e15]
        low, high = 2 * min([0, *numbers]), 2 * max([0, *numbers]) or 100
        yield from _numbers(Range(low, high, all(value % 1 == 0 for value in numbers)), count, random)


def _numbers(span: Range, count: int, random: np.random.Generator) -> Iterator[Value]:
    low, high = (min(max(end, -1e15), 1e15) for end in (span.low, span.high))
    digits = max(2, 2 - math.floor(math.log10(high - low or 1)))
    for share in random.random(count).tolist():
        yield math.floor(low + share * (high - low + 1)) if span.integer else round(low + share * (high - low), digits)
    yield from (end if span.integer else float(end) for end in (span.low, span.high) if abs(end) < 1e300)


def typical_gaps(model: Model) -> NDArray[np.float64]:
    """For each time window, a gap near its far end, in microseconds."""
    gaps = []
    for window in dict.fromkeys(test.window for test in model.tests if isinstance(test, Within)):
        least, most = (int(end) - FIRST_START for end in window.after(FIRST_START))
        gaps.append(min(most, max(2 * least, _LONGEST_GAP)) if most < 100 * _LONGEST_GAP else 4 * least or _USUAL_GAP)
    return np.minimum(gaps or [_USUAL_GAP * 4], 10 * _LONGEST_GAP).astype(float)


def random_times(starts: Rows, lengths: Rows, gaps: NDArray[np.float64], random: np.random.Generator) -> Rows:
    """Each case has a pace of its own: from all of it within one of the gaps, to that gap between any two events."""
    paces = random.choice(gaps, len(lengths)) / (2.0 * np.maximum(lengths, 1)) ** random.random(len(lengths))
    pace = np.repeat(np.minimum(paces, 100 * _LONGEST_GAP / np.maximum(lengths, 1)), lengths)
    grain = np.where(pace < 10 * SECOND, 1000, SECOND)
    steps = np.ceil(random.exponential(pace) / grain).astype(np.int64) * grain
    running, firsts = np.append(0, np.cumsum(steps)), np.cumsum(lengths) - lengths
    return np.asarray(running[:-1] + np.repeat(starts - running[firsts], lengths))


def keys_near_event_time(compiled: CompiledModel) -> dict[str, float]:
    """The keys of dates that conditions compare with the timestamp, each with a usual distance in microseconds."""
    seconds: dict[str, float] = {}
    for atom in compiled.all_atoms:
        keys = [read.key for read in atom.reads]
        named = [abs(value) for value in atom.constants if isinstance(value, int | float)]
        for key in keys if TIME_KEY in keys else ():
            domain = compiled.domains[key]
            if key != TIME_KEY and domain.declared is None and datetime in domain.kinds:
                seconds[key] = max([seconds.get(key, 0), *named])
    return {key: min(most * SECOND or DAY, _LONGEST_GAP) for key, most in seconds.items()}


def times_near(times: Rows, case_of: Rows, distance: float, random: np.random.Generator) -> Rows:
    """Each case keeps to one side of its events' times, and to a scale of its own."""
    cases = case_of.max(initial=0) + 1
    scales = distance * random.choice([-1, 1], cases) * 4.0 ** random.uniform(-1, 1, cases)
    return np.asarray(times + (scales[case_of] * random.random(len(times)) // SECOND).astype(np.int64) * SECOND)
