"""``hapuav train`` with a reward, an observation, an action or an id of the user's own."""

import shutil
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose
from support.runs import SETTINGS, TINY, adam_steps, curve, stored
from support.samples import SAMPLES

from hapuav_agents.recipes import recipe_for
from hapuav_agents.training.mlp_env import MlpEnv
from hapuav_agents.training.normalising import NormalisedReturns
from hapuav_agents.training.randomisation import Variant
from hapuav_agents.training.scores import Criterion
from hapuav_agents.training.uav_env import UavEnv
from hapuav_gym import InputError, evaluate, make_policy
from hapuav_gym.cli.main import main
from hapuav_gym.common import VALIDATION_SEED, load_reference
from hapuav_gym.envs import Task

OWN = Path(__file__).with_name("own.py")
NAMES = {"reward_fn": "height", "observation": "positions", "action": "Lift"}
REWARD, OBSERVATION, ACTION = PARTS = [f"--set={key}={OWN}:{name}" for key, name in NAMES.items()]
WORLD = SETTINGS | {
    "interference": True,
    "start_altitudes_m": [30, 30],
}  # It has no bound to prove.
SMALL = [*TINY, "--set=interference=true", "--set=start_altitudes_m=[30,30]"]
SHORT = ["--steps=6144", "--hyper=batch_size=64", "--hyper=learning_rate=0.01"]
WRAPPED = """
import gymnasium as gym, hapuav_gym

class Altitudes(gym.ObservationWrapper):
    def __init__(self, env):
        super().__init__(env)
        self.observation_space = gym.spaces.Box(0, 1, (2,))

    def observation(self, observation):
        return (self.unwrapped.snapshot().uavs[:, 2] / 1000).astype("f4")

def make(**settings):
    env = Altitudes(gym.make("HapUav-v0", **settings).unwrapped)
    return gym.wrappers.TransformReward(env, lambda reward: -reward)

gym.register("Negated-v0", make, max_episode_steps=15)
"""


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own") / "run"
    assert main(["train", *SMALL, *PARTS, *SHORT, f"--out={folder}"]) == 0
    return folder


def parts(*settings):
    return {setting: load_reference(f"{OWN}:{NAMES[setting]}") for setting in settings}


def mean_altitude_m(source, **settings):
    """Over the validation episodes."""
    envs = gym.make_vec("HapUav-v0", 2, **WORLD, **settings)
    policy, (observation, _) = make_policy(source, envs), envs.reset(seed=VALIDATION_SEED)
    altitudes_m = []
    for _ in range(15):
        observation = envs.step(policy.predict(observation)[0])[0]
        altitudes_m.append(envs.unwrapped.batch().uavs[..., 2].mean())
    return np.mean(altitudes_m)


def returns_of(seed_folder):
    return torch.load(Path(seed_folder, "checkpoint.pt"), weights_only=True)["normalisation"][
        "returns"
    ]


def test_an_mlp_learns_an_own_reward_and_the_best_by_that_reward_is_kept(trained):
    needed = parts("observation", "action")
    altitude_m = mean_altitude_m(trained, **needed)
    assert altitude_m > mean_altitude_m(trained / "seed-0/untrained.npz", **needed) + 5
    own = [value for _, value in curve(trained / "seed-0/tensorboard/ppo", "results/own_reward")]
    assert max(own) == pytest.approx(2e6 * altitude_m)


def test_validation_and_the_baselines_keep_the_tasks_score(trained):
    ours = stored(trained / "seed-0/status.json")["best"]
    kmeans = stored(trained / "references.json")["baselines"]["kmeans"]
    for measures in (ours, kmeans):
        assert measures["return"] == pytest.approx(15 * measures["mean_mbps"])
    assert kmeans["own_reward"] == pytest.approx(2e6 * mean_altitude_m("kmeans"))
    assert kmeans["throughput_mbps"] > ours["throughput_mbps"]


