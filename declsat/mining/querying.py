"""`query`: the ways to fill in a constraint's placeholders, with how well each fits a log."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, permutations
from typing import TYPE_CHECKING, TypeAlias, Unpack

import numpy as np

from declsat import limits
from declsat.errors import LimitError, ModelError, warn
from declsat.inputs.fitting import name_cautions
from declsat.inputs.keys import keys_in, respelled
from declsat.log.columns import Rows
from declsat.log.formats.read_options import ReadArguments
from declsat.log.reading import LogSource, read_log
from declsat.mining.counting import ActRows, count_pairs, count_singles, is_countable
from declsat.mining.patterns import Pattern
from declsat.mining.search_space import CountedTemplate, Tally, Thresholds
from declsat.model.conditions import ALWAYS, SELF
from declsat.model.constraints import TemplateConstraint
from declsat.model.hierarchies import Pairs
from declsat.model.model import Model
from declsat.model.reading import parse_model
from declsat.relational.selections import Selections, passes
from declsat.runtime.progress import Progress, reporter
from declsat.values import Missing

if TYPE_CHECKING:
    import pandas as pd

_Batch: TypeAlias = tuple[Rows, Tally]
"""Candidates, each as a row of activity numbers for the placeholders, and their tally."""

_CANDIDATES_AT_ONCE = 64
_OWN_COLUMNS = ("constraint", "support", "confidence")


def query(
    log: LogSource,
    pattern: str,
    *,
    support: float = 0.0,
    confidence: float = 0.0,
    missing: Missing = "false",
    hierarchies: Mapping[str, Pairs] | None = None,
    progress: Progress | None = None,
    **reading: Unpack[ReadArguments],
) -> pd.DataFrame:
    """Fill in the placeholders of one constraint, such as `Response[?x, Ship] |A.amount > 100`, with activities.

    The result has a row for each way that reaches both thresholds, best first: the constraint, the activity of each
    placeholder (column `x` for `?x`), support and confidence. Different placeholders get different activities.
    `progress` gets the number of candidates checked, and their total. The other options are those of `read_log`.
    """
    import pandas as pd

    thresholds, report = Thresholds(support, confidence), reporter(progress)
    model = parse_model(pattern, hierarchies=hierarchies)
    asked, order = _pattern_of(model), model.value_order(missing)
    selections = Selections(read_log(log, **reading), order)
    asked = _pattern_of(respelled(model, keys_in(selections.log)))
    names = selections.tables.act.activities
    if names:
        sample = asked.filled([names[0]] * len(asked.placeholders))
        for caution in name_cautions(replace(model, constraints=(sample,)), selections.log):
            warn(caution)
    allowed = [act for act, name in enumerate(names) if asked.allows(name)]
    rows, done = [], 0
    for candidates, tally in _in_shared_passes(selections, asked) or _one_by_one(selections, asked, allowed):
        kept = thresholds.reached(tally)
        for acts, *rates in zip(candidates[kept].tolist(), tally.support[kept], tally.confidence[kept], strict=True):
            activities = [names[act] for act in acts]
            rows.append((str(asked.filled(activities)), *activities, *rates))
        done += len(candidates)
        report(done, math.perm(len(allowed), len(asked.placeholders)))
    frame = pd.DataFrame(rows, columns=["constraint", *(name[1:] for name in asked.placeholders), *_OWN_COLUMNS[1:]])
    frame = frame.astype({"support": float, "confidence": float})
    return frame.sort_values(["confidence", "support", "constraint"], ascending=[False, False, True], ignore_index=True)


def _pattern_of(model: Model) -> Pattern:
    if len(model) != 1:
        raise ModelError(f"a query is one constraint, such as 'Response[?x, Ship]', but this has {len(model)}.")
    pattern = Pattern(model.constraints[0])
    if "?" in model.constrained_activities:
        raise ModelError("a placeholder needs a name, as in 'Response[?x, Ship]'.")
    for name in pattern.placeholders:
        if name[1:] in _OWN_COLUMNS:
            raise ModelError(f"a placeholder cannot be called {name}, since the result has a column of that name.")
    return pattern


def _in_shared_passes(selections: Selections, pattern: Pattern) -> list[_Batch] | None:
    """Bit-parallel counts, if each argument is a placeholder of its own and no condition links two events."""
    constraint = pattern.constraint
    if not isinstance(constraint, TemplateConstraint) or not is_countable(constraint.template):
        return None
    if any(side.link != ALWAYS for side in constraint.obligations) or set(pattern.counted) & set(pattern.placeholders):
        return None
    atoms = constraint.subjects or (constraint.obligations[0].trigger, constraint.obligations[0].target)
    if sorted(atom.activities for atom in atoms) != sorted((name,) for name in pattern.placeholders):
        return None
    rule = CountedTemplate(constraint.template, constraint.count)
    events = {SELF: selections.tables.act.events}
    rows = [ActRows(selections.tables, passes(selections.comparisons, atom.condition, events)) for atom in atoms]
    if len(atoms) == 1:
        return [(np.arange(len(selections.log.activities))[:, None], count_singles(rows[0], rule))]
    batches = []
    for _, columns, tally in count_pairs(rows[0], rows[1], [rule]):
        pairs = np.indices(tally.violated.shape).reshape(2, -1).T + np.array([0, columns.start])
        differ = pairs[:, 0] != pairs[:, 1]
        in_pattern_order = pairs if atoms[0].activities == constraint.first else pairs[:, ::-1]
        flat = Tally(tally.cases, tally.activated.ravel()[differ], tally.violated.ravel()[differ])
        batches.append((in_pattern_order[differ], flat))
    return batches


def _one_by_one(selections: Selections, pattern: Pattern, allowed: list[int]) -> Iterator[_Batch]:
    names = selections.tables.act.activities
    if (total := math.perm(len(allowed), len(pattern.placeholders))) > limits.MAX_QUERY_CANDIDATES:
        raise LimitError(
            f"this query has {total:,} candidates, and the limit is {limits.MAX_QUERY_CANDIDATES:,}. "
            "Use fewer placeholders."
        )
    candidates = permutations(allowed, len(pattern.placeholders))
    while batch := list(islice(candidates, _CANDIDATES_AT_ONCE)):
        filled = (pattern.filled([names[act] for act in acts]) for acts in batch)
        yield np.array(batch, dtype=np.int64), Tally.evaluated(selections, filled)
