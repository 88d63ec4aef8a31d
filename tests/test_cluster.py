"""Work on a real Dask scheduler with two workers, each a process in a folder of its own."""

import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.runs import TINY, stored

from hapuav_gym import evaluate, make_policy, read_users
from hapuav_gym.cli.main import main
from hapuav_gym.errors import InputError
from hapuav_gym.utils import workers
from hapuav_gym.utils.workers import run_tasks

distributed = pytest.importorskip("distributed")


@pytest.fixture(autouse=True)
def no_lookup_of_the_own_address(monkeypatch):
    """Dask would aim a socket at a public host for it. A client has no need to."""
    monkeypatch.setattr(distributed.utils, "_get_ip", lambda *a, **_: pytest.fail(f"lookup {a}"))


class Cluster:
    def __init__(self, folders):
        self._folders, self._nodes = folders, []
        self.address = None

    def start(self):
        """The scheduler if there is none, and workers until two are alive."""
        self.address = self.address or self._start_node()
        while len(self.workers()) < 2:
            self._start_node(self.address)

    def workers(self):
        return [node for node in self._nodes[1:] if node.poll() is None]

    def stop(self):
        for node in reversed(self._nodes):
            node.kill()
            node.communicate()

    def _start_node(self, *arguments):
        command = [sys.executable, Path(__file__).parent / "support" / "dask_node.py", *arguments]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._nodes.append(subprocess.Popen(command, cwd=self._folders.mktemp("node"), **pipes))
        address = self._nodes[-1].stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        return address


@pytest.fixture(scope="module")
def shared_cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory)
    yield cluster
    cluster.stop()


@pytest.fixture
def cluster(shared_cluster):
    shared_cluster.start()
    return shared_cluster


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach a Dask scheduler at {address}"):
            run_tasks(str, [1], scheduler=address)


def test_both_workers_take_tasks(cluster):
    results = dict(run_tasks(lambda n: (n * n, os.getpid()), range(8), scheduler=cluster.address))
    assert {n: square for n, (square, _) in results.items()} == {n: n * n for n in range(8)}
    assert {pid for _, pid in results.values()} == {worker.pid for worker in cluster.workers()}


def test_the_error_of_a_task_is_passed_on(cluster):
    with pytest.raises(ZeroDivisionError):
        list(run_tasks(lambda n: 1 / n, [1, 0], scheduler=cluster.address))


def test_a_comparison_equals_the_serial_one_though_a_worker_is_killed(cluster, tmp_path):
    victim = cluster.workers()[0]
    victim_pid, played = victim.pid, str(tmp_path / "played")

    def swarm_that_kills(env, seed):
        """The victim dies in its fourth call, with some of a piece's episodes played."""
        if os.getpid() == victim_pid:
            with open(played, "a") as file:
                file.write("x")
            if os.path.getsize(played) == 4:
                os.kill(victim_pid, signal.SIGKILL)
        return make_policy("pso:population=4,generations=1", env, seed)

    users = tmp_path / "users.npy"
    np.save(users, np.random.default_rng(0).uniform(-150, 150, (12, 2)))
    policies = {"pso": [swarm_that_kills] * 3, "hover": "hover"}
    options = {"episodes": 10, "max_episode_steps": 4, "n_uavs": 2, "uav_capacity": 3}
    options["users"] = read_users(users)
    options["measures"] = {"altitude_m": lambda batch: batch.uavs[..., 2].mean(axis=1)}
    options["reward_fn"] = lambda batch: -batch.power_w
    users.unlink()  # so no worker can have read it

    on_the_cluster = evaluate(policies, scheduler=cluster.address, **options)
    assert victim.wait(10) == -signal.SIGKILL
    here = evaluate(policies, **options)
    assert (on_the_cluster.cdf, on_the_cluster.paths) == (here.cdf, here.paths)
    spread, serial = on_the_cluster.episodes, here.episodes
    assert [row | {"decision_ms": 0} for row in spread] == [r | {"decision_ms": 0} for r in serial]
    assert len({row["final_mbps"] for row in serial}) > 10
    assert all(row["own_reward"] < 0 < row["altitude_m"] for row in spread)


@pytest.mark.filterwarnings("ignore:the agent kept for seed")
def test_own_parts_train_on_a_cluster_as_they_do_here(cluster, tmp_path):
    own = Path(__file__).parent / "agents" / "own.py"
    parts = [f"--set=reward_fn={own}:height", f"--set=action={own}:Lift"]
    command = ["train", *TINY, *parts, "--set=interference=true", "--steps=1"]
    assert main([*command, f"--out={tmp_path}/here"]) == 0
    assert main([*command, f"--out={tmp_path}/away", f"--scheduler={cluster.address}"]) == 0
    here, away = (stored(tmp_path / name / "seed-0/status.json") for name in ("here", "away"))
    assert (away["steps"], away["best"]) == (here["steps"], here["best"])
