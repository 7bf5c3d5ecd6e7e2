"""What a result rests on. Whoever is handed a report never saw the command, nor its warnings."""

import os
from importlib.metadata import version

from declsat.log.columns import NO_TIME
from declsat.log.log import Log
from declsat.model.formats.calendar_lines import calendar_lines
from declsat.report.findings import Findings
from declsat.report.wording import counted, sentence_case, value_text
from declsat.values import from_microseconds


class Provenance:
    """The files, the period, the options and the version. Give it every batch of the log."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._events = 0
        self._read_as: dict[str, str] = {}
        self._extremes: list[int] = []

    def add(self, log: Log) -> None:
        self._events += log.event_count
        self._read_as |= log.read_as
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
        options, read_as = ("; ".join(map(": ".join, each.items())) for each in (findings.options, self._read_as))
        facts = {
            "Log": f"{self.log_name or 'Not from a file'}: {size}",
            "Read as": read_as,
            "Model": f"{self.model_name or 'Not from a file'}: {counted(len(findings.model), 'rule')}",
            "Working time": "; ".join(calendar_lines(findings.model.calendar)) if findings.model.calendar else "",
            "Period": f"{' to '.join(self.period)} (UTC)" if self.period else "The log has no timestamps",
            "Options": options,
            "Made by": f"declsat {version('declsat')}",
        }
        return {label: fact for label, fact in facts.items() if fact}

    @property
    def warnings(self) -> list[str]:
        """One that starts with a file's name keeps that name as it is spelt."""
        messages = map(self._without_folders, dict.fromkeys(self._findings.warnings))
        names = tuple(filter(None, (self.log_name, self.model_name)))
        return [message if message.startswith(names) else sentence_case(message) for message in messages]

    def _without_folders(self, text: str) -> str:
        """A report is handed on, so it leaves out the folders of the machine that made it."""
        sources = filter(None, (self._findings.source, self._findings.model.source))
        for path in filter(os.path.exists, sources):
            text = text.replace(os.path.abspath(path), os.path.basename(path)).replace(path, os.path.basename(path))
        return text
