"""Adds the activation, correlation and time fields to a template constraint, and checks what they read."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from declsat.model.conditions import ACTIVATION, ALWAYS, TARGET, events_in, rename_events
from declsat.model.constraints import TemplateConstraint
from declsat.model.syntax.condition_parser import parse_condition
from declsat.model.syntax.context import PREFIXES, ConditionContext, Declared
from declsat.model.syntax.spans import Span, excerpt
from declsat.model.syntax.time_parser import looks_like_window, parse_window
from declsat.model.templates import Kind

_UNITS_OF_PROM = ("s", "m", "h", "d")
_NO_AGGREGATE = (
    "an aggregate stands in the first field, where it is seen from the activation. To test the target with one, "
    "write a formula, as in LTLf: G(a -> F b{count(earlier c) > 1})."
)


def with_fields(
    constraint: TemplateConstraint,
    fields: Sequence[Span],
    declared: Declared,
    prefixes: Mapping[str, str] = PREFIXES,
    zero_is_no_limit: bool = False,
) -> TemplateConstraint:
    """Fields count from the left, spare empty ones are ignored, and a last one shaped like a window is the time."""
    filled = list(fields)
    while filled and not filled[-1]:
        filled.pop()
    if not filled:
        return constraint
    template = constraint.template
    is_timed = looks_like_window(filled[-1]) or (len(filled) > template.arity and filled[-1].text[0].isdigit())
    window = parse_window(filled[-1], declared.calendar) if is_timed else None
    time = filled.pop() if is_timed else Span("")
    if window is not None and window.maximum == 0:
        if zero_is_no_limit:
            window = None
        elif window.unit in _UNITS_OF_PROM:
            time.warn(
                f"the window {excerpt(time.text)} allows only events at the very same time, whereas ProM reads 0,0 as "
                "no limit. Leave the field empty for no limit, or write 0,0,ms for the same time.",
                cause="zero window",
            )
    if spare := next(filter(None, filled[template.arity :]), None):
        layout = "|activation |time" if template.arity == 1 else "|activation |correlation |time"
        advice = " Within a field, write 'or' and not '||'." if filled[0] and not filled[1] else ""
        raise spare.error(
            f"{template.name} has no field for {excerpt(spare.text)}. Its fields are {layout}, "
            f"with a time such as 0,5,d.{advice}"
        )
    first, second = [*filled, Span(""), Span("")][:2]
    activation = parse_condition(first, ConditionContext(prefixes, ACTIVATION, declared))
    no_aggregate = _NO_AGGREGATE if template.kind is Kind.RELATION else ""
    correlation = parse_condition(second, ConditionContext(prefixes, TARGET, declared, no_aggregate))
    if TARGET in events_in(activation):
        advice = "Use A. for its keys." if template.arity == 1 else "Move what reads the target to the second field."
        raise first.error(f"the first field of {template.name} can read only the activation. {advice}")
    if template.kind is not Kind.RELATION and len(events_in(correlation)) > 1:
        raise second.error(f"{template.name} tests each activity on its own, so it cannot compare A with T.")
    return replace(constraint, activation=activation, correlation=correlation, window=window)


def with_independent_choices(constraint: TemplateConstraint) -> TemplateConstraint:
    """For formats in which a choice's first condition never tests its second activity."""
    is_choice = constraint.template.kind in (Kind.CHOICE, Kind.EXCLUSIVE_CHOICE)
    if is_choice and constraint.activation != ALWAYS and constraint.correlation == ALWAYS:
        # An empty second field would borrow the first, so the sides change places.
        test = rename_events(constraint.activation, {ACTIVATION: TARGET})
        return replace(
            constraint, first=constraint.second, second=constraint.first, activation=ALWAYS, correlation=test
        )
    return constraint
