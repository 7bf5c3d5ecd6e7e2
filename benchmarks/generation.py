"""Log generation beside Declare4Py's ASP generator, on the same model and lengths."""

import tempfile
from functools import partial
from pathlib import Path

from benchmarks.measuring import Measured, in_new_process, run_successfully, timed
from benchmarks.page import Page, figure, ratio
from benchmarks.setting import PEER_SCRIPTS, Setting
from declsat.generation.generate import generate
from declsat.log.log import Log
from declsat.log.reading import read_log
from declsat.model.reading import read_model
from declsat.relational.evaluator import evaluate

_MODEL, _LENGTHS = "bpm21-c5", (10, 20)


def run(setting: Setting, page: Page) -> None:
    path, cases = setting.model(_MODEL), 50 if setting.quick else 500
    runs = {"declsat": in_new_process(partial(_with_declsat, path, cases))}
    if "Declare4Py" in setting.peers:
        runs["Declare4Py"] = _with_declare4py(setting, path, cases)
    model, rows, deviating = read_model(path), [], {}
    for name, measured in runs.items():
        log, judged = measured.value, evaluate(measured.value, model)
        deviating[name] = int((~judged.holds.all(axis=1)).sum())
        shares = (
            len({tuple(event.activity for event in trace) for trace in log}) / len(log),
            1 - deviating[name] / len(log),
            judged.activated.mean(),
        )
        slower = ratio(measured.seconds / len(log), runs["declsat"].seconds / cases)
        rows.append([name, len(log), figure(len(log) / measured.seconds), slower, *(f"{each:.1%}" for each in shares)])
    page.heading("Generation")
    page.say(
        f"{cases:,} cases of {_LENGTHS[0]} to {_LENGTHS[1]} events from {_MODEL}. Each time runs from the model's "
        "file to the cases in memory, as the first call of a new process. Only activities make cases distinct."
    )
    page.table(("generator", "cases", "cases a second", "time", "distinct", "conforming", "rules activated"), rows)
    page.agreement("verdicts that declsat's cases conform", cases, deviating["declsat"])


def _with_declsat(model: Path, cases: int) -> Measured[Log]:
    return timed(partial(generate, model, cases, length=_LENGTHS))


def _with_declare4py(setting: Setting, model: Path, cases: int) -> Measured[Log]:
    with tempfile.TemporaryDirectory() as folder:
        log, sizes = Path(folder, "log.xes"), map(str, (cases, *_LENGTHS))
        printed = run_successfully([setting.peer_python, PEER_SCRIPTS / "generate.py", model, *sizes, log]).value.stdout
        return Measured(read_log(log), float(printed.split()[-1]))
