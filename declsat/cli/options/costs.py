"""Edit costs as the command line spells them: `2`, `inf`, `Ship=5`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from declsat.cli.parameters import Option
from declsat.errors import OptionError

_EVERY_OTHER = "*"


def _cost_option(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, section="Costs (1 if not given; inf forbids)")


@dataclass(frozen=True)
class CostOptions:
    insert: Annotated[
        list[str] | None, _cost_option("[NAME=]COST", "Of a missing event, such as `--insert 2 --insert Ship=5`.")
    ] = None
    delete: Annotated[list[str] | None, _cost_option("[NAME=]COST", "Of a superfluous event.")] = None
    modify: Annotated[list[str] | None, _cost_option("[KEY=]COST", "Of a changed attribute.")] = None
    shift: Annotated[
        list[str] | None, _cost_option("[NAME=]COST", "Of moving an event to another time or place; off if not given.")
    ] = None
    violation_cost: Annotated[
        float | None, _cost_option("COST", "Let a constraint stay violated, at this times its weight.")
    ] = None

    def arguments(self) -> dict[str, Any]:
        """As `repair` takes them."""
        return {
            "insert": _parse_costs("--insert", self.insert),
            "delete": _parse_costs("--delete", self.delete),
            "modify": _parse_costs("--modify", self.modify),
            "shift": _parse_costs("--shift", self.shift) if self.shift else math.inf,
            "violation_cost": self.violation_cost,
        }


def _parse_costs(flag: str, given: Sequence[str] | None) -> float | dict[str, float]:
    """All uses of one flag. A name may itself hold `=`."""
    costs: dict[str, float] = {}
    for entry in given or ():
        name, _, amount = entry.rpartition("=")
        name = name.strip() or _EVERY_OTHER
        cost = _cost(flag, amount, entry)
        if costs.setdefault(name, cost) != cost:
            raise OptionError(f"{flag} is given two costs for {'all' if name == _EVERY_OTHER else repr(name)}")
    return costs if costs.keys() - {_EVERY_OTHER} else costs.get(_EVERY_OTHER, 1)


def _cost(flag: str, amount: str, entry: str) -> float:
    try:
        cost = float(amount)
    except ValueError:
        cost = math.nan
    if not cost >= 0:
        raise OptionError(f"{flag} takes a cost of 0 or more, such as 2, inf or NAME=5, not {entry!r}")
    return int(cost) if cost.is_integer() else cost
