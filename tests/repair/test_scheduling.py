"""The scheduler of inserted events, on hand-made orderings and time bounds."""

import pytest

from declsat import parse_model
from declsat.edits.cases import Case
from declsat.edits.compiled_model import CompiledModel
from declsat.edits.costs import Costs
from declsat.edits.problem import RepairProblem
from declsat.edits.until_form import TRUE
from declsat.encoder.repair.definitions import Definitions
from declsat.encoder.repair.scheduling import Scheduler
from declsat.encoder.repair.slots import START, Slots
from declsat.encoder.repair.time_literals import TimeLiterals
from declsat.theory.difference_logic import ZERO

SECOND = 10**6


class Bench:
    """Logged events at these seconds, and two inserted ones."""

    def __init__(self, *seconds):
        compiled = CompiledModel(RepairProblem(parse_model("Response[a, b] | | |0,1,s"), Costs.of([1]), ("a", "b")))
        case = Case(["a"] * len(seconds), [second * SECOND for second in seconds], {}, {})
        self.clauses = Definitions(None)
        self.slots = Slots(compiled, case, self.clauses)
        self.times = TimeLiterals(self.slots)
        self.scheduler = Scheduler(self.slots, self.times)
        self.logged = self.slots.all[:]
        self.x, self.y = (self.slots.witness(START, TRUE, ("b",), 1, later=True, pinned=False) for _ in range(2))

    def schedule(self, orderings, bounds=()):
        """The schedule, and the clauses that it added."""
        meanings, known = self.clauses.meanings, len(self.clauses.problem.hard)
        given = ({literal: meanings[literal] for literal in literals} for literals in (orderings, bounds))
        return self.scheduler.schedule(self.slots.all, *given), self.clauses.problem.hard[known:]


def test_inserted_events_keep_their_orderings_and_bounds():
    bench = Bench(0, 10)
    (first, last), x, y, precedes = bench.logged, bench.x, bench.y, bench.slots.precedes
    (events, times), lemmas = bench.schedule(
        [precedes(first, y), precedes(y, x), precedes(x, last)], [bench.times.at_most(y.id, x.id, -4 * SECOND)]
    )
    assert (events, lemmas) == ([first, y, x, last], [])
    assert times[first] == 0 <= times[y] <= times[x] - 4 * SECOND <= 6 * SECOND


def test_a_cycle_of_orderings_becomes_a_lemma():
    bench = Bench(0, 10)
    (first, last), x, y, precedes = bench.logged, bench.x, bench.y, bench.slots.precedes
    cycle = [precedes(last, x), precedes(x, y), precedes(y, first)]
    _, (lemma,) = bench.schedule(cycle)
    assert {-literal for literal in cycle} <= set(lemma)


def test_a_bound_against_the_order_becomes_a_lemma():
    bench = Bench(0, 10)
    ordering, bound = (
        bench.slots.precedes(bench.x, bench.logged[1]),
        bench.times.at_most(ZERO, bench.x.id, -11 * SECOND),
    )
    _, (lemma,) = bench.schedule([ordering], [bound])
    assert set(lemma) == {-ordering, -bound, -bench.logged[1].present}


@pytest.mark.parametrize(("second", "fits"), [(5, True), (20, False)])
def test_between_backward_timestamps_an_event_lies_between_its_neighbours(second, fits):
    bench = Bench(10, 0)
    (first, last), x, precedes, at_most = bench.logged, bench.x, bench.slots.precedes, bench.times.at_most
    exactly = [at_most(x.id, ZERO, second * SECOND), at_most(ZERO, x.id, -second * SECOND)]
    schedule, lemmas = bench.schedule([precedes(first, x), precedes(x, last)], exactly)
    assert (schedule is not None, not lemmas) == (fits, fits)
