import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from declsat import DeclsatWarning, Log, LogError, align, parse_model
from declsat.inputs import batches
from tests.strategies import all_words, word

MODEL = parse_model("Alternate Succession[a, b]\nAbsence2[c]")
LOG = Log.from_traces(word(trace, str(case)) for case, trace in enumerate(["ab", "aab", "", "cc", "ba", "abc"] * 5))


@pytest.fixture
def big_file(tmp_path, monkeypatch):
    """A file that counts as too big to keep."""
    monkeypatch.setattr(batches, "_EVENTS_KEPT", 10)
    LOG.write(path := tmp_path / "log.xes")
    return path


def test_batches_jobs_and_executors_change_nothing():
    expected = align(LOG, MODEL)
    with ThreadPoolExecutor(2) as executor:
        for options in ({}, {"jobs": 2}, {"executor": executor}):
            result = align(LOG, MODEL, events_per_batch=7, **options)
            assert result.to_dict() == expected.to_dict()
            assert result.violations.equals(expected.violations)


def test_progress_counts_cases(big_file):
    for source, total in ((LOG, 30), (big_file, None)):
        calls = []
        align(source, MODEL, events_per_batch=24, progress=lambda *call, calls=calls: calls.append(call))
        assert calls == [(12, total), (24, total), (30, total)]


def test_a_big_file_is_read_again_on_demand(big_file, monkeypatch):
    monkeypatch.chdir(big_file.parent)
    result = align(big_file.name, MODEL, events_per_batch=7)
    monkeypatch.chdir(big_file.parent.parent)
    assert result.violations.equals(align(LOG, MODEL).violations)
    assert list(result.original) == list(LOG)


def test_a_big_file_that_changed_is_refused(big_file):
    result = align(big_file, MODEL)
    LOG.select([0]).write(big_file)
    with pytest.raises(LogError, match="changed since"):
        result.deviating()


def test_a_small_file_is_kept(tmp_path):
    LOG.write(path := tmp_path / "log.xes")
    result = align(path, MODEL, events_per_batch=7)
    path.unlink()
    assert list(result.original) == list(LOG)


def test_a_generator_is_kept():
    result = align((trace for trace in all_words("abc", 2)), MODEL, events_per_batch=3)
    assert len(result.original) == len(result.cases) == 13


def test_names_are_judged_on_the_whole_log_once():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DeclsatWarning)
        align([["a"], ["a"], ["b"]], MODEL, events_per_batch=1)
    assert [str(each.message) for each in caught] == ["the model's activity 'c' never occurs in the log."]
