import random
from itertools import combinations

import numpy as np
import pytest

import declsat
from declsat.log.log import Log
from declsat.mining import most_kept
from declsat.relational.evaluator import evaluate
from tests import strategies

SHORT = Log.from_traces(strategies.all_words("abcd", 6))
LOOSE = {"support": 0.6, "confidence": 0.6}


def random_log(seed, cases=10):
    rng = random.Random(seed)
    words = ([letter for letter in "abcab" if rng.random() < 0.8] for _ in range(cases))
    return declsat.read_log([word[::-1] if rng.random() < 0.15 else word for word in words])


def fitting_cases(log, model):
    return evaluate(log, model).holds.all(axis=1).sum()


@pytest.mark.parametrize(("seed", "cases"), [(0, 7), (1, 8), (2, 6)])
def test_fit_keeps_as_many_rules_as_the_best_choice_of_cases(seed, cases):
    log = random_log(seed)
    everything, fitted = (declsat.discover(log, fit=fit, timeout=None, **LOOSE) for fit in (None, cases / 10))
    holds = evaluate(log, everything).holds
    assert len(fitted) == max(holds[list(chosen)].all(axis=0).sum() for chosen in combinations(range(10), cases))
    assert set(fitted) < set(everything)
    assert fitting_cases(log, fitted) >= cases


def test_without_a_proof_fit_is_still_met_and_says_so(monkeypatch):
    monkeypatch.setattr(most_kept, "_solved_in_time", lambda matrix, *_: (None, matrix.shape[1]))
    log = random_log(0)
    with pytest.warns(declsat.DeclsatWarning, match="not proven to be the most"):
        assert fitting_cases(log, declsat.discover(log, fit=0.7, **LOOSE)) >= 7


@pytest.mark.parametrize("seed", range(4))
def test_a_minimal_model_means_the_same_and_needs_each_rule(seed):
    log, options = random_log(seed), {"support": 0.8, "confidence": 0.8, "timeout": None}
    whole, minimal = (evaluate(SHORT, declsat.discover(log, minimal=each, **options)).holds for each in (False, True))
    assert minimal.shape[1] < whole.shape[1]
    assert (whole.all(axis=1) == minimal.all(axis=1)).all()
    assert (~minimal[(~minimal).sum(axis=1) == 1]).any(axis=0).all()


def test_a_minimal_model_of_contradictory_rules_is_called_a_conflict():
    with pytest.warns(declsat.DeclsatWarning, match="contradict each other"):
        found = declsat.discover([["a"], ["b"]], support=0.5, confidence=0.5, minimal=True, timeout=None)
    assert declsat.diagnose(found, timeout=None).conflict == tuple(range(len(found)))


def test_few_rules_are_about_the_main_activities():
    log = [["register", "check", "pay"]] * 60 + [["register", "check", "audit", "pay"]]
    found = declsat.discover(log, max_rules=3)
    assert 0 < len(found) <= 3
    assert set(found.activities) == {"register", "check", "pay"}


def test_twenty_rules_tell_sepsis_from_its_shuffle(shared_data):
    log, rng = declsat.read_log(shared_data / "logs" / "sepsis.xes.gz"), np.random.default_rng(0)
    model = declsat.discover(log, fit=0.8, max_rules=20)
    shuffled = log.of_rows(np.lexsort((rng.random(log.event_count), log.trace_of)))
    assert len(model) == 20
    assert not {"Release B", "Release C", "Release D", "Release E"} & set(model.activities)
    assert fitting_cases(log, model) >= 0.8 * len(log)
    assert fitting_cases(shuffled, model) <= 0.05 * len(log)


@pytest.mark.parametrize("options", [{"fit": 0.5}, {"minimal": True}, {"max_rules": 3}])
@pytest.mark.parametrize("log", [[], [[]], [["a"]]])
@pytest.mark.filterwarnings("ignore::declsat.DeclsatWarning")
def test_tiny_logs(log, options):
    assert fitting_cases(declsat.read_log(log), declsat.discover(log, **options)) == len(log)


@pytest.mark.parametrize("options", [{"fit": 80}, {"max_rules": 0}, {"max_rules": 2.5}, {"timeout": 0}])
def test_bad_options(options):
    with pytest.raises(declsat.OptionError, match=f"{next(iter(options))} must be"):
        declsat.discover([["a"]], **options)
