"""What RL libraries expect of an environment, without installing them."""

import pickle
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from numpy.testing import assert_array_equal

import hapuav_gym
from hapuav_gym import InputError, evaluate, make_policy, make_sb3_vec_env, parallel_env, read_users
from hapuav_gym.envs.single import HapUavEnv

TRACE = Path(__file__).parents[1] / "samples" / "users" / "trace.csv"


def test_an_unknown_keyword_is_a_type_error_in_pythons_words_and_a_value_error():
    with pytest.raises(TypeError, match="unexpected keyword argument 'frameskip'") as caught:
        gym.make("HapUav-v0", frameskip=1)
    assert isinstance(caught.value, ValueError)
    assert "did you mean" not in str(caught.value)


@pytest.mark.parametrize(
    ("word", "hint"),
    [("n_envs", "num_envs"), ("max_cycles", "max_episode_steps"), ("n_uav", "n_uavs")],
)
def test_hints_know_the_usual_words(word, hint):
    with pytest.raises(InputError, match=hint):
        parallel_env(**{word: 2})


def test_the_seven_discrete_moves():
    env = gym.make("HapUav-v0", n_uavs=7, action="discrete")
    assert env.action_space == gym.spaces.MultiDiscrete([7] * 7)
    assert parallel_env(action="discrete").action_space("uav_0") == gym.spaces.Discrete(7)
    env.reset(options={"uavs": [(0, 0, 30)] * 7})
    env.step(np.arange(7))
    moves = [(0, 0, 0), (20, 0, 0), (-20, 0, 0), (0, 20, 0), (0, -20, 0), (0, 0, 5), (0, 0, -5)]
    assert_array_equal(env.unwrapped.snapshot().uavs - (0, 0, 30), moves)
    for wrong in (7, -1, 0.5):
        with pytest.raises(InputError, match="0 to 6"):
            env.step([wrong] * 7)


def test_a_users_own_id_works_everywhere():
    entry = gym.spec("HapUav-v0").entry_point
    gym.register(
        "Mine-v0", entry, max_episode_steps=3, kwargs={"scenario": {"n_uavs": 2, "n_users": 9}}
    )
    try:
        assert parallel_env("Mine-v0").possible_agents == ["uav_0", "uav_1"]
        assert make_sb3_vec_env("Mine-v0", 2).action_space.shape == (6,)
        energy_wh = evaluate(["hover"], "Mine-v0", episodes=1).rows[0]["energy_wh"]
        assert energy_wh == pytest.approx(2 * 3 * 168.484 / 3600)
    finally:
        del gym.registry["Mine-v0"]


def test_the_class_takes_one_dict_and_keeps_a_time_limit():
    env = HapUavEnv({"scenario": "relief", "n_uavs": 1, "n_users": 4})
    env.reset(seed=0)
    assert [env.step(np.zeros(3))[3] for _ in range(180)] == [False] * 179 + [True]


@pytest.mark.parametrize(
    "arguments",
    [
        lambda: {"scenario": hapuav_gym.load_scenario("relief", n_uavs=2)},
        lambda: {"users": TRACE},
        lambda: {"users": np.array([(0.0, 1), (50, 3)])},
        lambda: {"users": read_users(TRACE, presence="tracked")},
    ],
)
@pytest.mark.filterwarnings("ignore:.*users are tracked at a time")
@pytest.mark.filterwarnings("ignore:An episode outlasts")
def test_a_spec_goes_through_json_and_makes_the_same_environment(arguments):
    env = gym.make("HapUav-v0", **arguments())
    found = []
    for each in (env, gym.make(EnvSpec.from_json(env.spec.to_json()))):
        each.reset(seed=0)
        found.append(each.step(np.ones(each.action_space.shape))[:2])
    np.testing.assert_equal(*found)


def test_pickled_teams_draw_layouts_of_their_own_until_they_are_seeded():
    team = parallel_env()
    with pytest.raises(gym.error.ResetNeeded):
        team.state()
    team.reset(seed=0)
    twins = [pickle.loads(pickle.dumps(team)) for _ in range(2)]
    first, second = (twin.reset()[1]["uav_0"] for twin in twins)
    assert first != second
    assert twins[0].reset(seed=1)[1] == twins[1].reset(seed=1)[1]


@pytest.mark.parametrize("name", ["ppo", "kmeans", "patrol"])
def test_a_policy_flies_a_team_as_it_does_the_single_environment(env_id, name):
    team, env = parallel_env(env_id), gym.make(env_id)
    by_agent = make_policy(name, team).predict(team.reset(seed=0)[0])[0]
    joint = make_policy(name, env).predict(env.reset(seed=0)[0])[0]
    assert_array_equal(np.concatenate([by_agent[agent] for agent in team.agents]), joint)


def test_a_notebook_shows_a_table_and_a_picture():
    results = evaluate({"<b>": "hover"}, episodes=1, optimum=False, max_episode_steps=1)
    assert "<td>&lt;b&gt;</td>" in results._repr_html_()
    best = hapuav_gym.solve_optimum([(0, 0), (10, 0)])
    assert len(repr(best)) < 100
    assert best._repr_png_().startswith(b"\x89PNG")
