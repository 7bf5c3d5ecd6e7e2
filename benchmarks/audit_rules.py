"""Totals, exact arithmetic and working time, on the fines and on one very long case."""

from functools import partial
from random import Random

from benchmarks.aligning import align_in_memory
from benchmarks.page import Page, figure, ratio
from benchmarks.setting import Setting, spread
from declsat.log.events import Event, Trace
from declsat.log.log import Log
from declsat.log.reading import read_log
from declsat.model.reading import parse_model

_BASELINE = "Absence[Create Fine] |A.amount > 100"
_ON_FINES = (
    _BASELINE,
    "Absence[Create Fine] |sum(paymentAmount of all Payment) > A.amount",
    "Absence[Payment] |count(earlier Payment) >= 2",
    "Absence[Create Fine] |A.amount > avg(amount of all Create Fine in log where same article)",
    "Response[Create Fine, Add penalty] | |T.amount >= A.amount * 2 + 0.1",
    "Response[Create Fine, Send Fine] | | |0,60,bd",
)
_ON_LONG_CASE = (
    "Absence[Order] |A.amount > 100",
    "Absence[Order] |sum(amount of all Invoice where same item) > A.amount",
    "Absence[Invoice] |count(earlier Invoice where same item and T.amount > A.amount) > 1",
)


def run(setting: Setting, page: Page) -> None:
    fines = read_log(setting.log("fines"))
    fines = fines.select(spread(fines, 2_000)) if setting.quick else fines
    length = 2_000 if setting.quick else 100_000
    page.heading("Audit rules")
    page.say("Each rule alone, with the log in memory. The first rule of each table is a plain comparison, for scale.")
    page.say(f"The fines, {len(fines):,} cases:")
    _compare(page, fines, _ON_FINES)
    page.say(f"One generated case of {length:,} orders and invoices:")
    _compare(page, _long_case(length), _ON_LONG_CASE)


def _compare(page: Page, log: Log, rules: tuple[str, ...]) -> None:
    rows, baseline, differing = [], 0.0, 0
    for rule in rules:
        align = partial(align_in_memory, log, parse_model(rule))
        relational, default = align(engine="relational"), align()
        baseline = baseline or relational.seconds
        differing += sum(one != other for one, other in zip(relational.value, default.value, strict=True))
        times = figure(relational.seconds), ratio(relational.seconds, baseline), figure(default.seconds)
        rows.append((f"`{rule}`", f"{sum(map(bool, default.value)):,}", *times))
    page.table(("rule", "cases violating", "relational s", "times the first", "MaxSAT with cross-check s"), rows)
    page.agreement("verdicts of both engines", len(log) * len(rules), differing)


def _long_case(length: int) -> Log:
    random = Random(1)

    def event(activity: str) -> Event:
        return Event(activity, None, {"item": random.randrange(length // 100), "amount": random.randrange(10**6) / 100})

    return Log.from_traces([Trace("long", tuple(event(random.choice(("Order", "Invoice"))) for _ in range(length)))])
