"""A description in words and rows of text, which the terminal and the notebook both lay out."""

from itertools import groupby
from typing import TYPE_CHECKING, Any

from declsat.describing.tallies import DISTINCT_VALUES_COUNTED
from declsat.log.events import CASE_PREFIX
from declsat.report.findings import Section
from declsat.report.wording import counted, number, percent, value_text

if TYPE_CHECKING:
    from declsat.describing.description import Description

_ROWS_BY_DEFAULT = {"activities": 20, "keys": 40, "variants": 5}
_NAMES_LISTED, _STEPS_LISTED, _VALUE_WIDTH = 3, 12, 20
_ROLES = {
    "case": "case",
    "activity": "activity",
    "timestamp": "timestamp",
    "lifecycle_column": "lifecycle",
    "sort_column": "ties sorted by",
}
# The two classes keep the notebook's MathJax from reading dollar signs in names as formulas.
_NOTEBOOK = """{% from "macros.html" import section_table %}
<div class="tex2jax_ignore mathjax_ignore">
<p><b>{{ headline }}</b></p>
<table>
{% for label, fact in facts.items() %}
<tr><th style="text-align: left">{{ label }}</th><td style="text-align: left">{{ fact }}</td></tr>
{% endfor %}
</table>
{% for section in sections %}<p><b>{{ section.title }}</b></p>{{ section_table(section, none) }}{% endfor %}
</div>"""


def headline(found: "Description") -> str:
    summary = found.summary
    nouns = {"cases": "case", "events": "event", "activities": "activity", "variants": "variant"}
    return ", ".join(counted(summary[plural], noun, plural) for plural, noun in nouns.items())


def facts(found: "Description") -> dict[str, str]:
    """Each under its label."""
    summary, read_as = found.summary, found.read_as
    roles = [f"{role} {read_as[option]!r}" for option, role in _ROLES.items() if option in read_as]
    transitions = [f"{row['transition']} {row['events']:,}" for row in found.rows("lifecycles")]
    lengths = f"{summary['shortest']:,} to {summary['longest']:,} events, median {number(summary['median_length'])}"
    told = {
        "Read as": "; ".join(_settings(read_as)),
        "Roles": "; ".join(roles),
        "Period": _period(summary),
        "Case length": lengths + (f"; {summary['empty_cases']:,} empty" if summary["empty_cases"] else ""),
        "Ties": _ties(summary) if summary["first"] else "",
        "Lifecycle": ", ".join(transitions[:_STEPS_LISTED]) + (", ..." if transitions[_STEPS_LISTED:] else ""),
    }
    return {label: fact for label, fact in told.items() if fact}


def sections(found: "Description", top: int | None = None) -> list[Section]:
    """Each is cut to `top` rows: 0 is all, and None about a screenful."""
    most = _ROWS_BY_DEFAULT if top is None else dict.fromkeys(_ROWS_BY_DEFAULT, top or None)
    summary, activities, keys = found.summary, found.rows("activities"), found.rows("keys")
    events, counts = {row["activity"]: row["events"] for row in activities}, ["Events", "Cases", "Starts", "Ends"]
    by_activity = [[row["activity"], *(number(row[name.lower()] or None) for name in counts)] for row in activities]
    by_key = [[row["key"], row["type"], _values(row), _carriers(row, events, summary["cases"])] for row in keys]
    by_variant = [
        [number(row["cases"]), percent(row["cases"], summary["cases"]), _steps(row["activities"], is_whole=top == 0)]
        for row in found.rows("variants", most["variants"])
    ]
    tables = [
        Section("Activities", ["Activity", *counts], by_activity[: most["activities"]], counts, total=len(activities)),
        Section("Keys", ["Key", "Type", "Values", "Carried by"], by_key[: most["keys"]], total=len(keys)),
        Section(
            "Variants", ["Cases", "Share", "Activities"], by_variant, ["Cases", "Share"], total=summary["variants"]
        ),
    ]
    return [table for table in tables if table.rows]


