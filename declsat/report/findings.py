"""What the views show of a result, in one form for every kind of result."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from declsat.log.columns import Mask
from declsat.report.wording import constraint_text, counted, percent, rule_label, rule_title

if TYPE_CHECKING:
    from declsat.log.events import Trace
    from declsat.log.log import Log
    from declsat.log.moves import TraceRepair
    from declsat.model.model import Model
    from declsat.relational.evaluator import Evaluation
    from declsat.relational.violations import Violations


@dataclass(frozen=True)
class Section:
    """A table of a result's own, which every view can show."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numbers: Collection[str] = ()
    """The columns that are set right."""
    note: str = ""
    total: int | None = None
    """The number of rows there are, if `rows` has only the first."""

    @property
    def size(self) -> int:
        return len(self.rows) if self.total is None else self.total


@dataclass(frozen=True)
class RuleSummary:
    """A constraint and how it fared, in numbers of cases. Its words are found on demand."""

    model: Model
    position: int
    violated: int
    activated: int
    violated_if_activated: int
    """Less than `violated` only where a vacuous constraint counts as violated."""
    doubtful: int
    """The violations that another order of tied events would avoid."""

    @property
    def name(self) -> str | None:
        return self.model[self.position].name

    @property
    def label(self) -> str:
        return rule_label(self.model, self.position)

    @property
    def title(self) -> str:
        return rule_title(self.model, self.position)

    @property
    def sentence(self) -> str:
        return self.model[self.position].sentence()

    @property
    def text(self) -> str:
        return constraint_text(self.model[self.position])

    @property
    def weight(self) -> int | float:
        return self.model[self.position].weight

    @property
    def share_if_activated(self) -> str:
        return f"{percent(self.violated_if_activated, self.activated)} of {self.activated:,}" if self.activated else "-"


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    title: str
    measure: str
    """What `scores` are."""
    meaning: str
    figures: dict[str, str]
    """The main numbers, by label."""
    verdict_text: str | None = None
    """In place of how many cases conform."""
    verdict_words: tuple[str, str] = ("conforms", "deviates")
    """What is said of a case without a violation, and of one with."""
    model: Model
    source: str | None
    cases: Sequence[str]
    holds: Mask
    activated: Mask
    doubtful: Mask | None = None
    """Cases by constraints: whether the verdict depends on the order of tied events, if that is known."""
    scores: Sequence[float] | NDArray[np.float64]
    costs: Sequence[int | float | None] | NDArray[Any]
    cost_name: str = "Cost"
    repairs: Sequence[TraceRepair] | None = None
    edits: Section | None = None
    """What the repairs do to each activity."""
    batches: Callable[[], Iterable[Log]]
    """The log as it was judged. It is a call, since it may read a big file again."""
    evaluate: Callable[[Log], Evaluation]
    warnings: Sequence[str] = ()
    options: Mapping[str, str] = field(default_factory=dict)
    remarks: Sequence[str] = ()
    """One line each."""
    sections: Sequence[Section] = ()
    sections_last: bool = False
    """Whether a summary has the sections after the broken rules and cases, and not before."""
    hint_flags: str = ""
    """What `declsat explain` needs to judge a case as this result does, with a leading space."""
    case_sections: Callable[[int], Sequence[Section]] | None = None
    """What the view of one case gains."""
    keep_violation: Callable[[int, int, int], bool] | None = None
    """Whether to show a violation, by case, constraint and position. In a running case, some may yet be mended."""

    @cached_property
    def conforms(self) -> Mask:
        return np.asarray(self.holds.all(axis=1))

    @cached_property
    def deviating(self) -> list[int]:
        """The cases that violate a constraint, the worst first."""
        cases = np.flatnonzero(~self.conforms)
        if self.repairs is None:
            ranks = np.asarray(self.scores, dtype=np.float64)
        else:
            ranks = -np.nan_to_num(np.asarray(self.costs, dtype=np.float64), nan=np.inf)
        return list(cases[ranks[cases].argsort(kind="stable")].tolist())

    @property
    def conforming(self) -> int:
        return int(self.conforms.sum())

    @property
    def verdict(self) -> str:
        if not self.cases:
            return "The log has no cases"
        verb = "conforms" if self.conforming == 1 else "conform"
        return self.verdict_text or f"{self.conforming:,} of {counted(len(self.cases), 'case')} {verb}"

    @property
    def headline(self) -> str:
        return ", ".join([self.verdict, *(f"{label.lower()} {figure}" for label, figure in self.figures.items())])

    @cached_property
    def violated(self) -> NDArray[np.int64]:
        """For each constraint, the number of cases that violate it."""
        return np.asarray(len(self.cases) - np.count_nonzero(self.holds, axis=0))

    @cached_property
    def ranking(self) -> list[int]:
        """The positions of the constraints, the most violated first."""
        return list((-self.violated).argsort(kind="stable").tolist())

    @property
    def broken_count(self) -> int:
        """The number of constraints that some case violates."""
        return int(np.count_nonzero(self.violated))

    def rule(self, position: int) -> RuleSummary:
        broken, activated = ~self.holds[:, position], self.activated[:, position]
        doubtful = False if self.doubtful is None else self.doubtful[:, position]
        counts = map(np.count_nonzero, (broken, activated, broken & activated, broken & doubtful))
        return RuleSummary(self.model, position, *map(int, counts))

    def broken_rules(self, most: int | None = None) -> list[RuleSummary]:
        return [self.rule(position) for position in self.ranking[: self.broken_count][:most]]

    def violated_by(self, case: int) -> list[int]:
        return np.flatnonzero(~self.holds[case]).tolist()

    def doubtful_in(self, case: int) -> list[int]:
        return [] if self.doubtful is None else np.flatnonzero(self.doubtful[case]).tolist()

    def numbered_batches(self) -> Iterator[tuple[int, Log]]:
        """Each batch, after the position of its first case."""
        first = 0
        for batch in self.batches():
            yield first, batch
            first += len(batch)

    def violations_in(self, first: int, batch: Log) -> Violations:
        """Those that this result counts. Traces are numbered within the batch."""
        found = self.evaluate(batch).violations()
        found = found.only(~self.holds[first + found.trace, found.constraint])
        if self.keep_violation is None:
            return found
        columns = (first + found.trace, found.constraint, found.position)
        return found.only(np.array(list(map(self.keep_violation, *(each.tolist() for each in columns))), np.bool_))

    def traces(self, cases: Collection[int]) -> dict[int, Trace]:
        found: dict[int, Trace] = {}
        for first, batch in self.numbered_batches() if cases else ():
            found |= {case: batch[case - first] for case in cases if first <= case < first + len(batch)}
            if len(found) == len(cases):
                break
        return found
