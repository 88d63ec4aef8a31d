"""Queues in frames and in comparisons."""

import csv
import json
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from matplotlib.figure import Figure

from hapuav_gym import Results, evaluate
from hapuav_gym.cli.main import main
from hapuav_gym.evaluation import comparing
from hapuav_gym.rendering.queues import draw_queues, site_queues
from hapuav_gym.reports.backlogs import backlog_rows, draw_backlogs

SAMPLE = Path(__file__).parents[1] / "samples" / "comparison-traffic"
TRAFFIC = "HapUavTraffic-v0"
SMALL = {"n_users": 24, "max_episode_steps": 3}
FLOOD = (
    "import numpy as np\ndef flood(batch, rng):\n    return np.full(batch.present.shape, 900.)\n"
)


def words(text):
    return " ".join(str(text).split())


def flood(batch, rng):
    return np.full(batch.present.shape, 900.0)


def trickle(batch, rng):
    return np.full(batch.present.shape, 40.0)


def test_a_discs_area_is_its_sites_backlog_on_a_scale_that_stays():
    env = gym.make(TRAFFIC, traffic=flood, association="hap-only", n_users=24)
    env.reset(seed=0)
    areas_per_mbit, keys = [], []
    for _ in range(3):
        axes, key = Figure().subplots(2)
        draw_queues(axes, key, site_queues(env.unwrapped._started(), 0))
        total_mbit = env.unwrapped.snapshot().backlog_mbit.sum()
        areas_per_mbit.append(axes.collections[0].get_sizes().sum() / total_mbit)
        keys.append([text.get_text() for text in key.texts])
        env.step(np.zeros(env.action_space.shape, np.float32))
    assert keys[0] == keys[-1]
    smallest_area, smallest_mbit = key.collections[-1].get_sizes()[0], 1000 * float(keys[0][-1])
    assert areas_per_mbit == pytest.approx([smallest_area / smallest_mbit] * 3)


def test_frames_show_the_queues_swell():
    env = gym.make("HapUav-v0", traffic=trickle, n_users=24, render_mode="rgb_array")
    env.reset(seed=0)
    first = env.render().astype(int)
    for _ in range(3):
        env.step(np.zeros(env.action_space.shape, np.float32))
    sandy = [
        (np.abs(frame[:, :540] - (249, 231, 200)).max(axis=2) < 12).sum()
        for frame in (first, env.render().astype(int))
    ]
    assert sandy[1] > 2 * sandy[0] > 0


def test_render_needs_no_policy_with_traffic(tmp_path):
    arguments = ["render", f"--env={TRAFFIC}", "--set=max_episode_steps=1", "--set=n_users=24"]
    assert main([*arguments, f"--out={tmp_path / 'a.gif'}"]) == 0


def test_the_backlog_is_the_mean_over_the_layouts_of_all_jobs():
    results = evaluate("hover", TRAFFIC, episodes=6, surge_mbps=9, **SMALL)
    env, totals_mbit = gym.make(TRAFFIC, surge_mbps=9, **SMALL), np.zeros((6, 3))
    for layout, step in np.ndindex(6, 3):
        if step == 0:
            env.reset(seed=2**62 + layout)
        env.step(np.zeros(env.action_space.shape, np.float32))
        totals_mbit[layout, step] = env.unwrapped.snapshot().backlog_mbit.sum()
    rows = backlog_rows(results._record, results._summary)
    assert [row["time_s"] for row in rows] == [10, 20, 30]
    assert [row["backlog_mbit"] for row in rows] == pytest.approx(totals_mbit.mean(axis=0))


def test_a_sweep_has_a_panel_for_each_value_with_traffic():
    sweep = {"traffic": ["full-buffer", "poisson", "surges"]}
    results = evaluate("hover", sweep=sweep, episodes=1, optimum=False, **SMALL)
    panels = draw_backlogs(results._record, results._summary).axes
    assert [axes.get_title() for axes in panels] == ["traffic=poisson", "traffic=surges"]


def test_the_stored_sample_opens_whole_and_fills_every_file(tmp_path):
    stored, results = json.loads((SAMPLE / "results.json").read_text()), Results.load(SAMPLE)
    assert [row["delay_s"] for row in results.rows] == [row["delay_s"] for row in stored["rows"]]
    text = words(results)
    assert "ranked by mean delay (lower is better)" in text
    assert "continued" not in text
    assert "20 MHz against 40" in text
    assert "bandwidth_hz=40e6" in text
    assert "a band that handsets cannot use" in text

    results.save(tmp_path)
    with open(tmp_path / "backlog.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for entry in stored["cases"][0]["entries"]:
        written = [float(row["backlog_mbit"]) for row in rows if row["policy"] == entry["label"]]
        assert written == entry["backlog_mbit"] != []
    pictures = sorted(path.stem for path in tmp_path.glob("*.png"))
    assert pictures == ["backlog", "cdf", "measures", "paths", "paths-3d", "plot", "timeline"]
    assert (tmp_path / "report.html").read_text("utf-8").count("<img") == len(pictures)


def test_a_resume_asks_for_the_traffic_function_and_keeps_the_backlog(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    Path("demand.py").write_text(FLOOD)
    own, written = "--set=traffic=demand.py:flood", []

    def fail(results, folder):
        written.append(results._record.entries[0].backlog_mbit)
        raise OSError("the disk is full")

    monkeypatch.setattr(comparing, "write_results", fail)
    small = [f"--set={name}={value}" for name, value in SMALL.items()]
    assert main(["compare", "hover", f"--env={TRAFFIC}", own, *small, "--episodes=1", "--out=a"])
    assert "--set traffic=demand.py:flood" in capsys.readouterr().err
    assert main(["compare", "--resume=a"]) == 2
    assert "--set traffic=FILE.py:flood" in capsys.readouterr().err
    main(["compare", "--resume=a", own])
    before, after = written
    assert before == after != []
