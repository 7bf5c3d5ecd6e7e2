"""Seeded instances: a trace and a model that it satisfies, and then noise in the trace."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from random import Random

from declsat.errors import OptionError
from declsat.generation.generate import generate
from declsat.log.events import Event, Trace
from declsat.log.log import Log
from declsat.model.constraints import TemplateConstraint
from declsat.model.model import Model
from declsat.model.templates import TEMPLATES, Template
from declsat.relational.evaluator import evaluate

_FEWEST_ACTIVITIES = 6
_PHASE_WIDTH = 3
_CHAINED_SHARE = 0.4


@dataclass(frozen=True)
class InstanceShape:
    length: int
    """Events in the trace, before the noise."""
    constraints: int
    noise: float
    """The share of events that are dropped, moved or joined by a stray one."""
    seed: int

    def __post_init__(self) -> None:
        if self.length < 1 or self.constraints < 1:
            raise OptionError("a generated instance needs at least one event and one constraint")
        if not 0 <= self.noise <= 1:
            raise OptionError(f"noise is a share between 0 and 1, not {self.noise:g}")

    def __str__(self) -> str:
        return f"{self.length}x{self.constraints}-noise{self.noise:g}-s{self.seed}"


def played_out(model: Model, shape: InstanceShape) -> tuple[Log, Model]:
    """A log of one case that `generate` makes from the model, with noise. Its timestamps stay in order."""
    (clean,) = generate(model, 1, length=shape.length, seed=shape.seed)
    events = _disturbed(clean.events, clean.events, shape.noise, Random(shape.seed))
    times = sorted(filter(None, (event.timestamp for event in events)))
    timed = tuple(replace(event, timestamp=time) for event, time in zip(events, times, strict=True))
    return Log.from_traces([Trace(str(shape), timed, clean.attributes)]), model


def synthetic(shape: InstanceShape) -> tuple[Log, Model]:
    """A log of one case, and a satisfiable model. Shapes that differ only in noise get the same model.

    The trace comes first and the model is drawn to fit it, since random constraints would contradict each other.
    """
    random = Random(f"{shape.length} {shape.constraints} {shape.seed}")
    activities = [f"a{number}" for number in range(max(_FEWEST_ACTIVITIES, shape.constraints))]
    clean = tuple(map(Event, _walk(activities, shape.length, random)))
    model = _model_of(Log.from_traces([Trace("clean", clean)]), activities, shape.constraints, random)
    events = _disturbed(clean, list(map(Event, activities)), shape.noise, random)
    return Log.from_traces([Trace(str(shape), tuple(events))]), model


def _walk(activities: Sequence[str], length: int, random: Random) -> list[str]:
    """Activities form short chains, and each chain occurs in one phase of the trace, so that order constraints hold."""
    chains: list[list[str]] = []
    for activity in activities:
        if not chains or random.random() >= _CHAINED_SHARE:
            chains.append([])
        chains[-1].append(activity)
    trace: list[str] = []
    while len(trace) < length:
        phase = len(trace) * max(1, len(chains) - _PHASE_WIDTH + 1) // length
        trace += random.choice(chains[phase : phase + _PHASE_WIDTH])
    return trace[:length]


def _model_of(log: Log, activities: Sequence[str], size: int, random: Random) -> Model:
    """Constraints that the trace activates and satisfies, with the templates taking turns."""
    found: dict[TemplateConstraint, None] = {}
    while len(found) < size:
        drawn = [_draw(template, activities, random) for template in TEMPLATES.values() for _ in range(size)]
        verdicts = evaluate(log, Model(tuple(drawn)), vacuous="violated").holds[0]
        found.update({constraint: None for constraint, holds in zip(drawn, verdicts, strict=True) if holds})
    by_template = [[each for each in found if each.template == template] for template in TEMPLATES.values()]
    random.shuffle(by_template)
    in_turns = [constraint for turn in zip_longest(*by_template) for constraint in turn if constraint is not None]
    return Model(tuple(in_turns[:size]), declared_activities=tuple(activities))


def _draw(template: Template, activities: Sequence[str], random: Random) -> TemplateConstraint:
    # Neighbours are far likelier to be related than any two activities.
    start = random.randrange(len(activities) - 1)
    first, second = random.sample(activities[start : start + 2 * _PHASE_WIDTH], 2)
    count = random.randint(1, 3) if template.counts else 1
    return TemplateConstraint(template, (first,), (second,) if template.arity == 2 else (), count)


def _disturbed(trace: Sequence[Event], strays: Sequence[Event], noise: float, random: Random) -> list[Event]:
    events = list(trace)
    for _ in range(round(noise * len(trace))):
        removes, adds = random.choice([(True, False), (False, True), (True, True)])
        event = events.pop(random.randrange(len(events))) if removes else random.choice(strays)
        if adds:
            events.insert(random.randint(0, len(events)), event)
    return events
