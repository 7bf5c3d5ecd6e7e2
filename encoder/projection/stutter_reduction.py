"""Stutter reduction: stretches of a log as words, with runs of one letter cut short. Equal words are written once."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from declsat.encoder.projection.deduplication import find_representatives
from declsat.encoder.projection.local_testing import MAX_LETTER, neighbour_sets
from declsat.encoder.projection.regions import Region
from declsat.encoder.projection.selection import Events, Stretches
from declsat.log.columns import Mask, Rows, equal_rows

_MOST_LETTERS = 2**62


class Track(NamedTuple):
    """One property of events: a label from 1 up on some of them, and 0 on the others. None labels all with 1."""

    events: Events
    labels: Rows | None = None


class ReducedWords(NamedTuple):
    lengths: list[int]
    tracks: list[list[tuple[int, ...]]]
    """For each track and distinct word, the label at each position."""
    word_of: Rows
    """For each stretch, the number of its word."""


def distinct_words(stretches: Stretches, tracks: Sequence[Track], region: Region) -> ReducedWords:
    """The tracks are the region's facts, then its Lets, then any others. An event on no track is a blank."""
    events, columns, column_of = _merged(tracks)
    letters, opens = _letters(columns, len(events.rows)), _differs_from_previous(events.owners)
    blanks = region.needed_run([0] * len(tracks))
    gaps, tails = _blanks(stretches, events, opens, blanks)
    owners, classes = events.owners, None
    if region.window_width and letters.max(initial=0) <= MAX_LETTER:
        # The neighbours decide, so only one word of each class is looked at further.
        classes = equal_rows(neighbour_sets(owners, opens, letters, gaps, tails)[:, np.newaxis])
        chosen = np.flatnonzero((classes == np.arange(len(classes))).take(owners))
        owners, opens, letters, gaps = owners[chosen], opens[chosen], letters[chosen], gaps[chosen]
        columns = [column[chosen] for column in columns]
    kept = _early_in_run(
        opens | _differs_from_previous(letters) | (gaps > 0),
        letters,
        lambda event: region.needed_run([columns[column][event] for column in column_of]),
    )
    if not blanks and region.window_width == 1:
        kept = kept.take(_one_of_each(owners.take(kept), letters.take(kept)))
    owners, gaps = owners.take(kept), gaps.take(kept)
    if classes is None:
        classes = find_representatives(tails, owners, [letters.take(kept), *([gaps] if blanks else [])])

    is_example = classes == np.arange(len(classes))
    numbers = np.cumsum(is_example) - 1
    shown = np.flatnonzero(is_example.take(owners))
    lengths, places = _layout(numbers[owners[shown]], gaps[shown], tails[is_example])
    written = [_written(column[kept[shown]], places, lengths) for column in columns]
    return ReducedWords(lengths, [written[column] for column in column_of], numbers.take(classes))


def _merged(tracks: Sequence[Track]) -> tuple[Events, list[Rows | Mask], list[int]]:
    """The events that are on any track, columns of their labels, and each track's column. Equal tracks share one."""
    sources = list({id(track.events): track.events for track in tracks}.values())
    nothing = np.empty(0, dtype=np.int64)
    owners = np.concatenate([nothing, *(events.owners for events in sources)])
    rows = np.concatenate([nothing, *(events.rows for events in sources)])
    indices = np.arange(len(rows))
    if len(sources) > 1:
        keys = (owners << 32) + rows
        order = np.argsort(keys, kind="stable")  # It merges runs that are already sorted.
        is_new = _differs_from_previous(keys.take(order))
        indices[order] = np.cumsum(is_new) - 1
        owners, rows = owners.take(firsts := order.compress(is_new)), rows.take(firsts)
    indices_of, start = {}, 0
    for events in sources:
        indices_of[id(events)] = indices[start : (start := start + len(events.rows))]
    columns: list[Rows | Mask] = []
    numbers: dict[tuple[int, int], int] = {}
    for events, labels in tracks:
        if numbers.setdefault((id(events), id(labels)), len(columns)) == len(columns):
            columns.append(np.zeros(len(rows), dtype=np.bool_ if labels is None else np.int64))
            columns[-1][indices_of[id(events)]] = 1 if labels is None else labels
    return Events(owners, rows), columns, [numbers[id(events), id(labels)] for events, labels in tracks]


