"""Whether a verdict would change under another reading of the log. Only then is a doubt worth a warning."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from declsat.log.columns import Mask
from declsat.log.events import CASE_PREFIX
from declsat.log.log import Log
from declsat.model.constraints import Constraint
from declsat.model.model import Model
from declsat.relational.evaluator import evaluate
from declsat.values import Missing


def verdicts(log: Log, model: Model, constraints: Iterable[Constraint], missing: Missing) -> Mask:
    """Cases by these constraints, under the model's declarations."""
    return evaluate(log, replace(model, constraints=tuple(constraints)), missing=missing).holds


def with_keys(log: Log, keys: Collection[str]) -> Log:
    """Without the other columns, so that it is cheap to select from."""
    of_cases = {key.removeprefix(CASE_PREFIX) for key in keys}
    return replace(
        log,
        event_columns={key: column for key, column in log.event_columns.items() if key in keys},
        case_columns={key: column for key, column in log.case_columns.items() if key in of_cases},
    )


def cases_text(count: int) -> str:
    return "1 case" if count == 1 else f"{count:,} cases"
