"""Trained agents as policies, and their files."""

import json
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_allclose
from stable_baselines3 import PPO

from hapuav_agents.actor import Design, load_actor, make_actor, save_actor
from hapuav_agents.first_networks.perceptron import Encoding
from hapuav_agents.policy import SHIPPED
from hapuav_agents.recipes import recipe_for
from hapuav_agents.training import algorithms
from hapuav_agents.training.credit import Delivery
from hapuav_agents.training.randomisation import Variant
from hapuav_agents.training.uav_env import UavEnv
from hapuav_gym import equations, evaluate, make_policy
from hapuav_gym.envs import worlds_behind
from hapuav_gym.envs.task import Task


def mean_rewards(name, env_id="HapUav-v0", steps=40, **settings):
    envs = gym.make_vec(env_id, 4, **settings)
    policy, (observation, _) = make_policy(name, envs), envs.reset(seed=0)
    rewards = []
    for _ in range(steps):
        observation, reward, *_ = envs.step(policy.predict(observation)[0])
        rewards.append(reward.mean())
    return np.array(rewards)


def actor_of(kind, n_uavs=1, output="clip", arrays=None):
    network, speeds = Encoding(kind, n_uavs), {"speed_mps": 20, "climb_mps": 5}
    shape = (network.n_inputs, network.n_outputs)
    design = Design(
        network=kind, n_uavs=n_uavs, activation="relu", output=output, origin={}, **speeds
    )
    constant = {"weights_0": np.zeros(shape, "f4"), "biases_0": np.full(shape[1], 0.25, "f4")}
    return make_actor(design, arrays or constant)


def test_the_shipped_agents_are_small_and_beat_kmeans(throughput_id):
    assert max(file.stat().st_size for file in SHIPPED.glob("*.npz")) < 2_000_000
    ours, theirs = (mean_rewards(name, throughput_id)[20:].mean() for name in ("ppo", "kmeans"))
    assert ours > 1.01 * theirs


def test_the_traffic_agent_beats_the_textbook_rule_and_its_untrained_self():
    policies = ["ppo", "longest-queue", "ppo:untrained=true"]
    results = evaluate(policies, "HapUavTraffic-v0", episodes=4, max_episode_steps=60)
    assert [row["policy"] for row in results.rows] == policies


@pytest.mark.parametrize(("n_users", "n_uavs"), [(30, 1), (400, 8)])
def test_one_network_steers_any_fleet(n_users, n_uavs):
    ours, theirs = (mean_rewards(n, n_users=n_users, n_uavs=n_uavs)[-1] for n in ("ppo", "kmeans"))
    assert ours > theirs


@pytest.mark.parametrize("mirror", [[[-1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1], [1, 0]]])
def test_a_mirrored_world_gets_the_mirrored_action(mirror):
    env, turn = gym.make("HapUav-v0"), np.eye(3)
    turn[:2, :2] = mirror
    policy, observation = make_policy("ppo", env), env.reset(seed=1)[0]
    state, action = env.unwrapped.snapshot(), policy.predict(observation)[0].reshape(-1, 3)
    mirrored = env.reset(options={"users": state.users @ turn, "uavs": state.uavs @ turn})[0]
    assert np.abs(action[:, :2]).max() > 0.2
    assert_allclose(policy.predict(mirrored)[0].reshape(-1, 3), action @ turn, atol=2e-3)


def test_the_agent_reads_nothing_but_its_observation():
    first, second = gym.make("HapUav-v0"), gym.make("HapUav-v0")
    observation, _ = first.reset(seed=0)
    second.reset(seed=1)
    assert_allclose(*(make_policy("ppo", env).predict(observation)[0] for env in (first, second)))


def test_an_agent_keeps_its_speed_in_metres_a_second(tmp_path):
    save_actor(actor_of("plain"), tmp_path / "a.npz")
    env = gym.make("HapUav-v0", n_uavs=1, speed_mps=40, climb_mps=1)
    action = make_policy(tmp_path / "a.npz", env).predict(env.reset(seed=0)[0])[0]
    assert_allclose(action, [5 / 40, 5 / 40, 1])


@pytest.mark.parametrize("algo", ["ppo", "sac", "td3"])
def test_the_numpy_actor_acts_as_sb3s_model(algo):
    recipe = recipe_for(
        algo, "plain", Task.of(), {"n_worlds": 2} | ({} if algo == "ppo" else {"buffer_size": 100})
    )
    rows_env = UavEnv([Variant(Task.of())], "plain", recipe)
    model, rows = (
        algorithms.build_model(algo, "plain", recipe, rows_env, lambda: 0, 0),
        rows_env.reset(),
    )
    actor = actor_of(
        "plain", 1, "clip" if algo == "ppo" else "tanh", algorithms.actor_arrays(algo, model)
    )
    assert_allclose(actor.weights.act(rows), model.predict(rows, deterministic=True)[0], atol=1e-6)


def one_world(task, credit):
    recipe = recipe_for("ppo", "plain", task, {"n_worlds": 1, "reward_scale": 1, "credit": credit})
    return UavEnv([Variant(task)], "plain", recipe)


def test_a_uav_that_stays_earns_nothing_for_its_move_whatever_else_happens():
    rows_env = one_world(Task.of("HapUavUrban-v0", n_uavs=2), "move")
    rows_env.seed(0)
    rows_env.reset()
    for _ in range(3):
        still, moving = rows_env.step([[0, 0, 0], [1, 0, 0]])[1]
        assert still == 0 != moving


