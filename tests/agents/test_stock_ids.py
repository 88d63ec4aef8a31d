"""``hapuav train`` on the ids and settings for stock algorithms, and what it says at the end."""

from pathlib import Path

import gymnasium as gym
import pytest
from support.runs import SETTINGS, TINY, curve, stored

from hapuav_agents.recipes import recipe_for
from hapuav_gym import InputError, evaluate, make_policy, parallel_env
from hapuav_gym.cli.main import main
from hapuav_gym.envs import Task

pytestmark = pytest.mark.filterwarnings("always:the agent kept for seed")

DISPATCH, COMPACT = "HapUavReliefDispatch-v0", "HapUavCompact-v0"
QUICK = [*TINY, "--set=interference=true", "--steps=1"]  # Interference leaves no bound to prove.


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def dispatcher(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dispatcher") / "run"
    assert main(["train", *TINY, f"--env={DISPATCH}", "--steps=1024", f"--out={folder}"]) == 0
    return folder


@pytest.mark.parametrize(
    ("algo", "choice", "parts"),
    [
        ("dqn", f"--env={DISPATCH}", "compact, action dispatch, reward scaled"),
        ("sac", f"--env={COMPACT}", "compact, action continuous, reward scaled"),
        ("a2c", "--set=action=dispatch", "local, action dispatch, reward the task's"),
        ("ppo", "--set=action=discrete", "local, action discrete, reward the task's"),
    ],
)
@pytest.mark.filterwarnings("ignore:action='dispatch' picks among sites")
def test_a_stock_algorithm_trains_an_mlp_and_says_so(algo, choice, parts, capsys):
    assert main(["train", *QUICK, f"--algo={algo}", choice, "--out=a"]) == 0
    said = capsys.readouterr().err
    assert f"Algorithm {algo}, network mlp, observation {parts}\n" in said
    table = said[said.index("On the validation layouts") : said.index("Curves:")].splitlines()
    assert max(map(len, table)) <= 80
    assert [line.split()[0] for line in table if line][-5::4] == ["seed", "hap-only"]
    assert "own" not in "".join(table)


def test_dqn_is_sent_from_discrete_moves_to_dispatch(capsys):
    assert main(["train", "--algo=dqn", "--set=action=discrete"]) == 2
    assert "--algo ppo or a2c, or give dqn --set action=dispatch" in capsys.readouterr().err


def test_scaled_is_no_own_reward(dispatcher):
    assert "own_reward" not in stored(dispatcher / "seed-0/status.json")["best"]
    scores = curve(dispatcher / "seed-0/tensorboard/ppo", "results/fair_mbps")
    kept = stored(dispatcher / "seed-0/status.json")["best"]["fair_mbps"]
    assert kept == pytest.approx(max(value for _, value in scores))
    scaled, usual = Task.of("HapUavRelief-v0", reward_fn="scaled"), Task.of("HapUavRelief-v0")
    assert recipe_for("ppo", "sites", scaled, {}) == recipe_for("ppo", "sites", usual, {})


def test_the_reference_lines_are_those_of_the_tasks_own_id(dispatcher):
    assert main(["train", *TINY, "--env=HapUavRelief-v0", "--steps=1", "--out=a"]) == 0
    stock, own = (stored(Path(run, "references.json"))["baselines"] for run in (dispatcher, "a"))
    for name in ("patrol", "kmeans", "hap-only"):
        assert stock[name]["fair_mbps"] == own[name]["fair_mbps"]
    assert main(["curves", "a", str(dispatcher), "--out=both"]) == 0

    assert '"patrol","baseline"' in Path("both/curves.csv").read_text()


def test_the_agent_scores_alike_on_both_ids(dispatcher):
    stock, own = (
        evaluate({"mine": dispatcher}, env_id, episodes=2, optimum=False, **SETTINGS).rows[0]
        for env_id in (DISPATCH, "HapUavRelief-v0")
    )
    assert stock["fair_mbps"] == own["fair_mbps"]


def test_a_dispatcher_plays_each_uav_under_pettingzoo(dispatcher):
    team = parallel_env(DISPATCH, **SETTINGS)
    policy = make_policy(dispatcher, team)
    alone = make_policy(dispatcher, gym.make(DISPATCH, **SETTINGS))
    observations, _ = team.reset(seed=0)
    while team.agents:
        actions = policy.predict(observations)[0]
        assert actions == {uav: alone.predict(seen)[0] for uav, seen in observations.items()}
        assert all(action in team.action_space(uav) for uav, action in actions.items())
        observations, *_ = team.step(actions)


def test_train_warns_if_it_keeps_the_untrained_network(capsys):
    idle = ["--hyper=learning_starts=1000", "--algo=sac"]  # It ends before its first update.
    assert main(["train", *QUICK, f"--env={COMPACT}", *idle, "--out=a"]) == 0
    said = capsys.readouterr().err
    assert "warning: the agent kept for seed 0 is the untrained network" in said
    rows = {line.split()[0]: line.split() for line in said.splitlines() if line}
    assert rows["seed"][3:] == ["0", *rows["untrained"][1:]]
    with pytest.raises(InputError, match="steers the whole fleet"):
        make_policy("a", parallel_env(COMPACT, **SETTINGS))
