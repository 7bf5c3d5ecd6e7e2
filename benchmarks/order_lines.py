"""Repair of one case with ever more order lines, which are told apart by `same item`."""

from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.measuring import in_new_process, timed
from benchmarks.page import Page, figure
from benchmarks.setting import Setting
from declsat.log.events import Event, Trace
from declsat.log.moves import RepairStatus, TraceRepair
from declsat.model.reading import parse_model
from declsat.repairing.repair import repair

_THREE_WAY_MATCH = """
Precedence[Order, Approve] | |same item and different user
Succession[Order, Receive] | |same item |0,10,d
Precedence[Receive, Invoice] | |same item and same amount
Succession[Invoice, Pay] | |same item and same amount |0,5,d
Not Response[Pay, Pay] | |same item
"""


class Family(NamedTuple):
    """Each line needs one edit of its own, so the optimum is the number of lines."""

    model: str
    steps: Callable[[int], list[tuple[str, int]]]
    """For so many lines, the activities in order, each with the number of its item."""


def _unshipped(lines: int) -> list[tuple[str, int]]:
    return [("Order", item) for item in range(lines)]


def _mismatched(lines: int) -> list[tuple[str, int]]:
    return _unshipped(lines) + [("Ship", lines + item) for item in range(lines)]


def _unreceived(lines: int) -> list[tuple[str, int]]:
    turns = [*range(lines)] * 4
    Random(lines).shuffle(turns)
    steps = [iter(("Order", "Approve", "Invoice", "Pay")) for _ in range(lines)]
    return [(next(steps[item]), item) for item in turns]


FAMILIES = {
    "unshipped": Family("Response[Order, Ship] | |same item", _unshipped),
    "mismatched": Family("Succession[Order, Ship] | |same item", _mismatched),
    "unreceived": Family(_THREE_WAY_MATCH, _unreceived),
}


def case_of(steps: Sequence[tuple[str, int]]) -> Trace:
    start, events = datetime(2024, 3, 1, tzinfo=UTC), []
    for number, (activity, item) in enumerate(steps):
        moment, user = start + timedelta(minutes=7 * number), "boss" if activity == "Approve" else "buyer"
        events.append(Event(activity, moment, {"item": f"sku-{item}", "amount": 50 * item, "user": user}))
    return Trace("order", tuple(events))


def run(setting: Setting, page: Page) -> None:
    sizes = (10, 20) if setting.quick else (10, 20, 50, 100, 200)
    runs = {
        name: [in_new_process(partial(timed, partial(_repair, name, lines))) for lines in sizes] for name in FAMILIES
    }
    seconds = {name: [each.seconds for each in family] for name, family in runs.items()}
    page.heading("Repair of order lines")
    page.say("Seconds to repair one generated case in memory, with the default costs and timeout.")
    page.table(("lines", *FAMILIES), zip(sizes, *(map(figure, each) for each in seconds.values()), strict=True))
    _plot(sizes, seconds, setting.out / "order-lines.png")
    page.say("![Seconds against order lines](order-lines.png)")
    found = [(each.value, lines) for family in runs.values() for each, lines in zip(family, sizes, strict=True)]
    wrong = sum((repaired.status, repaired.cost) != (RepairStatus.OPTIMAL, lines) for repaired, lines in found)
    page.agreement("proven costs, compared with the number of lines,", len(found), wrong)


def _repair(name: str, lines: int) -> TraceRepair:
    model, steps = FAMILIES[name]
    return repair([case_of(steps(lines))], parse_model(model), jobs=1).repairs[0]


def _plot(sizes: Sequence[int], seconds: Mapping[str, Sequence[float]], path: Path) -> None:
    from matplotlib.figure import Figure

    plot = Figure(figsize=(6, 4), layout="constrained")
    axes = plot.subplots()
    for name, times in seconds.items():
        axes.loglog(sizes, times, marker="o", label=name)
    axes.set(xlabel="order lines in the case", ylabel="seconds to a proven optimum")
    axes.set_xticks(sizes, list(map(str, sizes)))
    axes.set_xticks([], minor=True)
    axes.grid(alpha=0.3)
    axes.legend()
    plot.savefig(path, dpi=120)
