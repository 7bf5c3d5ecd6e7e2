"""The HTML report: one page that holds its own style, script and data."""

from functools import cache
from importlib.resources import files
from pathlib import PurePath
from typing import Any

from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup

from declsat.inputs.vocabulary import Vocabulary
from declsat.report.findings import Findings
from declsat.report.histogram import distribution
from declsat.report.page_data import page_data
from declsat.report.wording import counted, number, percent, printable, score

_SCRIPTS = ("elements.js", "story.js", "cases.js", "start.js")


def report_page(findings: Findings) -> str:
    log = findings.evaluation().log
    bands, band_of_case = distribution(findings.scores)
    return template("report.html").render(
        findings=findings,
        figures=findings.figures | {"Events": number(log.event_count)},
        log_name=_file_name(findings.source),
        model_name=_file_name(findings.model.source),
        bands=bands,
        # The reader never saw the terminal, and must still learn why "all fine" may be false.
        warnings=[message[0].upper() + message[1:] for message in Vocabulary(findings.model, log).cautions()],
        # These three are the only parts that the template does not escape.
        style=Markup(_asset("report.css")),
        script=Markup("\n".join(map(_asset, _SCRIPTS))),
        data=Markup(page_data(findings, band_of_case)),
    )


@cache
def template(name: str) -> Template:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, finalize=_shown, trim_blocks=True, lstrip_blocks=True
    )
    environment.globals.update(counted=counted, number=number, percent=percent, score=score)
    return environment.from_string(_asset(name))


def _shown(value: Any) -> Any:
    return printable(value) if type(value) is str else value


def _asset(name: str) -> str:
    return (files("declsat.report") / "assets" / name).read_text(encoding="utf-8")


def _file_name(path: str | None) -> str | None:
    """The report is handed on, so it leaves out the folders of the machine that made it."""
    return PurePath(path).name if path else None
