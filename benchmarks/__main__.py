"""Rerun the comparisons side by side, check that the answers agree, and write tables and plots."""

import argparse
import os
import shutil
import sys
import time
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path

from benchmarks import (
    audit_rules,
    checking,
    commands,
    discovery,
    findings,
    generation,
    long_trace,
    monitoring,
    order_lines,
    planning,
    reading,
    repairing,
    scale,
    solver_settings,
    ties,
)
from benchmarks.machine import describe_machine
from benchmarks.page import Page
from benchmarks.setting import Setting, Unavailable
from declsat.errors import DeclsatError, DeclsatWarning, check_choice
from declsat.runtime.files import write_text

EXPERIMENTS: dict[str, Callable[[Setting, Page], None]] = {
    "reading": reading.run,
    "commands": commands.run,
    "checking": checking.run,
    "discovery": discovery.run,
    "repair": repairing.run_control_flow,
    "repair-data": repairing.run_with_data,
    "order-lines": order_lines.run,
    "planner": planning.run,
    "scale": scale.run,
    "long-trace": long_trace.run,
    "audit": audit_rules.run,
    "generation": generation.run,
    "findings": findings.run,
    "monitoring": monitoring.run,
    "ties": ties.run,
    "solvers": solver_settings.run,
}


def main(arguments: list[str] | None = None) -> int:
    """Exit status: 0 done, 2 an experiment lacked its data or failed, 3 answers disagree."""
    options = _parser().parse_args(arguments)
    warnings.simplefilter("ignore", DeclsatWarning)  # A sample lacks many activities of its model.
    release_python = options.release_python and _located(options.release_python)
    setting = Setting(options.data, options.out, _located(options.peer_python), options.quick, release_python)
    try:
        for name in options.names:
            check_choice("an experiment", name, EXPERIMENTS)
        setting.out.mkdir(parents=True, exist_ok=True)
        machine = describe_machine(setting)
    except (DeclsatError, Unavailable, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return max([_run(name, setting, machine) for name in options.names or EXPERIMENTS])


def _located(python: str) -> str:
    # The planners run in another folder, and resolving links would lead out of a virtual environment.
    return os.path.abspath(shutil.which(python) or python)


def _run(name: str, setting: Setting, machine: str) -> int:
    print(f"running {name}", file=sys.stderr)
    page, started = Page(), time.monotonic()
    try:
        EXPERIMENTS[name](setting, page)
    except (DeclsatError, Unavailable) as error:
        print(f"error: {name}: {error}", file=sys.stderr)
        return 2
    except Exception:
        traceback.print_exc()  # One broken experiment should not lose the others.
        return 2
    sampled = " with `--quick`, on small samples," if setting.quick else ""
    page.say(f"Measured by `python -m benchmarks {name}`{sampled} in {time.monotonic() - started:.0f} s. {machine}")
    write_text(setting.out / f"{name}.md", page.markdown())
    print(page.markdown())
    return 3 if page.disagreements else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__, epilog=main.__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"by default all of: {', '.join(EXPERIMENTS)}")
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds logs/ and models/")
    parser.add_argument("--out", type=Path, default=Path("build", "benchmarks"), help="default: %(default)s")
    parser.add_argument("--peer-python", default=sys.executable, help="a Python that has Declare4Py and the planners")
    parser.add_argument("--release-python", help="a Python that has an earlier release, installed from git")
    parser.add_argument("--quick", action="store_true", help="small samples, to see that everything works")
    return parser


if __name__ == "__main__":
    sys.exit(main())
