import pytest

import declsat
from declsat.bench.generators import InstanceShape, played_out, synthetic
from declsat.bench.instances import from_log
from declsat.solvers.registry import get_solver
from tests.conftest import ROOT


def drawn(*shape):
    log, model = synthetic(InstanceShape(*shape))
    return log[0].events, model


@pytest.mark.parametrize(("length", "size"), [(1, 1), (1, 30), (2, 7), (50, 25)])
def test_without_noise_the_trace_has_its_length_and_satisfies_its_model(length, size):
    log, model = synthetic(InstanceShape(length, size, 0, 1))
    assert (len(log[0]), len(set(model))) == (length, size)
    assert declsat.alignment_cost(log[0], model) == 0


def test_the_seed_decides_all_and_noise_changes_only_the_trace():
    assert drawn(30, 8, 0.2, 1) == drawn(30, 8, 0.2, 1) != drawn(30, 8, 0.2, 2)
    (clean, model), (noisy, same_model) = drawn(30, 8, 0, 1), drawn(30, 8, 1, 1)
    assert clean != noisy
    assert model == same_model


@pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")
@pytest.mark.parametrize("task", ["align", "repair"])
def test_an_instances_optimum_is_the_cost_of_its_task(task):
    log, model = synthetic(InstanceShape(30, 10, 0.3, 1))
    (instance,) = from_log(log, model, task)
    assert get_solver("rc2").solve(instance.problem).lower_bound == getattr(declsat, task)(log, model).cost > 0


def test_a_given_model_is_played_out_and_then_disturbed():
    model = declsat.read_model(ROOT / "examples" / "orders.decl")
    clean, noisy = (played_out(model, InstanceShape(12, len(model), noise, 1))[0] for noise in (0, 0.9))
    assert (clean.event_count, declsat.align(clean, model).cost) == (12, 0)
    assert list(noisy[0]) != list(clean[0])
    assert (noisy.times[1:] >= noisy.times[:-1]).all()