def test_our_network_learns_an_own_reward_in_place_of_our_credit(capsys):
    more = ["--steps=4000", "--hyper=batch_size=120", "--out=a"]
    assert main(["train", *SMALL, REWARD, *more]) == 0
    said = capsys.readouterr().err
    assert "ppo, network shared, observation local, action continuous, reward <own.height>" in said
    (kmeans,) = (line.split() for line in said.splitlines() if line.startswith("kmeans"))
    measures = stored("a/references.json")["baselines"]["kmeans"]
    assert kmeans[1:3] == [f"{measures['throughput_mbps']:.2f}", f"{measures['own_reward']:.4g}"]
    assert "untrained network" not in said
    assert mean_altitude_m("a") > mean_altitude_m("a/seed-0/untrained.npz") + 5


@pytest.mark.parametrize(
    ("network", "reward", "expected"),
    [
        ("plain", "height", lambda low, high: [1e6 * low, 1e6 * high]),
        ("plain", "depth", lambda low, high: [-low - high] * 2),
        ("central", "height", lambda low, high: [1e6 * (low + high)]),
    ],
)
def test_each_uav_gets_its_own_entry_or_else_the_whole_reward(network, reward, expected):
    settings = {"n_uavs": 2, "start_altitudes_m": (30, 30), "max_episode_steps": 1}
    task = Task.of(reward_fn=load_reference(f"{OWN}:{reward}"), climb_mps=5, **settings)
    env = UavEnv([Variant(task)], network, recipe_for("ppo", network, task, {"n_worlds": 1}))
    env.reset()
    _, rewards, _, infos = env.step(np.reshape([0, 0, -1, 0, 0, 1], (env.num_envs, -1)))
    assert_allclose(rewards, expected(25, 35))
    assert all(info["TimeLimit.truncated"] for info in infos)


def test_an_agent_asks_for_its_parts_but_not_for_its_reward(trained):
    with pytest.raises(InputError, match=r"--set observation=FILE.py:positions, or observation="):
        make_policy(trained, gym.make("HapUav-v0", **SETTINGS))
    with pytest.raises(InputError, match=r"--set action=FILE.py:Lift"):
        make_policy(trained, gym.make("HapUav-v0", **SETTINGS, **parts("observation")))
    settings = WORLD | parts("observation", "action")
    policies = {"own": trained, "kmeans": "kmeans"}
    rows = evaluate(policies, episodes=2, optimum=False, **settings).rows
    mbps = {row["policy"]: row["final_mbps"] for row in rows}
    assert mbps["kmeans"] > mbps["own"] > 0


@pytest.mark.parametrize("name", ["ppo", "scripted"])
def test_a_shipped_agent_declares_the_parts_that_it_needs(name):
    env = gym.make("HapUav-v0", **parts("observation", "action"))
    assert make_policy(name, env).settings == {"observation": "local", "action": "continuous"}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([], "--set reward_fn=FILE.py:height"),
        ([REWARD, OBSERVATION], "again: --set action=FILE.py:Lift"),
        ([OBSERVATION, ACTION, f"--set=reward_fn={OWN}:depth"], "<own.height>, not <own.depth>"),
        ([*PARTS, "--set=n_users=9"], "leave out --set n_users"),
        ([*PARTS, "--env=HapUavMobile-v0"], "leave out --env"),
    ],
)
def test_resume_takes_the_same_parts_again_and_no_others(given, cause, trained, capsys):
    assert main(["train", f"--resume={trained}", "--steps=9999", *given]) == 2
    assert cause in capsys.readouterr().err
    assert stored(trained / "run.json")["steps"] == 6144


