"""Why an activation is not fulfilled."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from declsat.log.columns import Mask, Rows
from declsat.log.log import NO_TIME, Log
from declsat.model.conditions import ALWAYS, Within, all_of, conjuncts
from declsat.model.constraints import Obligation
from declsat.model.english.phrases import activity_words, atom_words, window_words
from declsat.model.formulas import Atom
from declsat.model.templates import Direction, Scope
from declsat.relational.blame.groups import ViolationGroup, at_events, by_detail
from declsat.relational.selections import Selections
from declsat.relational.templates import matched, scope_of

_VERBS = {Direction.LATER: "follows", Direction.EARLIER: "comes before it", Direction.ANYWHERE: "occurs in the case"}
_CHAIN_VERBS = {Direction.LATER: "follows directly", Direction.EARLIER: "comes directly before it"}
_LIMITS = {Direction.LATER: "before the next", Direction.EARLIER: "since the previous"}
_NEIGHBOURS = {Direction.LATER: "the next event", Direction.EARLIER: "the previous event"}
_EDGES = {Direction.LATER: "the case ends here", Direction.EARLIER: "the case starts here"}


def blame_obligation(selections: Selections, obligation: Obligation, broken: Mask) -> Iterator[ViolationGroup]:
    """`broken` says which of the activations break the obligation."""
    log, triggers = selections.log, selections.select(obligation.trigger).events
    if obligation.forbids:
        yield at_events(log, triggers[broken], f"a forbidden {_match_words(obligation)}")
        return
    near_misses = list(_near_misses(selections, obligation))
    for in_scope, limit in _by_scope(log, obligation, triggers):
        unexplained, reason = broken & in_scope, f"no {_match_words(obligation)}{limit}"
        for applies, remark in near_misses:
            yield at_events(log, triggers[unexplained & applies], reason + remark)
            unexplained &= ~applies
        rest = at_events(log, triggers[unexplained], reason)
        yield from _by_neighbour(log, rest, obligation.direction) if obligation.scope is Scope.CHAIN else [rest]


def _by_scope(log: Log, obligation: Obligation, triggers: Rows) -> Iterator[tuple[Mask, str]]:
    """The activations whose scope ends at another activation, with words for that, and then the others."""
    cut_short = np.zeros(len(triggers), dtype=np.bool_)
    if obligation.scope is Scope.ALTERNATE:
        with_neighbour = cut_short[:-1] if obligation.direction is Direction.LATER else cut_short[1:]
        with_neighbour[:] = np.diff(log.trace_of[triggers]) == 0
        yield cut_short, f" {_LIMITS[obligation.direction]} {atom_words(obligation.trigger)}"
    yield ~cut_short, ""


def _without_window(obligation: Obligation) -> Obligation:
    parts = (part for part in conjuncts(obligation.link) if not isinstance(part, Within))
    return replace(obligation, link=all_of(*parts))


def _match_words(obligation: Obligation) -> str:
    """`Ship with the same customer follows within 5 days`."""
    target = Atom(obligation.target.activities, all_of(obligation.target.condition, _without_window(obligation).link))
    names = {obligation.trigger_name: f"this {activity_words(obligation.trigger.activities)}"}
    verbs = _CHAIN_VERBS if obligation.scope is Scope.CHAIN else _VERBS
    words = f"{atom_words(target, names)} {verbs[obligation.direction]}"
    for window in (part.window for part in conjuncts(obligation.link) if isinstance(part, Within)):
        words += f"{', ' if window.minimum else ' '}{window_words(window, obligation.direction)}"
    return words


def _near_misses(selections: Selections, obligation: Obligation) -> Iterator[tuple[Mask, str]]:
    """The activations that have a match under a looser obligation, with a remark on what was loosened."""
    untimed = _without_window(obligation)
    if untimed != obligation:
        times = selections.log.times[selections.select(obligation.trigger).events]
        yield times == NO_TIME, "; this event has no timestamp"
        yield matched(selections, untimed), "; one does, but not in that time"
    bare = replace(obligation, target=Atom(obligation.target.activities), link=ALWAYS)
    if bare != untimed:
        yield matched(selections, bare), "; only one with other values does"


def _by_neighbour(log: Log, group: ViolationGroup, way: Direction) -> Iterator[ViolationGroup]:
    starts, stops = scope_of(log, group.events, way, Scope.CHAIN)
    codes = np.where(starts < stops, log.activity_codes.take(starts, mode="clip"), np.int64(-1))
    return by_detail(
        group,
        codes,
        lambda code: f"; {_EDGES[way]}" if code < 0 else f"; {_NEIGHBOURS[way]} is {log.activities[code]}",
    )
