"""The subsumption hierarchy of Declare: which single constraints imply which others, on every trace.

Arrays are indexed by the activating activity, then by the other. A template that is not named here subsumes none.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise, product
from typing import TypeAlias

import numpy as np

from declsat.log.columns import Mask
from declsat.mining.search_space import CountedTemplate
from declsat.model.templates import TEMPLATES, Kind

_Consequence: TypeAlias = Callable[[Mask], Mask]
Implication: TypeAlias = tuple[CountedTemplate, CountedTemplate, _Consequence]
"""A stronger template, a weaker one, and which candidates of the weaker follow from some of the stronger."""

# No template implies one before it, unless both say the same. Of those, the earlier one is kept.
_STRONGEST_FIRST = (
    *("Exactly", "Init", "End", "Absence", "Existence", "Exclusive Choice", "Choice"),
    *("Chain Succession", "Alternate Succession", "Succession", "Co-Existence"),
    *("Chain Response", "Alternate Response", "Response"),
    *("Chain Precedence", "Alternate Precedence", "Precedence", "Responded Existence"),
    *("Not Co-Existence", "Not Responded Existence", "Not Succession", "Not Response", "Not Precedence"),
    *("Not Chain Succession", "Not Chain Response", "Not Chain Precedence"),
)
# Along a chain, each template implies the next for the same activation and the same other activity.
_CHAINS = (
    ("Chain Succession", "Alternate Succession", "Succession", "Co-Existence", "Responded Existence"),
    ("Chain Succession", "Chain Response", "Alternate Response", "Response", "Responded Existence"),
    ("Chain Precedence", "Alternate Precedence", "Precedence", "Responded Existence"),
    ("Alternate Succession", "Alternate Response"),
    ("Succession", "Response"),
    ("Not Responded Existence", "Not Co-Existence", "Not Responded Existence", "Not Response", "Not Succession"),
    ("Not Succession", "Not Response", "Not Chain Response", "Not Chain Succession", "Not Chain Response"),
    ("Not Responded Existence", "Not Precedence", "Not Chain Precedence"),
    ("Exclusive Choice", "Choice"),
    ("Exclusive Choice", "Not Co-Existence"),
    ("Init", "Existence"),
    ("End", "Existence"),
)
# Without conditions, the same holds with the two activities swapped.
_SWAPPED_CHAINS = (
    ("Chain Succession", "Chain Precedence"),
    ("Alternate Succession", "Alternate Precedence"),
    ("Succession", "Precedence"),
    ("Not Response", "Not Precedence", "Not Response"),
    ("Not Chain Response", "Not Chain Precedence", "Not Chain Response"),
)
_SYMMETRIC = ("Co-Existence", "Not Co-Existence", "Not Responded Existence", "Choice", "Exclusive Choice")
SYMMETRIC = {CountedTemplate(TEMPLATES[name]) for name in _SYMMETRIC}


def _rule(name: str, number: int = 1) -> CountedTemplate:
    return CountedTemplate(TEMPLATES[name], number)


def _along(chains: Iterable[tuple[str, ...]], follows: _Consequence) -> Iterator[Implication]:
    return ((_rule(strong), _rule(weak), follows) for chain in chains for strong, weak in pairwise(chain))


def _other_targets(holds: Mask) -> Mask:
    others: Mask = holds.sum(axis=1, keepdims=True) > holds
    return others


def steps_under_any_condition() -> Iterator[Implication]:
    yield from _along(_CHAINS, np.asarray)
    yield from _along([(name, f"Not {name}") for name in ("Chain Response", "Chain Precedence")], _other_targets)


def steps_without_conditions(numbers: set[int]) -> Iterator[Implication]:
    yield from _along([*_SWAPPED_CHAINS, *((name, name) for name in _SYMMETRIC)], np.transpose)
    vacuous = ("Chain Response", "Chain Precedence", "Not Co-Existence")
    yield from _along([("Absence", name) for name in vacuous], lambda as_activation: as_activation[:, None])
    certain = (("Init", "Precedence"), ("End", "Response"), ("Existence", "Responded Existence"))
    yield from _along([*certain, ("Existence", "Choice")], lambda as_target: as_target[None, :])
    for low, high in product(numbers, numbers):
        if low <= high:
            yield _rule("Exactly", high), _rule("Existence", low), np.asarray
        if low < high:
            yield _rule("Existence", high), _rule("Existence", low), np.asarray
            yield _rule("Exactly", low), _rule("Absence", high), np.asarray
            yield _rule("Absence", low), _rule("Absence", high), np.asarray


def weakness(rule: CountedTemplate) -> tuple[int, int]:
    """A sort key that puts a template before those that it subsumes."""
    place = (*_STRONGEST_FIRST, rule.template.name).index(rule.template.name)
    return place, -rule.number if rule.template.kind is Kind.EXISTENCE else rule.number
