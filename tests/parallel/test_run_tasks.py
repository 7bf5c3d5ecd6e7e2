import itertools
import os
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from functools import partial
from multiprocessing import get_context

import psutil
import pytest

from declsat.errors import DeclsatWarning, LogError, OptionError, SolverError, warn
from declsat.runtime import parallel
from declsat.runtime.parallel import run_tasks


def workers():
    return [child for child in psutil.Process().children() if "declsat.runtime.workers" in " ".join(child.cmdline())]


@pytest.fixture(autouse=True)
def two_cores_and_no_worker_left(monkeypatch):
    monkeypatch.setattr(parallel, "usable_cores", lambda: 2)
    yield
    assert not workers()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(parallel, "PATIENCE", 0.05)


@pytest.mark.parametrize("jobs", [None, 1, 3])
def test_results_come_in_order_whatever_the_jobs(jobs, impatient):
    def square_slowly(number):
        time.sleep(number % 3 / 100)
        return number * number

    assert list(run_tasks(square_slowly, range(30), jobs=jobs)) == [number * number for number in range(30)]
    assert list(run_tasks(square_slowly, [], jobs=jobs)) == []


def test_short_work_stays_in_this_process_however_slowly_it_comes(impatient):
    tasks = (time.sleep(0.04) for _ in range(5))
    assert set(run_tasks(lambda _: os.getpid(), tasks)) == {os.getpid()}


def test_long_work_moves_to_workers(impatient):
    pids = list(run_tasks(lambda _: time.sleep(0.01) or os.getpid(), range(40)))
    assert pids[0] == os.getpid() != pids[-1]


@pytest.mark.parametrize("jobs", [None, 2])
def test_a_slow_first_task_holds_up_no_other(jobs, impatient, tmp_path):
    def first_waits_for_last(number):
        (tmp_path / str(number)).touch()
        for _ in range(3000):
            if number or (tmp_path / "49").exists():
                return number
            time.sleep(0.01)
        return None

    assert list(run_tasks(first_waits_for_last, iter(range(50)), jobs=jobs)) == list(range(50))


def test_tasks_are_drawn_as_needed():
    endless = itertools.count()
    with ThreadPoolExecutor(1) as thread, closing(run_tasks(abs, endless, executor=thread)) as results:
        assert list(itertools.islice(results, 5)) == [0, 1, 2, 3, 4]
    assert next(endless) <= 8


def test_an_error_comes_whole_and_does_not_wait_for_earlier_tasks():
    def fail_or_hang(fails):
        if fails:
            raise LogError("bad date", "log.csv", 7)
        time.sleep(600)

    with pytest.raises(LogError) as caught:
        list(run_tasks(fail_or_hang, [False, True], jobs=2))
    assert str(caught.value) == "log.csv, line 7: bad date"


@pytest.mark.parametrize("jobs", [None, 2])
def test_an_error_in_the_stream_of_tasks_is_raised(jobs, impatient):
    def tasks():
        yield from (0.3, 0)
        raise LogError("cut off")

    with pytest.raises(LogError, match="cut off"):
        list(run_tasks(time.sleep, tasks(), jobs=jobs))


def test_warnings_reach_the_caller_and_prints_do_no_harm():
    with pytest.warns(DeclsatWarning, match="odd"):
        assert list(run_tasks(lambda text: print(text, flush=True) or warn(text), ["odd"], jobs=2)) == [None]


def test_a_task_whose_worker_dies_is_tried_again(tmp_path):
    def die_once(number):
        if number == 3 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return number

    assert list(run_tasks(die_once, range(8), jobs=2)) == list(range(8))
    assert (tmp_path / "died").exists()


def test_a_task_that_always_kills_its_worker_is_one_clear_error():
    with pytest.raises(SolverError, match="a worker process ended with status 9, on the second try"):
        list(run_tasks(os._exit, [9], jobs=2))


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, partial(ProcessPoolExecutor, mp_context=get_context("spawn"))])
def test_an_executor_is_used_and_left_open(kind):
    with kind(2) as executor:
        assert list(run_tasks(abs, range(0, -20, -1), executor=executor)) == list(range(20))
        assert executor.submit(abs, -1).result() == 1
    with pytest.raises(SolverError, match="takes no more work"):
        list(run_tasks(abs, [1], executor=executor))


def test_a_broken_executor_is_one_clear_error():
    with ProcessPoolExecutor(1, get_context("spawn")) as executor, pytest.raises(SolverError, match="the executor"):
        list(run_tasks(os._exit, [1], executor=executor))


@pytest.mark.parametrize("options", [{"jobs": 0}, {"jobs": -1}, {"jobs": 1.5}, {"executor": "threads"}])
def test_senseless_options_are_refused_at_once(options):
    with pytest.raises(OptionError, match=next(iter(options))):
        run_tasks(abs, [], **options)
