"""Tasks give the same results in this process and on several cores."""

import os
import socket
import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest

from hapuav_gym import evaluate
from hapuav_gym.errors import InputError
from hapuav_gym.utils.workers import run_tasks

SQUARES = [(n, n * n) for n in range(8)]


def square_or_die_once(marker):
    def square(n):
        if n == 3 and not marker.exists():
            marker.touch()
            os._exit(9)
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


@pytest.fixture
def address():
    """A port that is ours, and on which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{reserved.getsockname()[1]}"


def test_bad_options_are_refused_before_any_work(address):
    with pytest.raises(InputError, match="jobs=0"):
        run_tasks(str, [1], jobs=0)
    with pytest.raises(InputError, match="either"):
        run_tasks(str, [1], jobs=2, scheduler=address)
    with pytest.raises(InputError, match="should be an address"):
        run_tasks(str, [1], scheduler="")


def test_missing_dask_names_the_package(monkeypatch, address):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r'needs Dask: .* -m pip install "dask\[distributed\]'):
        run_tasks(str, [1], scheduler=address)


def test_a_comparison_on_two_processes_equals_the_serial_one():
    options = {"episodes": 6, "max_episode_steps": 4, "n_users": 12, "n_uavs": 2, "optimum": False}

    def wanderer(env, seed):
        rng = np.random.default_rng(seed)
        return SimpleNamespace(predict=lambda _: (rng.uniform(-1, 1, 6), None))

    policies = {"wanderer": [wanderer, wanderer]}
    serial, spread = (evaluate(policies, jobs=jobs, **options).episodes for jobs in (1, 2))
    assert [row | {"decision_ms": 0} for row in spread] == [r | {"decision_ms": 0} for r in serial]
    assert len({row["final_mbps"] for row in serial}) > 6
