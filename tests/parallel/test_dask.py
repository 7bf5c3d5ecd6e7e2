"""A real Dask cluster of two worker processes, on loopback."""

import os
import socket
from pathlib import Path

import pytest

import declsat
from declsat.cli.app import run
from declsat.errors import OptionError, SolverError
from declsat.runtime.cluster import dask_executor
from declsat.runtime.parallel import run_tasks
from declsat.solvers.rc2 import RC2

distributed = pytest.importorskip("distributed")

EXAMPLES = Path(__file__).parents[2] / "examples"
LOG, MODEL = str(EXAMPLES / "orders.xes"), str(EXAMPLES / "orders.decl")
CALLS = {"align": {"events_per_batch": 20}, "repair": {"engine": "maxsat"}}


@pytest.fixture(scope="module")
def client():
    import dask

    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


def dying_once(tombstone):
    """RC2, but the first worker to open a third problem dies on the spot."""
    opened = tombstone.with_name("opened")

    class Dying(RC2):
        def open(self, problem):
            with opened.open("a") as tally:
                tally.write(".")
            if opened.stat().st_size >= 3:
                try:
                    tombstone.touch(exist_ok=False)
                    os._exit(1)
                except FileExistsError:
                    pass
            return super().open(problem)

    return Dying()


@pytest.mark.parametrize("name", CALLS)
def test_results_are_those_of_one_process_also_when_a_worker_dies(name, client, tmp_path):
    call, options = getattr(declsat, name), CALLS[name]
    alone = call(LOG, MODEL, jobs=1, **options).to_dict()
    assert call(LOG, MODEL, executor=client.get_executor(), **options).to_dict() == alone
    survived = call(LOG, MODEL, executor=client, solver=dying_once(tmp_path / "died"), **options).to_dict()
    assert (tmp_path / "died").exists()
    assert (survived["traces"], survived["constraints"]) == (alone["traces"], alone["constraints"])


@pytest.mark.parametrize("name", CALLS)
def test_the_commands_run_on_a_scheduler(name, client, capsys):
    arguments = [name, LOG, MODEL, "--format", "json"]
    assert run([*arguments, "--jobs", "1"]) == 0
    alone, done_before = capsys.readouterr().out, client.cluster.scheduler.n_tasks
    assert run([*arguments, "--scheduler", client.scheduler.address]) == 0
    assert capsys.readouterr().out == alone
    assert client.cluster.scheduler.n_tasks > done_before


def test_a_cluster_with_another_declsat_is_refused(client, monkeypatch):
    monkeypatch.setattr("importlib.metadata.version", lambda name: "9")
    with pytest.raises(SolverError, match=r"needs declsat 9 .* has \w"), dask_executor(client.scheduler.address):
        pass


def test_tasks_arrive_as_they_are(client):
    tasks = [(len, "ab"), [1, (2,)], {"a": None}, "same", "same"]
    assert list(run_tasks(repr, tasks, executor=client)) == list(map(repr, tasks))


def test_work_that_kills_every_worker_is_one_clear_error(client):
    with pytest.raises(SolverError, match="the executor lost a piece of work"):
        list(run_tasks(os._exit, [1], executor=client))


def test_a_port_without_a_scheduler_is_one_clear_error():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(SolverError, match="no Dask scheduler answered"), dask_executor(address, timeout=0.2):
            pass


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port", "pigeon://127.0.0.1:1"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(OptionError, match="tcp://HOST:8786"), dask_executor(address):
        pass
