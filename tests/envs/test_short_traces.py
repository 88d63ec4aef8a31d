"""An episode that outlasts its trace gets one caution, with the length that fits."""

import warnings

import gymnasium as gym
import pytest

from hapuav_gym import evaluate, make_sb3_vec_env, parallel_env, plan, read_users
from hapuav_gym.cli.main import main
from hapuav_gym.envs import HapUavEnv, Task

ID = "HapUav-v0"


@pytest.fixture
def trace(tmp_path):
    """Two users for 45 s: four whole steps of 10 s."""
    path = tmp_path / "trace.csv"
    path.write_text("id,time,x,y\na,0,0,0\na,45,90,0\nb,0,300,40\nb,45,300,90\n")
    return path


def heard(work, **settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        work(n_uavs=1, step_s=10, **settings)
    return [str(each.message) for each in caught if "outlasts" in str(each.message)]


def two_episodes(**settings):
    env = gym.make(ID, **settings)
    for seed in (0, 1):
        env.reset(seed=seed)
        while not env.step(0 * env.action_space.sample())[3]:
            pass


def two_parallel_episodes(**settings):
    env = parallel_env(**settings)
    for seed in (0, 1):
        env.reset(seed=seed)
        while env.agents:
            env.step({"uav_0": 0 * env.action_space("uav_0").sample()})


WAYS = {
    "make": two_episodes,
    "config": lambda **settings: HapUavEnv(settings),
    "make_vec": lambda **settings: gym.make_vec(ID, 2, **settings),
    "sb3": lambda **settings: make_sb3_vec_env(ID, 2, **settings),
    "parallel": two_parallel_episodes,
    "evaluate": lambda **settings: evaluate(["hover", "kmeans"], episodes=2, **settings),
    "plan": lambda **settings: plan(policy="kmeans", objective="fair", **settings),
}


@pytest.mark.parametrize("way", WAYS)
def test_it_is_said_once_and_not_for_the_length_that_fits(way, trace):
    (caution,) = heard(WAYS[way], users=trace, max_episode_steps=6)
    assert "stand still" in caution
    assert "max_episode_steps=4 fits" in caution
    assert not heard(WAYS[way], users=trace, max_episode_steps=4)


@pytest.mark.parametrize("command", [["render", "hover", "--every=5"], ["compare", "hover"]])
@pytest.mark.filterwarnings("always::hapuav_gym.errors.Caution")
@pytest.mark.usefixtures("without_figures")
def test_a_command_says_it_once(command, trace, capsys, monkeypatch):
    monkeypatch.chdir(trace.parent)
    task = [f"--users={trace}", "--set=n_uavs=1", "--set=step_s=10", "--set=max_episode_steps=5"]
    assert main([*command, *task]) == 0
    assert " ".join(capsys.readouterr().err.split()).count("max_episode_steps=4 fits") == 1


@pytest.mark.parametrize(
    ("start_s", "remedy"),
    [(15, "max_episode_steps=3 fits"), ((0, 20), "max_episode_steps=2 fits"), (40, "Not one step")],
)
def test_the_latest_start_counts(start_s, remedy, trace):
    users = read_users(trace, presence="tracked")
    task = Task.of(ID, users=users, step_s=10, trace_start_s=start_s, max_episode_steps=4)
    (caution,) = task.cautions
    assert "everybody has left" in caution
    assert remedy in caution


def test_one_placement_has_no_episode_to_warn_of(trace):
    assert not heard(plan, users=trace, policy="hover")
