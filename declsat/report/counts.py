"""What the tables and the JSON of all results share."""

from declsat.log.columns import Mask
from declsat.model.model import Model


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


def rule_columns(model: Model) -> dict[str, list[str | None]]:
    """The columns that end every table of constraints."""
    return {"name": [each.name for each in model], "description": [each.description for each in model]}
