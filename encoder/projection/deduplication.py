"""Deduplication of sequences: a hash proposes a representative for each, and a full comparison confirms it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Rows, equal_rows

_ODD = np.uint64(0x9E3779B97F4A7C15)


def find_representatives(tags: Rows, owners: Rows, columns: Sequence[Rows]) -> Rows:
    """For each sequence, one that has the same tag and the same items and represents itself.

    The items lie in aligned columns, and `owners` says to which sequence each belongs, in ascending order.
    """
    sequences, items = np.arange(len(tags)), np.arange(len(owners))
    lengths = np.bincount(owners, minlength=len(tags))
    starts = np.cumsum(lengths) - lengths
    places = items - starts.take(owners)

    hashes = tags.astype(np.uint64)
    np.add.at(hashes, owners, _mixed([places + 1, *columns]))
    representatives = equal_rows(hashes[:, np.newaxis])

    differs = (tags != tags.take(representatives)) | (lengths != lengths.take(representatives))
    partners = starts.take(representatives).take(owners) + places
    for column in columns:
        differs[owners.compress(column != column.take(partners, mode="clip"))] = True
    return np.where(differs, sequences, representatives)


def _mixed(columns: Sequence[Rows]) -> NDArray[np.uint64]:
    mixed = np.zeros(len(columns[0]), dtype=np.uint64)
    for column in columns:
        mixed += column.view(np.uint64)
        mixed *= _ODD
        mixed ^= mixed >> np.uint64(29)
    mixed *= _ODD
    return mixed ^ (mixed >> np.uint64(32))
