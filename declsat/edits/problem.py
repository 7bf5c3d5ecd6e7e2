"""All that the repair of one case depends on, besides the case. It travels to the workers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from declsat.edits.costs import Costs
from declsat.log.events import CASE_PREFIX, NAME_KEY, TIME_KEY
from declsat.model.model import Domain, Enumeration, Model, Range
from declsat.theory.atoms import TheoryAtom
from declsat.theory.domains import ValueDomain, meant_kind
from declsat.values import Missing, Vacuous, Value, ValueOrder


@dataclass(frozen=True)
class KeyUse:
    """How a log uses one key."""

    on_events: bool = False
    on_cases: bool = False
    kinds: frozenset[type] = frozenset()
    seen: Mapping[str | None, Sequence[Value]] = field(default_factory=dict)
    """The commonest values, commonest first: by activity, and over all under None."""
    rare_on: frozenset[str] = frozenset()
    """The activities whose events mostly lack the key."""
    samples: Sequence[Value] = ()
    """One value for each way in which the log's values pass the model's tests against constants."""

    @property
    def on_cases_only(self) -> bool:
        return self.on_cases and not self.on_events


@dataclass(frozen=True)
class RepairProblem:
    model: Model
    costs: Costs
    activities: tuple[str, ...]
    """Those of the model and the log."""
    uses: Mapping[str, KeyUse] = field(default_factory=dict)
    missing: Missing = "false"
    vacuous: Vacuous = "satisfied"
    open_case: bool = False
    """Whether the case's attributes may be chosen too, as for a witness."""
    append_only: bool = False
    """Whether events may be inserted only after the last one, and from `Case.now` on. The search cannot do that."""


def domains_of(problem: RepairProblem, order: ValueOrder, atoms: Sequence[TheoryAtom]) -> dict[str, ValueDomain]:
    """The domain of every key that a condition reads or an activity binds."""
    model = problem.model
    keys = [*model.condition_keys, *(key for bound in model.bindings.values() for key in bound)]
    uses = {key: problem.uses.get(key, KeyUse()) for key in keys}
    domains = {key: model.domains.get(key, model.domains.get(key.removeprefix(CASE_PREFIX))) for key in keys}
    kinds = {key: {*uses[key].kinds, *_declared_kinds(key, domains[key])} for key in keys}
    for atom in atoms:
        for read in atom.reads:
            kinds[read.key] |= set() if atom.calculates else set(map(meant_kind, atom.constants))
    _share_kinds(kinds, [atom for atom in atoms if not atom.calculates])
    for atom in atoms:
        if atom.calculates:
            # In arithmetic a date goes with a date, and any other key is a number.
            dated = datetime in set(map(meant_kind, atom.constants)).union(*(kinds[read.key] for read in atom.reads))
            for read in atom.reads:
                if not kinds[read.key] & {float, datetime}:
                    kinds[read.key] |= {float, datetime} if dated else {float}
    ordered = {read.key for atom in atoms if atom.orders for read in atom.reads}
    for key in keys:
        kinds[key] = kinds[key] or {float if key in ordered else str}
    _share_kinds(kinds, [atom for atom in atoms if not atom.calculates])
    return {key: ValueDomain(order, domains[key], frozenset(kinds[key]), uses[key].seen) for key in keys}


def _declared_kinds(key: str, domain: Domain | None) -> set[type]:
    if isinstance(domain, Enumeration):
        return set(map(meant_kind, domain.values))
    if isinstance(domain, Range):
        return {float}
    return {datetime} if key == TIME_KEY else {str} if key == NAME_KEY else set()


def _share_kinds(kinds: dict[str, set[type]], atoms: Sequence[TheoryAtom]) -> None:
    """Let keys that are compared with each other take each other's kinds."""
    size = -1
    while size != (size := sum(map(len, kinds.values()))):
        for atom in atoms:
            shared = {kind for read in atom.reads for kind in kinds[read.key]}
            for read in atom.reads:
                kinds[read.key] |= shared
