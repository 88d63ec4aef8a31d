"""Tasks give the same results in this process, on several cores and on a Dask cluster."""

import os
import signal
import socket
import sys
import threading

import pytest

from hapuav_gym import workers
from hapuav_gym.errors import InputError
from hapuav_gym.workers import run_tasks

SQUARES = [(n, n * n) for n in range(8)]


def square_or_die_once(marker):
    def square(n):
        if n == 3 and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return n * n

    return square


def test_serial_tasks_run_in_order_and_only_when_asked_for():
    seen = []
    results = run_tasks(seen.append, "abc")
    assert seen == []
    assert next(results) == (0, None)
    assert seen == ["a"]


def test_local_processes_survive_a_killed_worker(tmp_path):
    marker = tmp_path / "died"
    assert sorted(run_tasks(square_or_die_once(marker), range(8), jobs=2)) == SQUARES
    assert marker.exists()


def test_a_task_that_kills_every_worker_ends_the_run():
    with pytest.raises(ChildProcessError, match="fewer jobs"):
        list(run_tasks(lambda _: os._exit(1), [0], jobs=2))


def test_work_that_does_not_pickle_is_refused():
    with pytest.raises(InputError, match="cannot be sent"):
        list(run_tasks(str, [threading.Lock()], jobs=2))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"jobs": 0}, "jobs=0"),
        ({"jobs": 2, "scheduler": "tcp://127.0.0.1:1"}, "either"),
        ({"scheduler": ""}, "should be an address"),
    ],
)
def test_bad_options_are_refused_before_any_work(options, words):
    with pytest.raises(InputError, match=words):
        run_tasks(str, [1], **options)


def test_missing_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"hapuav-gym\[dask\]"):
        run_tasks(str, [1], scheduler="tcp://127.0.0.1:1")


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach a Dask scheduler at {address}"):
            run_tasks(str, [1], scheduler=address)


@pytest.fixture(scope="module")
def cluster():
    """A scheduler and two worker processes on loopback."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as started:
        yield started.scheduler_address


def test_a_cluster_passes_on_a_task_s_error(cluster):
    with pytest.raises(ZeroDivisionError):
        list(run_tasks(lambda n: 1 / n, [1, 0], scheduler=cluster))


def test_a_cluster_survives_a_killed_worker(cluster, tmp_path):
    marker = tmp_path / "died"
    assert sorted(run_tasks(square_or_die_once(marker), range(8), scheduler=cluster)) == SQUARES
    assert marker.exists()
