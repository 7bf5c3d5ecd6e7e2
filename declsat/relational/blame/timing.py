"""How far two times are apart, and by how much they miss a window."""

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Rows
from declsat.model.windows import UNITS, Window
from declsat.relational.blame.figures import DURATION_UNITS, duration_words
from declsat.relational.blame.violation_groups import Words, joined, worded


def lateness(window: Window, one: Rows, other: Rows) -> Rows:
    """The microseconds by which the later of two times misses the window that the earlier opens; negative if early."""
    later = np.maximum(one, other)
    first, last = window.after(np.minimum(one, other))
    # A window of dates lasts until a microsecond before midnight, and lateness counts from midnight.
    end = last + ((last + 1) % UNITS["s"].ticks == 0) * (window.calendar is not None)
    return np.asarray(np.where(later > last, np.maximum(later - end, 1), later - first))


def seconds(microseconds: Rows) -> NDArray[np.float64]:
    return microseconds / UNITS["s"].ticks


def gap_words(window: Window, one: Rows, other: Rows) -> Words:
    """`3 d 8 h`, or `3 working days` if the window counts those."""
    if window.calendar is None:
        return worded(duration_words, _as_worded(one - other))
    unit = UNITS[window.unit].name
    # Rounding up keeps a gap that is just past the window from reading as its end.
    gaps = np.ceil((100 * window.gap(one, other)).round(6)) / 100
    return worded(lambda gap: f"{gap:,g} {unit}{'' if gap == 1 else 's'}", gaps)


def miss_words(window: Window, one: Rows, other: Rows) -> Words:
    """`3 d 8 h too late`, or in working time `too late, after 3 working days`."""
    late_by = lateness(window, one, other)
    side = worded(lambda is_late: "too late" if is_late else "too early", late_by > 0)
    if window.calendar is None:
        return joined(worded(duration_words, _as_worded(late_by)), " ", side)
    return joined(side, ", after ", gap_words(window, one, other))


def _as_worded(microseconds: Rows) -> Rows:
    """The lengths without what their words leave out, so that lengths which read the same are equal."""
    lengths, units = np.abs(microseconds), list(DURATION_UNITS.values())
    return np.asarray(lengths - lengths % np.select([lengths >= unit for unit in units[:-1]], units[1:], 1))
