"""Cases with many values under `same`, at sizes where a pigeonhole proof would never end."""

import pytest

from benchmarks.order_lines import FAMILIES, case_of
from declsat import DeclsatWarning, parse_model, repair
from declsat.engines import cegar

pytestmark = pytest.mark.filterwarnings("ignore:.*the model's:declsat.DeclsatWarning")

LINES = 25
ORDERS = [("Order", item) for item in range(LINES)]


def outcome(steps, model, **options):
    (found,) = repair([case_of(steps)], parse_model(model), jobs=1, timeout=600, **options).repairs
    return found.status, found.cost


@pytest.mark.parametrize("name", FAMILIES)
def test_each_line_needs_one_edit(name):
    model, steps = FAMILIES[name]
    assert outcome(steps(LINES), model) == ("optimal", LINES)


def test_the_larger_side_of_a_mismatch_sets_the_cost():
    model, steps = FAMILIES["mismatched"]
    assert outcome(steps(LINES)[10:], model) == outcome(steps(LINES)[:-10], model) == ("optimal", LINES)


def test_a_join_on_a_term():
    assert outcome(ORDERS, "Response[Order, Ship] | |T.amount = A.amount + 1") == ("optimal", LINES)


def test_counts_beside_a_join():
    model = "Response[Order, Ship] | |same item\nAbsence3[Note]"
    assert outcome(ORDERS + [("Note", 0)] * 12, model) == ("optimal", LINES + 10)


def test_without_a_proof_the_best_repair_by_insertions_and_deletions_is_returned(monkeypatch):
    run = cegar.Proof.run

    def only_the_simpler_problem(self, deadline, *more):
        return run(self, deadline if self._encoding._slots.only_inserts_and_deletes else 0, *more)

    monkeypatch.setattr(cegar.Proof, "run", only_the_simpler_problem)
    model, steps = FAMILIES["unreceived"]
    with pytest.warns(DeclsatWarning, match="timeout"):
        assert outcome(steps(LINES), model) == ("feasible", LINES)
