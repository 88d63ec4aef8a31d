"""What users store on the relief task, and agents of format 2, open whole."""

import shutil
from pathlib import Path

import gymnasium as gym
import pytest
from numpy.testing import assert_allclose
from support.runs import adam_steps
from support.samples import SAMPLES, holds, stored

from hapuav_gym import make_policy
from hapuav_gym.cli.main import main


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def first_action(source, env_id, **settings):
    env = gym.make(env_id, n_uavs=2, **settings)
    return make_policy(source, env).predict(env.reset(seed=0)[0])[0]


def test_a_map_agent_acts_alike():
    action = first_action(SAMPLES / "map-agent.npz", "HapUav-v0", n_users=40)
    assert_allclose(action, [-0.97702, 0.21314, -0.1528, -0.32977, 0.52236, -0.14676], atol=1e-4)


def test_a_sites_run_acts_alike_and_resumes_with_its_optimiser():
    shutil.copytree(SAMPLES / "relief-run", "old")
    action = first_action("old", "HapUavRelief-v0", n_users=30, n_clusters=3)
    assert_allclose(action, [-0.01096, 0.00189, -0.01252, -0.70357, 0.71063, -0.0124], atol=1e-4)
    assert main(["train", "--resume=old", "--steps=2640"]) == 0
    assert adam_steps("old/seed-0") == adam_steps(SAMPLES / "relief-run/seed-0") + 2
    status = "seed-0/status.json"
    assert holds(stored(f"old/{status}"), stored(SAMPLES / "relief-run" / status))


def test_a_schedule_has_every_field_that_it_had():
    old = SAMPLES / "schedule"
    settings = ("n_uavs=1", "uav_capacity=1", "max_episode_steps=10", "start_charge=[0.3,0.3]")
    task = ["--env=HapUavRelief-v0", f"--users={old}/users.csv", *(f"--set={s}" for s in settings)]
    assert main(["plan", "patrol", *task, "--out=new"]) == 0
    for name in ("schedule.json", "schedule.geojson"):
        assert holds(stored(f"new/{name}"), stored(old / name)), name
    for name in ("schedule.csv", "swaps.csv"):
        was, now = (Path(at, name).read_text("utf-8-sig").splitlines()[0] for at in (old, "new"))
        assert now.startswith(was)
