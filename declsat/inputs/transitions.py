"""The warning for verdicts that count the start and the completion of one step as two events."""

from collections.abc import Collection, Iterator

import numpy as np

from declsat.inputs.sensitivity import cases_text, verdicts, with_keys
from declsat.log.columns import ABSENT, Mask
from declsat.log.formats.lifecycles import ENDS, STARTS
from declsat.log.formats.roles import TRANSITION, folded
from declsat.log.log import Log
from declsat.model.model import Model
from declsat.values import Missing

# So many cases of a batch are checked again without their starts. One that changes is enough.
_CASES_TRIED = 200


class Transitions:
    def __init__(self, model: Model, missing: Missing) -> None:
        self._model, self._missing = model, missing
        self._cases = 0
        self._example: tuple[str, str] | None = None
        """A case whose verdict changes, and the transition that ends its steps."""

    def add(self, log: Log) -> None:
        key = log.read_as.get("lifecycle_column") or TRANSITION.find(log.event_columns) or ""
        if key not in log.event_columns or key in self._model.condition_keys or "lifecycle" in log.read_as:
            return
        column = log.event_columns[key]
        words = [folded(str(value)) for value in column.values]
        starts, ends = (np.array([word in kind for word in (*words, "")])[column.codes] for kind in (STARTS, ENDS))
        # An activity whose name holds its transition is only ever one of the two.
        named = set(self._model.constrained_activities)
        doubled = np.array([name in named for name in log.activities], dtype=np.bool_)
        for rows in (starts, ends):
            doubled &= np.bincount(log.activity_codes[rows], minlength=len(doubled)) > 0
        traces = np.flatnonzero(np.bincount(log.trace_of[starts & doubled[log.activity_codes]]))
        self._cases += len(traces)
        if len(traces) and self._example is None:
            tried = traces[:: -(-len(traces) // _CASES_TRIED)]
            is_kept = (ends | (column.codes == ABSENT))[np.isin(log.trace_of, tried)]
            sample = with_keys(log, self._model.condition_keys).select(tried)
            if (changes := self._changes(sample, is_kept)).any():
                self._example = sample.cases[int(changes.argmax())], str(column[int(ends.argmax())])

    def cautions(self, keys: Collection[str]) -> Iterator[str]:
        if self._example:
            case, end = self._example
            yield (
                f"in {cases_text(self._cases)} the start and the end of a step count as two events, which changes a "
                f"verdict in case {case!r}, for one. To count each step once, read the log with "
                f'lifecycle="{end}" (--lifecycle {end}).'
            )

    def _changes(self, log: Log, is_kept: Mask) -> Mask:
        model, once = self._model, log.of_rows(np.flatnonzero(is_kept))
        changed = verdicts(log, model, model, self._missing) != verdicts(once, model, model, self._missing)
        return np.asarray(changed.any(axis=1))