def as_html(found: "Description") -> str:
    from declsat.report.page import template

    page = template("macros.html").environment.from_string(_NOTEBOOK)
    return page.render(headline=headline(found), facts=facts(found), sections=sections(found))


def _settings(read_as: dict[str, str]) -> list[str]:
    phrases = {
        "format": "{}",
        "encoding": "{}",
        "sheet": "sheet {!r}",
        "separator": "separator {!r}",
        "decimal": "decimal mark {!r}",
        "date_format": "dates as {}",
        "day_first": {"True": "day before month", "False": "month before day"},
        "timezone": "times without a zone in {}",
        "sort": {"True": "rows sorted by time", "False": "rows in their order"},
        "classifier": "classifier {!r}",
        "lifecycle": "only {} events",
        "carry": "{} carried forward",
    }
    return [
        phrase[read_as[option]] if isinstance(phrase, dict) else str(phrase).format(read_as[option])
        for option, phrase in phrases.items()
        if option in read_as
    ]


def _period(summary: dict[str, Any]) -> str:
    if not summary["first"]:
        return "no timestamps, so events keep the order of the log"
    untimed = f"; {counted(summary['untimed_events'], 'event')} without a time" if summary["untimed_events"] else ""
    return f"{value_text(summary['first'])} to {value_text(summary['last'])} UTC{untimed}"


def _ties(summary: dict[str, Any]) -> str:
    if not summary["tied_events"]:
        return "none"
    tied = f"{summary['tied_events']:,} events share their time with a neighbour"
    doubtful = summary["cases_in_doubtful_order"]
    if not doubtful:
        return f"{tied}, always of the same activity"
    share = percent(doubtful, summary["cases"])
    return f"{tied}; in {counted(doubtful, 'case')} ({share}) that leaves the order of activities open (see --ties)"


def _values(row: dict[str, Any]) -> str:
    if row["least"] != row["greatest"]:
        return " to ".join(value_text(row[end]).removesuffix(" 00:00:00") for end in ("least", "greatest"))
    examples = ", ".join(_shortened(value_text(value)) for value in row["examples"])
    if row["distinct"] == len(row["examples"]):
        return examples
    return f"{examples}, ... ({number(row['distinct']) if row['distinct'] else f'over {DISTINCT_VALUES_COUNTED:,}'})"


def _shortened(text: str) -> str:
    return text if len(text) <= _VALUE_WIDTH else f"{text[: _VALUE_WIDTH - 3]}..."


def _carriers(row: dict[str, Any], events: dict[str, int], cases: int) -> str:
    if row["key"].startswith(CASE_PREFIX):
        return "every case" if row["count"] == cases else f"{percent(row['count'], cases)} of cases"
    carriers = row["activities"]
    if row["count"] == sum(events.values()):
        return "every event"
    usual = [name for name, count in carriers.items() if 2 * count > events[name]]
    named = list(carriers) if len(carriers) <= _NAMES_LISTED else usual
    if not 0 < len(named) <= _NAMES_LISTED:
        return f"{percent(row['count'], sum(events.values()))} of events, in {len(carriers):,} activities"
    shares = (
        name if carriers[name] == events[name] else f"{name} ({percent(carriers[name], events[name])})"
        for name in named
    )
    rest = row["count"] - sum(carriers[name] for name in named)
    return ", ".join(shares) + (f", and {counted(rest, 'other event')}" if rest else "")


def _steps(activities: list[str], *, is_whole: bool) -> str:
    runs = [(name, len(list(run))) for name, run in groupby(activities)]
    steps = [name if count == 1 else f"{name} ({count} times)" for name, count in runs]
    shown = steps if is_whole or len(steps) <= _STEPS_LISTED else [*steps[:_STEPS_LISTED], "..."]
    return " > ".join(shown) or "(no events)"