@pytest.mark.parametrize("credit", ["change", "move"])
def test_a_slots_rewards_add_up_to_the_change_in_its_uavs_gain(credit):
    users = np.random.default_rng(0).uniform((-40, -40, 2), (40, 40, 2), (30, 3))
    task = Task.of(users=users, n_uavs=1, max_episode_steps=4)
    rows_env, env, descend = one_world(task, credit), task.make(), [0.1, 0, -1]
    rows_env.reset()
    rewards, ends = zip(*(rows_env.step([descend])[1:3] for _ in range(4)), strict=True)
    before = env.reset(seed=0)[1]["throughput_mbps"]
    after = [env.step(descend)[1] for _ in range(4)][-1]
    assert sum(rewards)[0] == pytest.approx((after - before) / (10 / 30), rel=1e-5)
    assert np.ravel(ends).tolist() == [False, False, False, True]


@pytest.mark.parametrize("team_share", [0, 1])
def test_with_queues_a_uav_earns_what_would_not_be_sent_without_it(team_share):
    """Two UAVs with one seat each stand over two users with endless queues, and interfere."""
    users = np.array([(0, 0, 1.5), (150, 0, 1.5)])
    uavs = np.array([(0, 0, 60.0), (150, 0, 120.0)])
    fleet = {"n_uavs": 2, "uav_capacity": 1, "max_bit_per_hz": None, "n_clusters": 2}
    envs = gym.make_vec(
        "HapUavTraffic-v0", 1, n_users=2, traffic=lambda batch, _: 1e6 * batch.present, **fleet
    )
    envs.reset(seed=0, options={"users": users, "uavs": uavs})
    env_rewards = envs.step(np.zeros((1, 6)))[1]
    rewards = Delivery(worlds_behind(envs)[0], False, team_share).rewards(env_rewards)

    def added_mbps(flying):
        scenario = envs.unwrapped.scenario
        relay, direct = equations.mean_rates_mbps(users, uavs[flying], scenario)
        return np.maximum(relay - direct, 0)[range(len(flying)), flying].sum()

    both = added_mbps([0, 1])
    own = [both - added_mbps([1]), both - added_mbps([0])]
    assert own[1] < 0 < both  # The higher UAV disturbs more than it sends.
    expected_mbps = [both / 2] * 2 if team_share else own
    assert_allclose((rewards[0] + 0.5) * 7 * 20, expected_mbps, rtol=1e-4)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"n_uavs": 4}, "steers 5 UAVs, but n_uavs=4"), ({"observation": "raw"}, "'local'")],
)
def test_an_agent_that_does_not_fit_is_refused(settings, cause, tmp_path):
    save_actor(actor_of("central", 5), tmp_path / "a.npz")
    env = gym.make("HapUav-v0", **settings)
    with pytest.raises(ValueError, match=cause):
        make_policy(tmp_path / "a.npz", env).predict(env.reset(seed=0)[0])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"biases_0": np.array([Path()], object)}, "allow_pickle"),
        ({"biases_0": np.zeros(2)}, "do not fit"),
        ({"biases_0": np.full(3, np.nan)}, "not finite"),
        ({"settings": json.dumps({"format_version": 4})}, "upgrade"),
    ],
)
def test_a_damaged_or_pickled_file_is_refused(change, cause, tmp_path):
    save_actor(actor_of("plain"), tmp_path / "a.npz")
    with np.load(tmp_path / "a.npz") as arrays:
        np.savez(tmp_path / "b.npz", **{**arrays, **change})
    with pytest.raises(ValueError, match=cause):
        load_actor(tmp_path / "b.npz")


def test_a_users_zip_is_a_policy(tmp_path):
    env = gym.make("HapUav-v0")
    model, observation = PPO("MlpPolicy", env, n_steps=64).learn(64), env.reset(seed=0)[0]
    model.save(tmp_path / "model.zip")
    loaded = make_policy(tmp_path / "model.zip", env)
    assert_allclose(*(each.predict(observation, deterministic=True)[0] for each in (model, loaded)))


def test_the_scripted_control_beats_kmeans(throughput_id):
    ours, theirs = (
        mean_rewards(name, throughput_id)[20:].mean() for name in ("scripted", "kmeans")
    )
    assert ours > 1.01 * theirs


@pytest.mark.parametrize(
    ("env_id", "settings", "words"),
    [
        ("HapUavUrban-v0", {"channel": "suburban"}, "channel=urban, not suburban"),
        ("HapUav-v0", {"relay_gain_db": 30}, "relay_gain_db=17.0, not 30.0"),
        ("HapUav-v0", {"uav_capacity": 100}, "uav_capacity=20, not 100"),
        ("HapUavMobile-v0", {"battery_wh": 5}, "battery_wh=None, not 5.0"),
    ],
)
def test_an_agent_far_from_its_training_warns_and_names_the_fix(env_id, settings, words):
    with pytest.warns(UserWarning, match=f"{words}.*hapuav train") as caught:
        make_policy("ppo", gym.make(env_id, **settings))
    assert len(caught) == 1


@pytest.mark.filterwarnings("error")
def test_an_agent_near_its_training_is_quiet(env_id):
    assert make_policy("ppo", gym.make(env_id, n_uavs=8, cluster_radius_m=200)).cautions == []
