"""Where the experiments find their data and their peers."""

import csv
import gzip
import json
import subprocess
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from declsat.log.log import Log

PEER_SCRIPTS = Path(__file__).parent / "peers"
_OWN_MODELS = Path(__file__).parent / "models"

MINED = {
    **{f"{log}-mined": (log, "") for log in ("sepsis", "bpic2012", "fines", "bpic2015")},
    **{f"{log}-order": (log, "--templates Response,Precedence") for log in ("sepsis", "bpic2012")},
    # Declare4Py reads neither the attributes of a case nor values in quotes.
    "bpic2012-responses": ("bpic2012", "--templates Response --condition-key lifecycle:transition --confidence 0.8"),
    "bpic2012-amounts": ("bpic2012", "--templates Response --condition-key AMOUNT_REQ --confidence 0.8"),
}
"""Models that `declsat discover LOG FLAGS` makes, by name: the log and the flags."""


class Unavailable(Exception):
    """An experiment cannot run, for want of data or of a working peer."""


@dataclass(frozen=True)
class Setting:
    data: Path
    out: Path
    peer_python: str
    quick: bool
    release_python: str | None = None

    def log(self, name: str) -> Path:
        return self._file("logs", f"{name}.xes.gz")

    def model(self, name: str) -> Path:
        """One that is mined here, one of this folder, or else one of the data."""
        if name not in MINED:
            return self._given_model(name) or self._file("models", f"{name}.decl")
        if name not in self._mined:
            (log, flags), path = MINED[name], self.out / f"{name}.decl"
            command = [sys.executable, "-m", "declsat", "discover", str(self.log(log)), *flags.split(), "-o", str(path)]
            if (mining := subprocess.run(command, capture_output=True, text=True)).returncode:
                raise Unavailable(f"cannot mine {name}: {mining.stderr.strip()}")
            self._mined[name] = path
        return self._mined[name]

    def has_model(self, name: str) -> bool:
        """Some are not public. Their rows are left out where the data lacks them."""
        return name in MINED or self._given_model(name) is not None

    def planning_logs(self) -> list[tuple[str, str]]:
        """The names of the planning logs, each with that of its model."""
        names = sorted(path.name.removesuffix(".xes.gz") for path in self._file("logs", "planning").glob("*.xes.gz"))
        return [(f"planning/{name}", f"planning-{name.partition('-')[0]}") for name in names]

    def known_costs(self, name: str) -> dict[int, float]:
        """Optimal costs from elsewhere, by the trace's position. The folder need not have them."""
        path = self.data / "expected" / f"{name}.cost.csv.gz"
        if not path.exists():
            return {}
        with gzip.open(path, "rt", newline="") as file:
            return {int(row["trace"]): float(row["cost"]) for row in csv.DictReader(file)}

    @cached_property
    def peers(self) -> dict[str, dict[str, str]]:
        """The version and the folder of each peer that is installed."""
        found = subprocess.run([self.peer_python, PEER_SCRIPTS / "inventory.py"], capture_output=True, text=True)
        if found.returncode:
            raise Unavailable(f"{self.peer_python} does not run Python scripts: {found.stderr.strip()}")
        return dict(json.loads(found.stdout))

    @cached_property
    def _mined(self) -> dict[str, Path]:
        return {}

    def _given_model(self, name: str) -> Path | None:
        paths = (folder / (name + end) for folder in (_OWN_MODELS, self.data / "models") for end in (".decl", ".json"))
        return next(filter(Path.exists, paths), None)

    def _file(self, *parts: str) -> Path:
        path = self.data.joinpath(*parts)
        if not path.exists():
            raise Unavailable(f"{path} is missing; docs/benchmarks.md says where the data comes from")
        return path


def spread(log: Log, count: int | None) -> range:
    """The positions of at most `count` traces, evenly spaced; of all traces for None."""
    return range(0, len(log), max(1, len(log) // count))[:count] if count else range(len(log))