@pytest.mark.filterwarnings("ignore:the agent kept for seed")
def test_the_sample_run_acts_alike_and_resumes_with_its_optimiser_and_its_statistics():
    sample = SAMPLES / "mlp-run/seed-0"
    env = gym.make("HapUav-v0", **WORLD, **parts("observation", "action"))
    observations = np.linspace(-3, 3, 24).reshape(4, 2, 3)[:, :, ::-1] * (1, -1, 1)
    actions = make_policy(sample, env).predict(observations)[0]
    assert actions.tolist() == [[2, 0], [2, 0], [1, 2], [0, 2]]
    shutil.copytree(sample.parent, "old")
    steps = stored(sample / "status.json")["steps"]
    assert main(["train", "--resume=old", *PARTS, f"--steps={steps + 1}"]) == 0
    assert adam_steps("old/seed-0") == adam_steps(sample) + 4  # one batch in each of four epochs
    assert returns_of("old/seed-0")["count"] == pytest.approx(returns_of(sample)["count"] + 512)


def test_own_parts_give_the_same_agent_on_several_cores(trained):
    assert main(["train", *SMALL, *PARTS, *SHORT, "--out=a", "--seeds=0,1", "--jobs=2"]) == 0
    assert returns_of("a/seed-0") == returns_of(trained / "seed-0") != returns_of("a/seed-1")


@pytest.mark.filterwarnings("ignore:the agent kept for seed")
def test_a_wrapped_id_trains_on_what_its_wrappers_give(capsys):
    Path("negated.py").write_text(WRAPPED)
    env = "--env=negated.py:Negated-v0"
    assert main(["train", env, *SMALL, "--steps=1", "--out=a"]) == 0
    best = stored("a/seed-0/status.json")["best"]
    assert best["own_reward"] == pytest.approx(-best["mean_mbps"])
    assert main(["train", env, "--network=shared"]) == 2
    assert "skip what Negated-v0 adds" in capsys.readouterr().err
    assert main(["train", "--resume=a", env, "--steps=513"]) == 0
    policies = {"mine": "a", "kmeans": "kmeans"}
    assert len(evaluate(policies, "Negated-v0", episodes=1, **WORLD).rows) == 2
    with pytest.raises(InputError, match=r"--env FILE.py:Negated-v0"):
        make_policy("a", gym.make("HapUav-v0", **SETTINGS))
    del gym.registry["Negated-v0"]
    assert main(["train", "--resume=a"]) == 2
    assert "--env FILE.py:Negated-v0" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([OBSERVATION, "--network=sites"], "not <own.positions>; use --network mlp"),
        ([ACTION, "--network=plain"], "not <own.Lift>; use --network mlp"),
        ([REWARD, "--hyper=credit=change"], "would replace the reward"),
        ([REWARD, "--hyper=reward_scale=2"], "no effect"),
        ([ACTION, "--algo=sac"], "sac needs a Box"),
        ([ACTION, "--vary"], "--vary"),
        (["--algo=a2c", "--network=map"], "give a2c --network mlp"),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(arguments, cause, capsys):
    assert main(["train", *arguments]) == 2
    assert cause in capsys.readouterr().err
    assert list(Path().iterdir()) == []


def test_where_lower_is_better_the_lower_score_wins():
    criterion = Criterion("energy_wh", False, (), has_own_reward=False, episode_steps=1)
    best = max([{"energy_wh": 5.0}, {"energy_wh": 3.0}], key=criterion.merit)
    assert criterion.headline(best) == "energy 3.0 Wh"


def test_the_scale_and_level_of_a_reward_do_not_matter():
    def paid(scale, level):
        task = Task.of(reward_fn=lambda batch: scale * (batch.task_reward + level), **SETTINGS)
        env = NormalisedReturns(MlpEnv(task, 8), gamma=0.9, centre=True)
        env.seed(0)
        env.reset()
        return np.array([env.step(np.full((8, 6), -0.5, "f4"))[1] for _ in range(10)])

    usual = paid(1, 0)
    assert 0.1 < usual.std() < 1
    assert_allclose(paid(1e-7, 0), usual, atol=0.01)
    assert_allclose(paid(1e5, -500), usual, atol=0.01)
