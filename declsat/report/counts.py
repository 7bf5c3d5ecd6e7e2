"""The counts that the JSON summary of every result opens with."""

from declsat.log.columns import Mask


def verdict_counts(holds: Mask, events: int) -> dict[str, int]:
    """`holds` is cases by constraints."""
    cases, constraints = holds.shape
    conforming = int(holds.all(axis=1).sum())
    return {
        "cases": cases,
        "events": events,
        "constraints": constraints,
        "conforming": conforming,
        "deviating": cases - conforming,
    }
