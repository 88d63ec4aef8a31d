"""Own measures, parts and ids in a comparison. Two UAVs that fly east cover 2 · 20 m a step."""

import json
import shutil
from pathlib import Path
from typing import Literal

import gymnasium as gym
import numpy as np
import pytest
from stable_baselines3 import PPO
from support import measures as mine
from support.samples import SAMPLES

from hapuav_gym import InputError, Results, Scenario, evaluate
from hapuav_gym.cli.main import main
from hapuav_gym.evaluation.jobs import Job
from hapuav_gym.models.objectives import OBJECTIVES, Score
from hapuav_gym.models.objectives.throughput import Throughput
from hapuav_gym.reports.charts import draw_comparison
from hapuav_gym.scoring.measures import MEASURES, Measure, OverSteps
from hapuav_gym.seeds import EVALUATION_SEED

SMALL = {"n_users": 12, "n_uavs": 2, "max_episode_steps": 3}
QUICK = SMALL | {"episodes": 2, "optimum": False, "progress": False}
FLAGS = [*(f"--set={name}={value}" for name, value in SMALL.items()), "--no-optimum"]


def by_policy(results):
    return {row["policy"]: row for row in results.rows}


def words(results):
    return " ".join(str(results).split())


def declaring(**attributes):
    def function(batch):
        return mine.throughput(batch)

    vars(function).update(attributes)
    return function


def test_a_measure_is_aggregated_as_it_declares_and_leaves_the_ranking_alone():
    measures = {"mean_of": mine.throughput, "last_of": declaring(aggregate="last")}
    results = evaluate(
        [mine.east, "hover"], measures=measures | {"flown": mine.Distance()}, **QUICK
    )
    for row in results.episodes:
        assert row["mean_of"] == pytest.approx(row["mean_mbps"])
        assert row["last_of"] == pytest.approx(row["final_mbps"])
        assert row["flown"] == pytest.approx({"east": 120, "hover": 0}[row["policy"]])
    hover = by_policy(results)["hover"]
    assert hover["mean_of_high"] == pytest.approx(hover["mean_mbps_high"])
    assert (hover["flown_difference"], hover["flown_win_rate"]) == pytest.approx((-120, 1))
    assert "ranked by final throughput" in words(results)


@pytest.mark.usefixtures("without_figures")
def test_the_sample_of_version_2_ranks_without_its_code_and_fills_every_file(tmp_path):
    results = Results.load(SAMPLES / "comparison-2")
    assert [(row["policy"], row["flown"]) for row in results.rows] == [("hover", 0), ("east", 120)]
    assert "ranked by flown (lower is better)" in words(results)
    results.save(tmp_path)
    for name in ("summary.csv", "episodes.csv", "tables.md", "tables.tex", "report.html"):
        assert "flown" in (tmp_path / name).read_text("utf-8"), name
    assert json.loads((tmp_path / "results.json").read_text())["format_version"] == 2
    axes = draw_comparison(results._record, results._summary).axes
    assert axes[0].get_xlabel() == "Flown (m)\nlower is better"


