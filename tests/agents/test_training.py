"""``hapuav train``: what a run holds, and how it survives."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
import torch
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from hapuav_agents.networks import Network
from hapuav_agents.recipes import recipe_for
from hapuav_agents.training_env import TrainingEnv
from hapuav_gym import evaluate, make_policy
from hapuav_gym.cli.main import main
from hapuav_gym.envs.task import Task
from hapuav_gym.seeds import EVALUATION_SEED, VALIDATION_SEED

SETTINGS = {"n_users": 40, "n_uavs": 2, "max_episode_steps": 15}
TINY = [
    *(f"--set={name}={value}" for name, value in SETTINGS.items()),
    *(f"--hyper={each}" for each in ("n_worlds=8", "validation_layouts=2", "validations=2")),
]


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trained") / "run"
    more = ["--steps=12000", "--seeds=3,4", "--hyper=batch_size=120"]
    assert main(["train", *TINY, *more, f"--out={folder}"]) == 0
    return folder


def stored(path):
    return json.loads(Path(path).read_text())


def events(folder):
    return EventAccumulator(str(folder)).Reload()


def curve(folder, tag="results/throughput_mbps"):
    return [(event.step, event.value) for event in events(folder).Scalars(tag)]


def adam_steps(seed_folder):
    state = torch.load(Path(seed_folder) / "checkpoint.pt", weights_only=True)
    return int(state["parameters"]["policy.optimizer"]["state"][0]["step"])


def test_a_short_run_beats_kmeans_and_its_seeds_are_pooled(trained):
    results = evaluate([trained, "kmeans"], against="kmeans", episodes=5, optimum=False, **SETTINGS)
    assert results.rows[0]["final_difference_mbps"] > 0
    assert len(results.episodes) == (2 + 1) * 5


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
    assert own.Tags()["images"] == ["results/placement"]
    assert b"batch_size" in b"".join(own.PluginTagToContent("hparams").values())
    assert curve(logs / "hap-only", "results/gain_percent") == [(0, 0), (6000, 0), (12000, 0)]


def test_the_kept_agent_is_the_best_on_the_validation_layouts(trained):
    envs = gym.make_vec("HapUav-v0", 2, **SETTINGS)
    policy, (observation, _) = make_policy(trained / "seed-3", envs), envs.reset(seed=2**61)
    for _ in range(15):
        observation, reward, *_ = envs.step(policy.predict(observation)[0])
    best = max(value for _, value in curve(trained / "seed-3" / "tensorboard" / "ppo"))
    assert reward.mean() == pytest.approx(best, rel=1e-6)


def test_training_draws_no_validation_or_evaluation_layout():
    rows_env = TrainingEnv([Task.of()], Network("plain", 1), recipe_for("ppo", {"n_worlds": 4}))
    assert max(max(rows_env.seed(seed)) for seed in range(200)) < VALIDATION_SEED < EVALUATION_SEED


def test_a_budget_of_steps_gives_the_same_agents_on_any_number_of_cores(trained):
    more = ["--steps=12000", "--seeds=3,4", "--hyper=batch_size=120", "--jobs=2", "--out=spread"]
    assert main(["train", *TINY, *more]) == 0
    third, fourth = (stored(f"spread/seed-{seed}/status.json")["best"] for seed in (3, 4))
    assert third == stored(trained / "seed-3" / "status.json")["best"] != fourth


@pytest.mark.parametrize(
    "choice", ["--algo=sac", "--algo=td3", "--network=plain", "--network=central", "--vary"]
)
def test_every_kind_of_run_resumes_and_acts(choice):
    warm_up = ["--hyper=learning_starts=50"] * choice.startswith("--algo")
    without_bounds = "--set=interference=true"
    assert main(["train", *TINY, *warm_up, without_bounds, choice, "--steps=100", "--out=a"]) == 0
    first = stored("a/seed-0/status.json")["steps"]
    assert main(["train", "--resume=a", f"--steps={first + 1}"]) == 0
    assert stored("a/seed-0/status.json")["steps"] == 2 * first
    env = gym.make("HapUav-v0", **SETTINGS)
    assert make_policy("a", env).predict(env.reset(seed=0)[0])[0] in env.action_space


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill"])
def test_a_stopped_run_goes_on_with_its_optimiser_and_its_curve(blow):
    code = "import sys; from hapuav_gym.cli.main import main; sys.exit(main())"
    arguments = ["train", *TINY, "--steps=10000000", "--hyper=validations=5000", "--out=a"]
    with subprocess.Popen(
        [sys.executable, "-c", code, *arguments],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        while process.poll() is None and not Path("a/seed-0/status.json").exists():
            time.sleep(0.05)
        process.send_signal(blow)
    assert process.returncode == (130 if blow == signal.SIGINT else -9)

    steps = torch.load("a/seed-0/checkpoint.pt", weights_only=True)["steps"]
    updates, before = adam_steps("a/seed-0"), curve("a/seed-0/tensorboard/ppo")
    rollout = 8 * 2 * 15
    time.sleep(1)  # TensorBoard orders its files by the second in which they were made.
    assert main(["train", "--resume=a", f"--steps={steps + rollout}"]) == 0
    assert adam_steps("a/seed-0") == updates + 3  # one batch in each of three epochs
    kept = [point for point in before if point[0] <= steps]
    *earlier, last = curve("a/seed-0/tensorboard/ppo")
    assert (earlier, last[0]) == (kept, steps + rollout)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--algo=pop"], "'ppo'"),
        (["--hyper=gama=0.9"], "'gamma'"),
        (["--hyper=gamma=2"], "gamma=2"),
        (["--hyper=n_steps=1000000000"], "GB of memory"),
        (["--steps=5", "--seconds=5"], "either"),
        (["--seeds=1,1"], "twice"),
        (["--set=observation=raw"], "'local'"),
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
