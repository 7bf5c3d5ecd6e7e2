"""Why an activation is not fulfilled."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.log.log import Log
from declsat.model.conditions import all_of
from declsat.model.constraints import Obligation
from declsat.model.english.phrases import activity_words, atom_words, window_words
from declsat.model.formulas import Atom
from declsat.model.templates import Direction, Scope
from declsat.relational.blame.evidence import why_activated
from declsat.relational.blame.near_misses import TargetSearch, without_window
from declsat.relational.blame.violation_groups import ViolationGroup, Words, at_events, joined, worded
from declsat.relational.selections import Selections
from declsat.relational.templates import scope_of, ways

_VERBS = {Direction.LATER: "follows", Direction.EARLIER: "comes before it", Direction.ANYWHERE: "occurs in the case"}
_CHAIN_VERBS = {Direction.LATER: "follows directly", Direction.EARLIER: "comes directly before it"}
_LIMITS = {Direction.LATER: "before the next", Direction.EARLIER: "since the previous"}
_NEIGHBOURS = {Direction.LATER: "the next event", Direction.EARLIER: "the previous event"}
_EDGES = {Direction.LATER: "the case ends here", Direction.EARLIER: "the case starts here"}


def blame_obligation(selections: Selections, obligation: Obligation, broken: Mask) -> Iterator[ViolationGroup]:
    """`broken` says which of the activations break the obligation."""
    if not broken.any():
        return
    for group in _unfulfilled(selections, obligation, broken):
        figures = why_activated(selections.comparisons, obligation.trigger.condition, group.events)
        yield replace(group, reason=joined(group.reason, figures)) if figures else group


def _unfulfilled(selections: Selections, obligation: Obligation, broken: Mask) -> Iterator[ViolationGroup]:
    log, events = selections.log, selections.select(obligation.trigger).events
    ranges = [scope_of(log, events, way, obligation.scope) for way in ways(obligation.direction)]
    search = TargetSearch(selections, events, ranges, obligation.target, obligation.link, _names(obligation))
    if obligation.forbids:
        yield search.only(broken).blame_found(f"a forbidden {_match_words(obligation)}")
        return
    for in_scope, limit in _by_scope(log, obligation, events):
        reason = f"no {_match_words(obligation)}{limit}"
        groups, rest = search.only(broken & in_scope).blame_missed(reason)
        yield from groups
        is_chain = obligation.scope is Scope.CHAIN
        yield at_events(log, rest.events, _with_neighbour(rest, reason, obligation.direction) if is_chain else reason)


def _by_scope(log: Log, obligation: Obligation, activations: Rows) -> Iterator[tuple[Mask, str]]:
    """The activations whose scope ends at another activation, with words for that, and then the others."""
    cut_short = np.zeros(len(activations), dtype=np.bool_)
    if obligation.scope is Scope.ALTERNATE:
        with_neighbour = cut_short[:-1] if obligation.direction is Direction.LATER else cut_short[1:]
        with_neighbour[:] = np.diff(log.trace_of[activations]) == 0
        yield cut_short, f" {_LIMITS[obligation.direction]} {atom_words(obligation.trigger)}"
    yield ~cut_short, ""


def _names(obligation: Obligation) -> dict[str, str]:
    return {obligation.trigger_name: f"this {activity_words(obligation.trigger.activities)}"}


def _match_words(obligation: Obligation) -> str:
    """`Ship with the same customer follows within 5 days`."""
    link, within = without_window(obligation.link)
    target = Atom(obligation.target.activities, all_of(obligation.target.condition, link))
    verbs = _CHAIN_VERBS if obligation.scope is Scope.CHAIN else _VERBS
    words = f"{atom_words(target, _names(obligation))} {verbs[obligation.direction]}"
    if within:
        words += f"{', ' if within.window.minimum else ' '}{window_words(within.window, obligation.direction)}"
    return words


def _with_neighbour(search: TargetSearch, reason: str, way: Direction) -> Words:
    log, ((starts, stops),) = search.selections.log, search.ranges
    return worded(
        lambda code: f"{reason}; {_EDGES[way] if code < 0 else f'{_NEIGHBOURS[way]} is {log.activities[code]}'}",
        np.where(starts < stops, log.activity_codes.take(starts, mode="clip"), -1),
    )
