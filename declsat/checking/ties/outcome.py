"""What `align` knows of a log's ties once every case has its order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from declsat.checking.ties.tied_checker import TiedVerdicts, reordered
from declsat.log.columns import Mask
from declsat.log.log import Log
from declsat.log.moves import RepairStatus
from declsat.report.wording import counted
from declsat.solvers.weights import from_integer


@dataclass(frozen=True, eq=False)
class ChosenOrders:
    """The fields are those of TiedVerdicts, for the whole log."""

    wants_best: bool
    doubtful: Mask
    orders: dict[int, Sequence[int]]
    slacks: dict[int, int]

    @classmethod
    def of(cls, parts: Sequence[TiedVerdicts], wants_best: bool) -> "ChosenOrders":
        firsts = np.cumsum([0, *(len(part.holds) for part in parts)]).tolist()
        numbered = list(zip(firsts, parts, strict=False))
        return cls(
            wants_best,
            np.concatenate([part.doubtful for part in parts]),
            {first + trace: order for first, part in numbered for trace, order in part.orders.items()},
            {first + trace: slack for first, part in numbered for trace, slack in part.slacks.items()},
        )

    def applied(self, log: Log, first: int) -> Log:
        """A batch in the chosen orders. `first` is the position of its first case."""
        return reordered(log, self.orders, first)

    def bounds(self, cost: int, slack: int, scale: int) -> dict[str, int | float]:
        """On the least, or the greatest, cost of any order. The arguments are in whole weights."""
        ends = (cost - slack, cost) if self.wants_best else (cost, cost + slack)
        return {"lower_bound": from_integer(ends[0], scale), "upper_bound": from_integer(ends[1], scale)}

    def proof_columns(self, costs: Sequence[int], scale: int) -> dict[str, list[Any]]:
        bounds = [self.bounds(cost, self.slacks.get(trace, 0), scale) for trace, cost in enumerate(costs)]
        statuses = (
            RepairStatus.FEASIBLE if trace in self.slacks else RepairStatus.OPTIMAL for trace in range(len(costs))
        )
        return {
            "status": [status.value for status in statuses],
            **{name: [each[name] for each in bounds] for name in ("lower_bound", "upper_bound")},
        }

    def summary(self, cost: int, scale: int) -> dict[str, Any]:
        return {
            "doubtful": self._doubtful_cases,
            "reordered": len(self.orders),
            "optimal": len(self.doubtful) - len(self.slacks),
            "feasible": len(self.slacks),
            **self.bounds(cost, sum(self.slacks.values()), scale),
        }

    def remark(self) -> str:
        unproven = f" {counted(len(self.slacks), 'case')} could not be settled in time." if self.slacks else ""
        return (
            f"Tied events are in each case's {'best' if self.wants_best else 'worst'} order, which changes "
            f"{counted(len(self.orders), 'case')}. "
            f"In {self._doubtful_cases:,}, some verdict depends on the order.{unproven}"
        )

    @property
    def _doubtful_cases(self) -> int:
        return int(self.doubtful.any(axis=1).sum())
