"""Shifted events move no further than they must: each goes back to the nearest place and time that still work."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate

from declsat.edits.cases import Case
from declsat.edits.until_form import Form, Gap, activities_in, forms_in
from declsat.encoder.repair.candidate import Candidate
from declsat.encoder.repair.slots import Slot


def least_shifted(candidate: Candidate, case: Case, satisfied: Sequence[Form]) -> Iterator[Candidate]:
    """Ever nearer candidates on which the forms still hold. Events move one at a time, until none can."""
    forms, shifted = list(satisfied), [slot for slot in candidate.events if slot.source is not None]
    pending = shifted[:]
    while pending:
        slot = pending.pop()
        others = [other for other in candidate.events if other is not slot]
        for place, time in _nearer_places(candidate, case, slot, others, satisfied):
            moved = candidate.moved([*others[:place], slot, *others[place:]], {} if time is None else {slot: time})
            failed = next((form for form in forms if not moved.satisfies(form)), None)
            if failed is None:
                yield (candidate := moved)
                pending = [other for other in shifted if other is not slot and other not in pending] + pending
                break
            forms.insert(0, forms.pop(forms.index(failed)))  # It is likely to fail at the next place too.


def _nearer_places(
    candidate: Candidate, case: Case, slot: Slot, others: Sequence[Slot], forms: Sequence[Form]
) -> list[tuple[int, int | None]]:
    """Places among the others, with times, nearest first."""
    # A place is as far from the old one as the number of unmoved events between them.
    passed = [0, *accumulate(other.id < len(case) for other in others)]
    home = sum(other.id < slot.event for other in others)
    old = case.times[slot.event] if candidate.times else None

    def distance(option: tuple[int, int | None]) -> tuple[int, int]:
        place, time = option
        return 0 if old is None or time is None else abs(time - old), abs(passed[place] - home)

    options: list[tuple[int, int | None]] = [(place, None) for place in range(len(others) + 1)]
    if candidate.times:
        options = (
            [] if old is None else list(_timed_places(candidate, others, old, _window_ends(candidate, slot, forms)))
        )
    present = distance((candidate.events.index(slot), candidate.times.get(slot)))
    return sorted((option for option in options if distance(option) < present), key=distance)


def _timed_places(
    candidate: Candidate, others: Sequence[Slot], old: int, ends: Sequence[int]
) -> Iterator[tuple[int, int]]:
    times = [candidate.times[other] for other in others]
    previous, following = _last_known(times), _last_known(times[::-1])[::-1]
    for place, (early, late) in enumerate(zip(previous, following, strict=True)):
        low, high = -(2**63) if early is None else early, 2**63 if late is None else late
        low, high = min(low, high), max(low, high)
        for time in dict.fromkeys([min(max(old, low), high), *ends[bisect_left(ends, low) : bisect_right(ends, high)]]):
            yield place, time


def _last_known(times: Sequence[int | None]) -> list[int | None]:
    """For each place, from before the first event to after the last, the nearest timestamp before it."""
    known: list[int | None] = [None]
    for time in times:
        known.append(known[-1] if time is None else time)
    return known


def _window_ends(candidate: Candidate, slot: Slot, forms: Sequence[Form]) -> list[int]:
    """The times at which the event enters or leaves a window around another."""
    ends: set[int] = set()
    for form in forms:
        if candidate.activities[slot] in (named := activities_in(form)):
            windows = {part.window for part in forms_in(form) if isinstance(part, Gap)}
            for other in candidate.events if windows else ():
                time, matters = candidate.times[other], candidate.activities[other] in named
                if time is not None and other is not slot and (matters or other is candidate.events[0]):
                    for first, last in (side(time) for window in windows for side in (window.after, window.before)):
                        ends.update((first - 1, first, last, last + 1))
    return sorted(map(int, ends))
