"""What a result rests on. Whoever is handed a report never saw the command, nor its warnings."""

import os
from importlib.metadata import version

from declsat.log.columns import NO_TIME
from declsat.log.log import Log
from declsat.report.findings import Findings
from declsat.report.wording import counted, sentence_case, value_text
from declsat.values import from_microseconds


class Provenance:
    """The files, the period, the options and the version. Give it every batch of the log."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._events = 0
        self._extremes: list[int] = []

    def add(self, log: Log) -> None:
        self._events += log.event_count
        if len(times := log.times[log.times != NO_TIME]):
            self._extremes += [int(times.min()), int(times.max())]

    @property
    def log_name(self) -> str:
        return os.path.basename(self._findings.source or "")

    @property
    def model_name(self) -> str:
        return os.path.basename(self._findings.model.source or "")

    @property
    def period(self) -> list[str]:
        """The first and the last timestamp, if there are any."""
        return [value_text(from_microseconds(end(self._extremes))) for end in (min, max) if self._extremes]

    @property
    def facts(self) -> dict[str, str]:
        findings = self._findings
        size = f"{counted(len(findings.cases), 'case')}, {counted(self._events, 'event')}"
        options = "; ".join(f"{label}: {text}" for label, text in findings.options.items())
        return {
            "Log": f"{self.log_name or 'Not from a file'}: {size}",
            "Model": f"{self.model_name or 'Not from a file'}: {counted(len(findings.model), 'rule')}",
            "Period": f"{' to '.join(self.period)} (UTC)" if self.period else "The log has no timestamps",
            "Options": self._without_folders(options) or "The defaults",
            "Made by": f"declsat {version('declsat')}",
        }

    @property
    def warnings(self) -> list[str]:
        """One that starts with a file's name keeps that name as it is spelt."""
        messages = map(self._without_folders, dict.fromkeys(self._findings.warnings))
        names = tuple(filter(None, (self.log_name, self.model_name)))
        return [message if message.startswith(names) else sentence_case(message) for message in messages]

    def _without_folders(self, text: str) -> str:
        """A report is handed on, so it leaves out the folders of the machine that made it."""
        for path in filter(None, (self._findings.source, self._findings.model.source)):
            text = text.replace(os.path.abspath(path), os.path.basename(path)).replace(path, os.path.basename(path))
        return text