def test_a_built_in_key_ranks_in_its_own_direction_along_a_sweep():
    results = evaluate([mine.east, "hover"], rank_by="energy_wh", sweep={"n_uavs": [1, 2]}, **QUICK)
    assert [row["policy"] for row in results.rows] == ["hover", "east"] * 2  # 168 W against 178
    assert results.rows[0]["energy_wh_win_rate"] == 1
    assert "Paired difference from east: energy in Wh (lower is better)" in words(results)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"measures": {"fairness": mine.throughput}}, "'fairness' needs the column"),
        ({"measures": {"a": mine.throughput, "a_low": mine.throughput}}, "'a_low' needs"),
        ({"measures": {"a": declaring(better="less")}}, "'a' has better='less'"),
        ({"measures": {"a": declaring(aggregate="max")}}, "'a' has aggregate='max'"),
        ({"measures": {"a": declaring(unit=1)}}, "'a' has unit=1"),
        ({"measures": {"a": "worst"}}, "did you mean 'worst-user'"),
        ({"measures": {"a": lambda batch: batch.uavs}}, "measure 'a'.* has shape"),
        ({"measures": {"a": lambda batch: [np.nan]}}, "measure 'a'.* NaN"),
        ({"measures": [mine.throughput]}, "should map names"),
        ({"rank_by": "fairnes"}, "did you mean 'fairness'"),
        ({"rank_by": "optimum_percent"}, "needs a bound"),
        ({"rank_by": "own_reward"}, "has no value"),
    ],
)
def test_a_bad_measure_is_refused_by_name(options, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        evaluate("hover", out=tmp_path / "out", **QUICK | options)
    assert not (tmp_path / "out").exists()


class LeastFlight(Throughput):
    bound = None

    @staticmethod
    def score(conditions):
        return Score("pace_mps", "lower", ("mean_mbps",))

    @staticmethod
    def baselines(conditions):
        return ("scripted", "hover")


@pytest.fixture
def third_objective(monkeypatch):
    """Its score is a ratio of two sums over the steps, and has a meaning under it alone."""
    reads = (mine.Distance(), lambda batch: np.full(batch.n_worlds, batch.scenario.step_s))
    how = OverSteps(reads, lambda flown_m, took_s: flown_m.sum(axis=0) / took_s.sum(axis=0))
    pace = Measure("pace_mps", "pace", "m/s", how, applies=lambda s: s.objective == "least")
    monkeypatch.setitem(MEASURES, pace.key, pace)
    monkeypatch.setitem(OBJECTIVES, "least", LeastFlight)
    with monkeypatch.context() as patch:
        names = Literal[tuple(OBJECTIVES)]
        patch.setattr(Scenario.model_fields["objective"], "annotation", names)
        Scenario.model_rebuild(force=True)
        yield
    Scenario.model_rebuild(force=True)


@pytest.mark.usefixtures("third_objective")
@pytest.mark.usefixtures("without_figures")
def test_a_third_objective_brings_its_score_direction_and_baselines(tmp_path):
    results = evaluate([mine.east, "hover"], objective="least", **QUICK | {"optimum": True})
    hover, east = results.rows
    assert (hover["pace_mps"], east["pace_mps"]) == pytest.approx((0, 40))
    assert (hover["pace_mps_win_rate"], hover["optimum_percent"]) == (1, None)
    assert "ranked by pace (lower is better)" in words(results)
    assert "optimum" not in words(results)

    swept = evaluate(mine.east, sweep={"objective": ["throughput", "least"]}, **QUICK)
    assert [row["pace_mps"] for row in swept.rows] == [None, pytest.approx(40)]

    command = ["compare", "--set=objective=least", "--episodes=1", f"--out={tmp_path}", *FLAGS]
    assert main(command) == 0
    assert [row["policy"] for row in Results.load(tmp_path).rows] == ["hover", "scripted"]


@pytest.mark.filterwarnings("error::hapuav_gym.errors.Caution")
def test_a_model_brings_its_parts_and_baselines_keep_theirs(tmp_path):
    parts = {"observation": mine.positions, "action": mine.Heading(), "reward_fn": mine.Distance()}
    env = gym.make("HapUav-v0", **SMALL, **parts)
    model = PPO("MlpPolicy", env, seed=0, device="cpu")
    observation, _ = env.reset(seed=EVALUATION_SEED)
    for _ in range(3):
        observation, *_, info = env.step(model.predict(observation, deterministic=True)[0])
    model.save(tmp_path / "model.zip")
    once = QUICK | {"episodes": 1}
    (alone,) = evaluate("scripted", **once).rows
    for policy, given in ((model, {}), (tmp_path / "model.zip", parts)):
        results = evaluate({"mine": policy, "rule": "scripted", "hover": "hover"}, **once | given)
        rows = by_policy(results)
        assert rows["mine"]["final_mbps"] == info["throughput_mbps"]
        assert rows["rule"]["final_mbps"] == alone["final_mbps"]
        assert (rows["mine"]["own_reward"], rows["hover"]["own_reward"]) == pytest.approx((40, 0))
        assert rows["mine"]["mean_reward"] == pytest.approx(rows["mine"]["mean_mbps"])
        assert "†" not in str(results)
    with pytest.raises(InputError, match="own observation="):
        evaluate(tmp_path / "model.zip", **once)


def test_a_users_id_is_scored_by_the_simulator():
    class On:
        def predict(self, observation):
            return 1, None

    plain = by_policy(evaluate(["scripted", mine.east], **QUICK))
    blind = evaluate("scripted", "Blind-v0", **QUICK)
    assert blind.rows[0]["mean_reward"] == plain["scripted"]["mean_reward"]
    assert "plain environment" not in words(blind)
    switched = evaluate([On(), "scripted"], "OneSwitch-v0", **QUICK)
    assert by_policy(switched)["On"]["mean_mbps"] == plain["east"]["mean_mbps"]
    assert by_policy(switched)["scripted"]["mean_mbps"] == plain["scripted"]["mean_mbps"]
    assert "scripted cannot act in OneSwitch-v0" in words(switched)


@pytest.mark.usefixtures("without_figures")
def test_resume_asks_for_own_code_again_and_never_runs_it_unasked(monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(mine.__file__, "study.py")
    code = ["study.py:east", "--env", "study.py:Blind-v0", "--set", "reward_fn=study.py:throughput"]
    code += ["--measure", "flown=study.py:Distance"]
    others = ["--measure=worst-user", "--rank-by=flown", "--episodes=1", "--out=out", *FLAGS]

    def interrupt(job):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Job, "run", interrupt)
        assert main(["compare", "hover", *code, *others]) == 130
    assert f"--resume out {' '.join(code)}" in capsys.readouterr().err.replace("'", "")

    original = Path("study.py").read_text("utf-8")
    Path("study.py").write_text("raise SystemExit('it ran')")
    assert main(["compare", "--resume=out"]) == 2
    asked = capsys.readouterr().err
    assert "study.py:east --set reward_fn=FILE.py:throughput --measure flown=" in asked

    Path("study.py").write_text(original.replace("rates_mbps.sum", "rates_mbps.mean"), "utf-8")
    assert main(["compare", "--resume=out", *code]) == 2
    assert "'own_reward' gives other values" in capsys.readouterr().err

    Path("study.py").write_text(original, "utf-8")
    assert main(["compare", "--resume=out", "--jobs=2", *code]) == 0
    hover, east = Results.load("out").rows
    assert (hover["flown"], east["flown"]) == pytest.approx((0, 120))
    assert east["own_reward"] == pytest.approx(east["mean_mbps"])
    assert east["worst-user"] > 0
