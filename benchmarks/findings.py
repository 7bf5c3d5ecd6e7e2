"""Causes, trends and reasons beside the reading of the log, and the size of the report."""

import warnings
from functools import partial
from importlib import import_module
from pathlib import Path

from benchmarks.measuring import Measured, in_new_process, timed
from benchmarks.page import Page, figure, ratio
from benchmarks.setting import Setting
from declsat.checking.alignment import align
from declsat.errors import DeclsatWarning
from declsat.log.reading import read_log
from declsat.mining.discovery import discover
from declsat.model.model import Model
from declsat.model.reading import parse_model

_DEADLINES = {
    "fines": "Response[Create Fine, Send Fine] | | |0,90,d\nResponse[Insert Fine Notification, Payment] | | |0,60,d",
    "sepsis": "Response[ER Sepsis Triage, IV Antibiotics] | | |0,1,h\nResponse[ER Triage, CRP] | | |0,3,h",
}


def run(setting: Setting, page: Page) -> None:
    name = "sepsis" if setting.quick else "fines"
    measured = in_new_process(partial(_findings, setting.log(name), _DEADLINES[name]))
    rules, seconds, size = measured.value
    page.heading("Findings")
    page.say(
        f"On {name}, with the model that `discover` gives it and two deadlines: {rules} rules. All is measured in one "
        f"process, after `align`. The report has {size / 10**6:.1f} MB."
    )
    rows = [(work, figure(each), ratio(each, measured.seconds)) for work, each in seconds.items()]
    page.table(("work", "s", "of the time to read"), [("`read_log`", figure(measured.seconds), ""), *rows])


def _findings(path: Path, deadlines: str) -> Measured[tuple[int, dict[str, float], int]]:
    import_module("pandas")
    warnings.simplefilter("ignore", DeclsatWarning)
    reading = timed(partial(read_log, path))
    model = Model((*discover(reading.value), *parse_model(deadlines)))
    result = align(path, model, engine="relational", jobs=1)
    tables = {
        "`.causes`": lambda: result.causes,
        "`.trend()`": result.trend,
        "`.violations`": lambda: result.violations,
    }
    seconds = {name: timed(table).seconds for name, table in tables.items()}
    report = timed(result.to_html)
    seconds |= {"all three": sum(seconds.values()), "the whole report": report.seconds}
    return Measured((len(model), seconds, len(report.value.encode())), reading.seconds)
