"""The HTML report: one page that holds its own style, script and data. The log is read a batch at a time."""

from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from jinja2 import Environment, FunctionLoader, StrictUndefined, Template
from markupsafe import Markup

from declsat.log.log import Log
from declsat.model.diagram import diagram_svg
from declsat.report import summaries, wording
from declsat.report.analysis.breakdowns import start_times
from declsat.report.analysis.causes import Cause, find_causes
from declsat.report.analysis.dimensions import dimensions_of
from declsat.report.charts import Timeline, TrendChart
from declsat.report.findings import Findings, RuleSummary
from declsat.report.histogram import distribution
from declsat.report.lateness import Lateness
from declsat.report.page_data import PageData
from declsat.report.provenance import Provenance

_SCRIPTS = ("elements.js", "data.js", "story.js", "repair.js", "variants.js", "cases.js", "breakdown.js", "start.js")
_RULES_IN_DETAIL = 8
_CAUSES_PER_RULE = 4
_RULES_IN_DIAGRAM = 12


class RuleInDetail(NamedTuple):
    rule: RuleSummary
    trend: TrendChart | None
    lateness: Lateness
    causes: Sequence[Cause]


def report_page(findings: Findings) -> str:
    rules = findings.broken_rules(_RULES_IN_DETAIL)
    provenance, data = Provenance(findings), PageData(findings)
    starts = [np.zeros(0, dtype=np.int64)]
    lateness = {rule.position: Lateness(findings.model[rule.position]) for rule in rules}

    def noted() -> Iterator[Log]:
        for first, batch in findings.numbered_batches():
            violations = findings.violations_in(first, batch)
            provenance.add(batch)
            data.add(first, batch, violations)
            starts.append(start_times(batch))
            for rule, histogram in lateness.items():
                histogram.add(batch, violations.only(violations.constraint == rule))
            yield batch

    dimensions = dimensions_of(noted())
    causes, timeline = find_causes(findings, dimensions, list(lateness)), Timeline(np.concatenate(starts))
    details = [
        RuleInDetail(
            rule,
            timeline.chart(findings.activated[:, rule.position], ~findings.holds[:, rule.position]),
            lateness[rule.position],
            [cause for cause in causes if cause.constraint == rule.position][:_CAUSES_PER_RULE],
        )
        for rule in rules
    ]
    bands, band_of_case = distribution(findings.scores)
    shown_causes = [cause for each in details for cause in each.causes]
    marks = {
        rule: wording.counted(int(findings.violated[rule]), "case")
        for rule in findings.ranking[: findings.broken_count]
    }
    diagram, drawn = diagram_svg(findings.model, marks, _RULES_IN_DIAGRAM) or ("", [])
    return template("report.html").render(
        findings=findings,
        provenance=provenance,
        rules=[findings.rule(position) for position in findings.ranking],
        drawn=drawn,
        bands=bands,
        trend=timeline.chart(np.ones_like(findings.conforms), ~findings.conforms),
        details=details,
        # These are the only parts that the template does not escape.
        diagram=Markup(diagram),
        style=Markup(_asset("report.css")),
        script=Markup("\n".join(map(_asset, _SCRIPTS))),
        data=Markup(data.as_json(band_of_case, list(lateness), dimensions, shown_causes)),
    )


@cache
def template(name: str) -> Template:
    environment = Environment(
        loader=FunctionLoader(_asset),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    helpers = ("ASSOCIATION", "counted", "number", "percent", "sentence_case")
    environment.globals.update({name: getattr(wording, name) for name in helpers}, summaries=summaries)
    return environment.get_template(name)


def _shown(value: Any) -> Any:
    return wording.printable(value) if type(value) is str else value


def _asset(name: str) -> str:
    return (files("declsat.report") / "assets" / name).read_text(encoding="utf-8")
