"""``hapuav_gym.plan``: the command's work in Python."""

import json
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from support.brute_force import best_throughput_mbps

from hapuav_gym import InputError, load_scenario, plan, read_users
from hapuav_gym.cli.main import main
from hapuav_gym.models.objectives import Score
from hapuav_gym.models.objectives.fair import FairThroughput
from hapuav_gym.planning import making
from hapuav_gym.policies import Planner

CROWD = Path(__file__).parents[2] / "examples" / "crowd.csv"
PAIRS = np.array([[x + dx, y, 1.5] for x, y in ((-300, 0), (0, 400), (500, 9)) for dx in (0, 20)])
SHORT = {"env_id": "HapUavRelief-v0", "n_uavs": 1, "max_episode_steps": 20, "time_limit_s": 0.1}


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def test_it_prints_and_saves_what_the_command_does(capsys):
    result = plan(CROWD, "best-snr", n_uavs=2, progress=False)
    assert (list(Path().iterdir()), capsys.readouterr().err) == ([], "")
    assert main(["plan", "best-snr", f"--users={CROWD}", "--set=n_uavs=2", "--out=command"]) == 0
    assert capsys.readouterr().out == f"{result}\n"
    result.users.clear()  # What a user does to the rows does not reach the files.
    result.save("python")
    for file in Path("command").iterdir():
        assert Path("python", file.name).read_bytes() == file.read_bytes()
    with pytest.raises(InputError, match="already exists"):
        result.save("command")


def test_its_positions_give_its_throughput_in_the_environment():
    result = plan(CROWD, "kmeans", n_uavs=3, time_limit_s=0.1)
    env = gym.make("HapUav-v0", users=CROWD, n_uavs=3)
    _, info = env.reset(seed=0, options={"uavs": result.positions_m})
    assert info["throughput_mbps"] == pytest.approx(result.throughput_mbps)
    assert result.throughput_mbps < result.bound_mbps
    degrees = [[uav["longitude"], uav["latitude"]] for uav in result.uavs]
    assert read_users(CROWD).to_file_coordinates(result.positions_m) == pytest.approx(
        np.array(degrees), abs=1e-9
    )


def test_it_finds_the_fewest_uavs_of_brute_force_and_takes_numpys_numbers():
    two_mbps = best_throughput_mbps(PAIRS, load_scenario(n_users=6, n_uavs=2, uav_capacity=2))
    numbers = {"target_mbps": np.float32(0.999 * two_mbps), "max_uavs": np.int64(4)}
    result = plan(PAIRS, uav_capacity=2, seed=np.int64(1), out="a", **numbers)
    assert (result.n_uavs, result.target["proven_fewest"]) == (2, True)
    assert json.loads(Path("a/plan.json").read_text())["uavs"] == result.uavs


def test_a_planner_is_asked_once_and_nothing_flies():
    calls = []

    def far_and_low(problem, present, seed):
        calls.append(present)
        return np.array([[40_000.0, 0, -5]])

    def mine(env, seed):
        return Planner(env, far_and_low, seed)

    slow = {"speed_mps": 0.01, "area_half_width_m": 50_000, "altitude_min_m": 30}
    result = plan(PAIRS, mine, n_uavs=1, time_limit_s=0.1, **slow)
    assert (result.policy, calls) == ("mine", [None])
    assert result.positions_m.tolist() == [[40_000, 0, 30]]


def test_a_schedule_has_its_waypoints_and_shows_in_a_notebook():
    result = plan(read_users(CROWD), "patrol", **SHORT)
    assert result.positions_m.shape == (21, 1, 3)
    assert [row["altitude_m"] for row in result.uavs] == result.positions_m[:, 0, 2].tolist()
    rates_mbps = np.array([user["mean_mbps"] for user in result.users])
    assert result.throughput_mbps == pytest.approx(rates_mbps.sum())
    assert result.fair_mbps == pytest.approx(120 * np.exp(np.log(rates_mbps).mean()))
    assert result.fair_mbps < result.bound_mbps
    assert "Give yours with pads_m=[[LONGITUDE,LATITUDE]]." in result.notes[-1]
    shown = result._repr_html_()
    assert "<table>" in shown
    assert "data:image/png" in shown


def test_the_best_schedule_and_its_bound_follow_the_objectives_declarations(monkeypatch):
    monkeypatch.setattr(making, "_candidates", lambda task: ["hover", "patrol", "hap-only"])
    assert plan(CROWD, **SHORT).policy == "patrol"

    least = Score("mean_mbps", "lower", ())
    monkeypatch.setattr(FairThroughput, "score", staticmethod(lambda conditions: least))
    monkeypatch.setattr(FairThroughput, "bound", None)
    monkeypatch.setattr(making, "_candidates", lambda task: ["patrol", "hap-only"])
    result = plan(CROWD, **SHORT)
    assert (result.policy, result.bound_mbps) == ("hap-only", None)
    assert f"{result.throughput_mbps:.2f} Mbit/s; lower is better" in " ".join(str(result).split())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"target_mbps": "70"}, "^target_mbps='70'"),
        ({"time_limit_s": 0}, "^time_limit_s=0"),
        ({"max_uavs": 3}, "^max_uavs needs target_mbps; for a fixed number, use n_uavs=N"),
        ({"target_mbps": 9, "max_uavs": 0}, "^max_uavs=0"),
        ({"target_mbps": 9, "max_uavs": 257}, "at most 256"),
        ({"target_mbps": 9, "n_uavs": 3}, "use max_uavs"),
        ({"target_mbps": 9, "env_id": "HapUavRelief-v0"}, r"evaluate\(\.\.\., sweep="),
        ({"users": None}, "needs users"),
        ({"policy": ["ga", "kmeans"]}, "not list"),
        ({"policy": "optimun"}, "did you mean 'optimum'"),
        ({"n_uav": 3}, "did you mean 'n_uavs'"),
        ({"seed": 0.5}, "seed"),
    ],
)
def test_a_mistake_names_the_argument_and_writes_nothing(arguments, cause):
    with pytest.raises(InputError, match=cause) as raised:
        plan(**{"users": PAIRS, "out": "a"} | arguments)
    assert "--" not in str(raised.value)
    assert not Path("a").exists()
