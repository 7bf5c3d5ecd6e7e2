"""Check a log with a peer: `check.py PEER LOG MODEL OUT`. OUT gets the times and each trace's violations, as JSON."""

import json
import sys
import time
from pathlib import Path
from typing import Any


def with_declare4py(log_path: str, model_path: str) -> dict[str, Any]:
    # pm4py would read with r4pm where that is installed, and Declare4Py fails on the log that it then gets.
    sys.modules["r4pm"] = None  # type: ignore[assignment]
    from Declare4Py.D4PyEventLog import D4PyEventLog
    from Declare4Py.ProcessMiningTasks.ConformanceChecking.MPDeclareAnalyzer import MPDeclareAnalyzer
    from Declare4Py.ProcessModels.DeclareModel import DeclareModel

    started = time.perf_counter()
    log = D4PyEventLog(case_name="case:concept:name")
    log.parse_xes_log(log_path)
    model = DeclareModel().parse_from_file(model_path)
    loaded = time.perf_counter()
    result = MPDeclareAnalyzer(log=log, declare_model=model, consider_vacuity=True).run()
    checked = time.perf_counter()
    states = result.get_metric("state").to_numpy().tolist()
    violated = [[position for position, holds in enumerate(trace) if not holds] for trace in states]
    return {"load": loaded - started, "check": checked - loaded, "violated": violated}


def with_pm4py(log_path: str, model_path: str) -> dict[str, Any]:
    """The model is a JSON list of [template, activity, ...] in pm4py's words."""
    import pm4py

    started = time.perf_counter()
    log = pm4py.read_xes(log_path, return_legacy_log_object=True)
    model: dict[str, dict[object, object]] = {}
    positions: dict[tuple[str, object], list[int]] = {}
    for position, (template, *activities) in enumerate(json.loads(Path(model_path).read_text())):
        key = tuple(activities) if len(activities) == 2 else activities[0]
        model.setdefault(template, {})[key] = {}
        positions.setdefault((template, key), []).append(position)
    loaded = time.perf_counter()
    result = pm4py.conformance_declare(log, model)
    checked = time.perf_counter()
    violated = [[each for found in trace["deviations"] for each in positions[tuple(found)]] for trace in result]
    return {"load": loaded - started, "check": checked - loaded, "violated": violated}


if __name__ == "__main__":
    peer, log_file, model_file, out = sys.argv[1:]
    check = {"Declare4Py": with_declare4py, "pm4py": with_pm4py}[peer]
    Path(out).write_text(json.dumps(check(log_file, model_file)))
