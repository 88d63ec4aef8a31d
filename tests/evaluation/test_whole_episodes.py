"""Measures of the whole episode, beside those of its last step."""

import re
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest

from hapuav_gym import evaluate, make_policy, read_users
from hapuav_gym.scoring.measures import MEASURES

RELIEF = "HapUavRelief-v0"


def jain(values):
    return np.mean(values) ** 2 / np.mean(np.square(values))


def test_patrol_is_fairer_than_hovering_although_not_at_the_last_step():
    env = gym.make(RELIEF)
    policy, (observation, _) = make_policy("patrol", env), env.reset(seed=2**62)
    data_mbit, alone_mbit = np.zeros(240), 0.0
    for _ in range(180):
        observation, *_, info = env.step(policy.predict(observation)[0])
        data_mbit += 10 * env.unwrapped.snapshot().rates_mbps
        alone_mbit += 10 * info["hap_only_mbps"]
    patrol, hover = evaluate(["patrol", "hover"], RELIEF, episodes=1, optimum=False).rows
    assert patrol["data_fairness"] == pytest.approx(jain(data_mbit))
    assert patrol["mean_gain_percent"] == pytest.approx(100 * (data_mbit.sum() / alone_mbit - 1))
    assert patrol["data_fairness"] > hover["data_fairness"]
    assert patrol["fairness"] < hover["fairness"]


def test_users_who_come_and_go_count_for_their_time_present(tmp_path):
    """Two users on one spot take turns, for 2 and 6 steps. A third comes after the episode."""
    stays = {"a": (0, 2.4), "b": (2.6, 20), "c": (15, 20)}
    lines = [f"{who},{time},500,500" for who, times in stays.items() for time in times]
    (tmp_path / "trace.csv").write_text("\n".join(["id,time_s,x,y", *lines]))
    options = {"n_uavs": 1, "trace_start_s": 0, "max_episode_steps": 8, "optimum": False}
    (row,) = evaluate(
        "hap-only", users=read_users(tmp_path / "trace.csv"), episodes=1, **options
    ).rows
    assert row["data_fairness"] == pytest.approx(1)  # Of their totals it is 0.8.
    assert row["mean_gain_percent"] == pytest.approx(0)


def test_a_measure_of_the_last_step_says_so():
    marked = {key for key, each in MEASURES.items() if re.match("final|last-step", each.label)}
    assert marked == {
        *("final_mbps", "optimum_percent", "hap_only_mbps"),
        *("gain_percent", "uav_users", "fairness"),
    }


@pytest.mark.parametrize(
    "settings",
    [{"objective": "fair"}, {"mobility": "crowds"}, {"uav_fading": "rayleigh"}, {"battery_wh": 9}],
)
def test_a_task_about_the_episode_prints_nothing_of_the_last_step(settings):
    few = {"n_users": 12, "n_uavs": 2, "max_episode_steps": 2, "episodes": 2, "optimum": False}
    text = str(evaluate(["hover", "kmeans"], **few | settings))
    assert "users' data" in text
    assert "episode gain" in text
    assert not re.search("final|last-step", text)
    assert len(re.findall(r"(?m)^policy ", text)) == 3
    assert "All other measures are in" in text


def test_the_manuals_recipe_repeats_an_episode():
    page = (Path(__file__).parents[2] / "docs" / "comparing.md").read_text("utf-8")
    (recipe,) = re.findall(r"(?ms)^## Repeating one episode.*?^```python\n(.*?)^```", page)
    found = {}
    exec(recipe, found)
    options = {"episodes": found["layout"] + 1, "optimum": False}

    def final_mbps(seed):
        return evaluate(found["name"], seed=seed, **options).episodes[-1]["final_mbps"]

    assert found["info"]["throughput_mbps"] == final_mbps(found["seed"])
    assert found["info"]["throughput_mbps"] != final_mbps(found["seed"] + 1)
