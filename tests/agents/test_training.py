"""``hapuav train``: what a run holds, and how it survives."""

import csv
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from support.runs import SETTINGS, TINY, curve, events, stored

from hapuav_agents.recipes import recipe_for
from hapuav_agents.training.randomisation import Variant
from hapuav_agents.training.uav_env import UavEnv
from hapuav_gym import evaluate, make_policy
from hapuav_gym.cli.main import main
from hapuav_gym.envs.task import Task
from hapuav_gym.seeds import EVALUATION_SEED, VALIDATION_SEED


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trained") / "run"
    more = ["--steps=12000", "--seeds=3,4", "--hyper=batch_size=120"]
    assert main(["train", *TINY, *more, f"--out={folder}"]) == 0
    return folder


@pytest.mark.filterwarnings("ignore:the agent kept for seed")
def test_a_short_run_beats_kmeans_and_its_untrained_network(trained):
    assert main(["train", *TINY, "--steps=1", "--hyper=learning_rate=1e-12", "--out=idle"]) == 0
    policies = {"trained": trained, "untrained": "idle", "kmeans": "kmeans"}
    results = evaluate(policies, episodes=5, optimum=False, **SETTINGS)
    mbps = {row["policy"]: row["final_mbps"] for row in results.rows}
    assert mbps["trained"] > mbps["kmeans"] > 1.05 * mbps["untrained"]
    assert len(results.episodes) == (2 + 1 + 1) * 5


def test_a_run_holds_its_settings_and_versions(trained):
    run = stored(trained / "run.json")
    assert (run["seeds"], run["recipe"]["batch_size"]) == ([3, 4], 120)
    assert run["task"]["scenario"]["n_users"] == 40
    assert run["versions"]["numpy"] == np.__version__


def test_tensorboard_gets_curves_references_a_picture_and_hyperparameters(trained):
    logs = trained / "seed-3" / "tensorboard"
    own = events(logs / "ppo")
    names = [
        "return",
        "throughput_mbps",
        "gain_percent",
        "uav_users",
        "fairness",
        "percent_of_optimum",
    ]
    assert {f"results/{name}" for name in names} <= set(own.Tags()["scalars"])
    assert own.SummaryMetadata("results/fairness").display_name == "Last-step fairness"
    assert own.Tags()["images"] == ["results/placement"]
    assert b"batch_size" in b"".join(own.PluginTagToContent("hparams").values())
    assert curve(logs / "hap-only", "results/gain_percent") == [(0, 0), (6000, 0), (12000, 0)]


def test_a_run_holds_its_figure_and_its_curve_in_environment_steps(trained):
    assert (trained / "curves.png").exists()
    assert (trained / "curves.pdf").exists()
    with (trained / "curves.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] == "run"]
    assert [float(row["env_steps"]) for row in rows] == [0, 3000, 6000]
    lasts = [curve(trained / f"seed-{seed}/tensorboard/ppo")[-1][1] for seed in (3, 4)]
    assert [float(rows[-1][end]) for end in ("lowest", "highest")] == sorted(lasts)


def test_the_kept_agent_is_the_best_on_the_validation_layouts(trained):
    envs = gym.make_vec("HapUav-v0", 2, **SETTINGS)
    policy, (observation, _) = make_policy(trained / "seed-3", envs), envs.reset(seed=2**61)
    for _ in range(15):
        observation, reward, *_ = envs.step(policy.predict(observation)[0])
    best = max(value for _, value in curve(trained / "seed-3" / "tensorboard" / "ppo"))
    assert reward.mean() == pytest.approx(best, rel=1e-6)


def test_training_draws_no_validation_or_evaluation_layout():
    rows_env = UavEnv(
        [Variant(Task.of())], "plain", recipe_for("ppo", "plain", Task.of(), {"n_worlds": 4})
    )
    assert max(max(rows_env.seed(seed)) for seed in range(200)) < VALIDATION_SEED < EVALUATION_SEED


def test_a_budget_of_steps_gives_the_same_agents_on_any_number_of_cores(trained):
    more = ["--steps=12000", "--seeds=3,4", "--hyper=batch_size=120", "--jobs=2", "--out=spread"]
    assert main(["train", *TINY, *more]) == 0
    third, fourth = (stored(f"spread/seed-{seed}/status.json")["best"] for seed in (3, 4))
    assert third == stored(trained / "seed-3" / "status.json")["best"] != fourth


@pytest.mark.parametrize(
    "choice",
    [
        "--algo=sac",
        "--algo=td3",
        "--algo=a2c",
        "--network=plain",
        "--network=central",
        "--network=map",
        "--vary",
    ],
)
@pytest.mark.filterwarnings("ignore:the agent kept for seed")
@pytest.mark.filterwarnings("ignore:.*the agent was trained with")
def test_every_kind_of_run_resumes_and_acts(choice):
    warm_up = ["--hyper=learning_starts=50"] if choice in ("--algo=sac", "--algo=td3") else []
    without_bounds = "--set=interference=true"
    assert main(["train", *TINY, *warm_up, without_bounds, choice, "--steps=1", "--out=a"]) == 0
    first = stored("a/seed-0/status.json")["steps"]
    assert main(["train", "--resume=a", f"--steps={first + 1}"]) == 0
    assert stored("a/seed-0/status.json")["steps"] == 2 * first
    env = gym.make("HapUav-v0", **SETTINGS)
    assert make_policy("a", env).predict(env.reset(seed=0)[0])[0] in env.action_space


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--algo=pop"], "ppo, sac"),
        (["--hyper=gama=0.9"], "'gamma'"),
        (["--hyper=gamma=2"], "gamma=2"),
        (["--hyper=n_steps=1000000000"], "GB of memory"),
        (["--steps=5", "--seconds=5"], "either"),
        (["--seeds=1,1"], "twice"),
        (["--set=observation=raw", "--network=shared"], "'local'"),
        (["--out=mine"], "already exists"),
        (["--resume=mine"], "run.json"),
        (["--resume=mine", "--algo=sac"], "leave out --algo"),
    ],
)
def test_a_mistake_is_one_line_and_writes_nothing(arguments, cause, capsys):
    Path("mine").mkdir()
    Path("mine/notes").touch()
    assert main(["train", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert sorted(map(str, Path().rglob("*"))) == ["mine", "mine/notes"]