def _letters(columns: Sequence[Rows | Mask], count: int) -> Rows:
    """A number for each event, equal for two events just if all their labels are."""
    letters, alphabet = np.zeros(count, dtype=np.int64), 1
    for column in columns:
        radix = int(column.max(initial=0)) + 1
        if alphabet * radix > _MOST_LETTERS:
            letters, alphabet = np.unique(letters, return_inverse=True)[1], count
        letters *= radix
        letters += column
        alphabet *= radix
    return letters


def _blanks(stretches: Stretches, events: Events, opens: Mask, most: int) -> tuple[Rows, Rows]:
    """How many blanks are kept before each event, and at the end of each stretch."""
    owners, rows = events
    gaps, tails = np.zeros_like(rows), np.zeros_like(stretches.starts)
    if most:
        firsts, lasts = np.flatnonzero(opens), np.flatnonzero(np.roll(opens, -1))
        gaps[1:] = rows[1:] - rows[:-1] - 1
        gaps[firsts] = rows[firsts] - stretches.starts[owners[firsts]]
        tails = stretches.stops - stretches.starts
        tails[owners[lasts]] = stretches.stops[owners[lasts]] - rows[lasts] - 1
        gaps, tails = np.minimum(gaps, most), np.minimum(tails, most)
    return gaps, tails


def _early_in_run(opens_run: Mask, letters: Rows, needed_run: Callable[[int], int]) -> Rows:
    """The events that are kept of each run. `needed_run` is asked about one event of each letter that repeats."""
    starts = np.flatnonzero(opens_run)
    if len(starts) == len(letters):
        return starts
    lengths = np.diff(starts, append=len(letters))
    repeats = starts.compress(lengths > 1)
    alphabet, examples = np.unique(letters.take(repeats), return_index=True)
    needed = np.array([needed_run(event) for event in repeats[examples].tolist()])
    if needed.max() == 1:
        return starts
    lengths = np.minimum(lengths, needed.take(np.searchsorted(alphabet, letters.take(starts)), mode="clip"))
    return ranges(starts, lengths)


def _one_of_each(owners: Rows, letters: Rows) -> Rows:
    """For each stretch, one event of each of its letters, in the order of the letters."""
    order = np.lexsort((letters, owners))
    return order.compress(_differs_from_previous(owners) | _differs_from_previous(letters.take(order)))


def ranges(starts: Rows, lengths: Rows) -> Rows:
    """`lengths[i]` numbers from `starts[i]` on, for each i in turn."""
    numbers = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    numbers += np.arange(len(numbers))
    return numbers


def _differs_from_previous(column: Rows) -> Mask:
    differs = np.ones(len(column), dtype=np.bool_)
    np.not_equal(column[1:], column[:-1], out=differs[1:])
    return differs


def _layout(words: Rows, gaps: Rows, tails: Rows) -> tuple[list[int], Rows]:
    """The length of each word, and the place of each event when the words are written one after another."""
    lengths = tails.copy()
    np.add.at(lengths, words, gaps + 1)
    return lengths.tolist(), np.cumsum(gaps + 1) - 1 + (np.cumsum(tails) - tails)[words]


def _written(labels: Rows | Mask, places: Rows, lengths: list[int]) -> list[tuple[int, ...]]:
    text = np.zeros(sum(lengths), dtype=np.int64)
    text[places] = labels
    letters, stop = tuple(text.tolist()), 0
    return [letters[stop : (stop := stop + length)] for length in lengths]
