"""The best and the worst order of tied events, beside the logged order."""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import run_successfully
from benchmarks.page import Page, figure, ratio
from benchmarks.setting import Setting

_WORK = (
    ("sepsis", "sepsis-flow-60"),
    ("sepsis", "sepsis-d4py-68"),
    ("bpic2012", "bpic2012-flow-30"),
    ("fines", "fines-mined"),
)


def run(setting: Setting, page: Page) -> None:
    command, rows = [sys.executable, "-m", "declsat"], []
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "result.json")
        work = [(log, name) for log, name in _WORK if setting.has_model(name)]
        for log, name in work[:1] if setting.quick else work:
            align = [*command, "align", str(setting.log(log)), str(setting.model(name)), "-o", str(out)]
            seconds, costs, proven = [], [], []
            for ties in ("logged", "best", "worst"):
                seconds.append(run_successfully([*align, "--ties", ties]).seconds)
                summary = json.loads(out.read_text(encoding="utf-8"))["summary"]
                costs.append(f"{summary['cost']:,}")
                proven.append(not summary.get("feasible"))
            times = (*map(figure, seconds), ratio(max(seconds[1:]), seconds[0]))
            rows.append((log, name, *times, " / ".join(costs), "all" if all(proven) else "not all"))
    page.heading("Tied timestamps")
    page.say("The whole `declsat align --ties` command.")
    page.table(("log", "model", "logged s", "best s", "worst s", "as long", "their costs", "proven"), rows)
