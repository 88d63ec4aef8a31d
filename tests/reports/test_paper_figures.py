"""The CDF of the users and the flight paths, against episodes that are replayed here."""

import csv
import json
import shutil
from pathlib import Path

import gymnasium as gym
import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from support.samples import SAMPLES
from support.towns import box, write_town

from hapuav_gym import InputError, Results, evaluate, make_policy, read_users
from hapuav_gym.cli.main import main
from hapuav_gym.evaluation import flights
from hapuav_gym.evaluation.jobs import Job
from hapuav_gym.ids import IDS

TRAFFIC = "HapUavTraffic-v0"
SMALL = {"n_users": 24, "n_uavs": 2, "max_episode_steps": 3}
QUICK = {"optimum": False, "progress": False}
ODD = r"_=1 <b> $\oops$ 東"


def east(batch):
    return np.tile([1.0, 0, 0], (batch.n_worlds, batch.n_uavs, 1))


def west(batch):
    return -east(batch)


def replay(policy, env_id, layout, **settings):
    """The snapshots of one evaluation episode, from its start."""
    env = gym.make(env_id, **settings)
    model, (observation, _) = make_policy(policy, env), env.reset(seed=2**62 + layout)
    snapshots, truncated = [env.unwrapped.snapshot()], False
    while not truncated:
        observation, _, _, truncated, _ = env.step(model.predict(observation)[0])
        snapshots.append(env.unwrapped.snapshot())
    return snapshots


def assert_is_the_cdf(rows, key, values):
    """Each row's share lies between the true shares below its value and up to it."""
    for row in rows:
        assert np.mean(values < row[key]) - 0.005 <= row["share"]
        assert row["share"] <= np.mean(values <= row[key]) + 0.005
    assert (rows[0][key], rows[-1][key]) == (values.min(), values.max())


@pytest.fixture(scope="module")
def swept():
    policies, sweep = {ODD: east, "hover": "hover"}, {"traffic": ["full-buffer", "poisson"]}
    return evaluate(policies, sweep=sweep, episodes=1, **SMALL, **QUICK)


def test_the_cdf_pools_the_users_of_all_jobs_and_seeds():
    settings = SMALL | {"n_users": 100}
    results = evaluate({"mine": [east, west]}, TRAFFIC, episodes=6, **settings, **QUICK)
    ends = [replay(p, TRAFFIC, n, **settings)[-1] for p in (east, west) for n in range(6)]
    rates_mbps = np.concatenate([end.rates_mbps for end in ends])
    assert_is_the_cdf(results.cdf, "final_rate_mbps", rates_mbps)
    data_mbit = np.concatenate([end.data_mbit for end in ends])
    assert_is_the_cdf(results.cdf, "mean_rate_mbps", data_mbit / 30)
    assert_is_the_cdf(results.cdf, "delay_s", np.concatenate([end.delays_s for end in ends]))
    (line,) = results.plot_cdf().axes[0].lines
    assert line.get_xydata().tolist() == [[row["delay_s"], row["share"]] for row in results.cdf]


def test_absent_users_are_in_neither_figure(tmp_path):
    tracks = ["id,time,x,y", "stays,0,0,0", "stays,90,0,0", "goes,0,100,0", "goes,2,120,0"]
    (tmp_path / "users.csv").write_text("\n".join([*tracks, "late,80,0,300", "late,90,0,300"]))
    users = read_users(tmp_path / "users.csv", presence="tracked")
    settings = {"users": users, "n_uavs": 1, "trace_start_s": 0, "max_episode_steps": 5}
    results = evaluate("hover", episodes=1, **settings, **QUICK)
    snapshots = replay("hover", "HapUav-v0", 0, **settings)
    end = snapshots[-1]
    assert (end.present.sum(), len(end.mean_rates_mbps)) == (1, 2)
    assert_is_the_cdf(results.cdf, "final_rate_mbps", end.rates_mbps[end.present])
    assert_is_the_cdf(results.cdf, "mean_rate_mbps", end.mean_rates_mbps)
    users_m = results.plot_paths().axes[0].lines[0].get_xydata()
    assert sorted(users_m.tolist()) == sorted(snapshots[2].users[snapshots[2].present, :2].tolist())


@pytest.mark.parametrize("any_id", IDS)
def test_the_paths_are_those_of_the_first_layout(any_id):
    results = evaluate("kmeans", any_id, episodes=2, **SMALL, **QUICK)
    declared = results._record.entries[0].settings
    snapshots = replay("kmeans", any_id, 0, **SMALL | declared)
    expected = [[uav, s.time_s, *s.uavs[uav]] for uav in range(2) for s in snapshots]
    keys = ("uav", "time_s", "x_m", "y_m", "altitude_m")
    found = [[row[key] for key in keys] for row in results.paths]
    np.testing.assert_allclose(found, expected, atol=0.051)
    lines = {line.get_label(): line for line in results.plot_paths(in_3d=True).axes[0].lines}
    assert np.transpose(lines["UAV 1"].get_data_3d()).tolist() == [row[2:] for row in found[4:]]


def test_what_is_stored_is_bounded(monkeypatch, tmp_path):
    for name, most in {"_MOST_LEGS_A_PATH": 3, "_MOST_USERS": 10, "_MOST_CORNERS": 8}.items():
        monkeypatch.setattr(flights, name, most)
    town = write_town(tmp_path / "a.geojson", [(box(60 * n, 0, 10), 10 + n) for n in range(3)])
    settings = SMALL | {"max_episode_steps": 8, "buildings": str(town)}
    results = evaluate("hover", "HapUavUrban-v0", episodes=1, **settings, **QUICK)
    assert [row["time_s"] for row in results.paths if row["uav"] == 0] == [0, 3, 6, 8]
    figure = results.plot_paths()
    assert len(figure.axes[0].lines[0].get_xdata()) == 8
    assert figure.axes[0].collections[0].get_array().tolist() == [12, 11]
    assert figure.legends[0].texts[-1].get_text() == "tallest 2 of\n3 buildings"


def test_a_policy_with_other_users_flies_over_its_own():
    class Crowded:
        settings = {"n_users": 30}  # noqa: RUF012

        def predict(self, observation):
            return np.zeros(6), None

    results = evaluate({"a": "hover", "b": Crowded(), "c": east}, episodes=1, **SMALL, **QUICK)
    panels = results.plot_paths(["a", "b", "c"]).axes
    assert [len(axes.lines[0].get_xdata()) for axes in panels] == [24, 30, 24]
    assert len(results._record.cases[0].grounds) == 2


def test_a_sweep_has_a_panel_for_each_value_and_the_delay_only_with_traffic(swept):
    panels = [(axes.get_title(), axes.get_xlabel()) for axes in swept.plot_cdf().axes]
    assert panels == [
        ("traffic=full-buffer", "User's mean rate (Mbit/s)"),
        ("traffic=poisson", "User's mean delay (s)"),
    ]
    (axes,) = swept.plot_paths("hover", at="poisson").axes
    assert axes.get_title() == "hover\ntraffic=poisson"
    assert {row["traffic"] for row in swept.paths} == {"full-buffer", "poisson"}


def test_a_sweeps_panels_of_one_measure_share_their_axis(swept):
    panels = swept.plot_cdf(of="mean_rate_mbps").axes
    rates_mbps = [row["mean_rate_mbps"] for row in swept.cdf]
    low_mbps, high_mbps = panels[0].get_xlim()
    assert panels[1].get_xlim() == (low_mbps, high_mbps)
    assert low_mbps <= min(rates_mbps) < max(rates_mbps) <= high_mbps


def test_both_draw_into_a_users_axes(swept):
    figure = Figure()
    left, right = figure.add_subplot(121), figure.add_subplot(122, projection="3d")
    assert swept.plot_cdf(at="poisson", of="mean_rate_mbps", ax=left) is figure
    assert swept.plot_paths("hover", in_3d=True, ax=right) is figure
    assert len(left.lines) == len(left.get_legend().texts) == 2
    assert left.xaxis.label.get_size() == matplotlib.rcParams["font.size"]
    assert right.get_zlabel() == "altitude (m)"


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda r: r.plot_cdf("hovre"), "no compared policy.*hover"),
        (lambda r: r.plot_cdf(of="rate"), "no measure of a user"),
        (lambda r: r.plot_cdf(of="delay_s", at="full-buffer"), "needs traffic"),
        (lambda r: r.plot_paths(at=3), "its values are full-buffer, poisson"),
        (lambda r: r.plot_paths(ax=Figure().subplots()), "2 panels, and ax has 1"),
        (lambda r: r.plot_paths("hover", ax=Figure()), "should be Matplotlib's axes"),
        (lambda r: r.plot_paths("hover", in_3d=True, ax=Figure().subplots()), "projection"),
    ],
)
def test_a_wrong_choice_is_named(swept, draw, words):
    with pytest.raises(InputError, match=words):
        draw(swept)


@pytest.mark.filterwarnings("ignore:Glyph")
def test_a_figure_is_a_column_wide_and_embeds_truetype(swept, tmp_path):
    figure = swept.plot_cdf(at="poisson")
    figure.savefig(tmp_path / "cdf.pdf")
    pdf = (tmp_path / "cdf.pdf").read_bytes()
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert matplotlib.rcParams["pdf.fonttype"] == 3
    assert figure.get_figwidth() == 3.5
    assert len(figure.legends[0].texts) == 2
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.usefixtures("without_figures")
def test_a_resumed_comparison_stores_the_data_of_an_unbroken_one(monkeypatch, tmp_path):
    options, ran, run = SMALL | QUICK | {"episodes": 6}, [], Job.run

    def interrupted(job):
        ran.append(job.key)
        if len(ran) == 2:
            raise KeyboardInterrupt
        return run(job)

    monkeypatch.setattr(Job, "run", interrupted)
    with pytest.raises(KeyboardInterrupt):
        evaluate({ODD: east}, out=tmp_path, **options)
    evaluate({ODD: east}, out=tmp_path, resume=True, **options)
    assert len(ran) == 3
    stored, unbroken = Results.load(tmp_path), evaluate({ODD: east}, **options)
    assert (stored.cdf, stored.paths) == (unbroken.cdf, unbroken.paths)
    with open(tmp_path / "paths.csv", newline="", encoding="utf-8") as file:
        written = [(row["policy"], float(row["x_m"])) for row in csv.DictReader(file)]
    assert written == [(ODD, row["x_m"]) for row in unbroken.paths]


@pytest.mark.usefixtures("without_figures")
@pytest.mark.filterwarnings("ignore:this began with")
def test_what_an_earlier_release_played_says_that_it_lacks_the_data(tmp_path):
    shutil.copytree(SAMPLES / "comparison" / "progress", tmp_path / "progress")
    assert main(["compare", f"--resume={tmp_path}"]) == 0
    for results in map(Results.load, (tmp_path, SAMPLES / "fdfe67f" / "comparison")):
        for draw in (results.plot_cdf, results.plot_paths):
            with pytest.raises(InputError, match=r"earlier release.*run the comparison again"):
                draw()
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "There is no CDF" in report
    assert "There are no flight paths" in report
    assert not {"cdf.csv", "paths.csv"} & {path.name for path in tmp_path.iterdir()}


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda case: case["grounds"].clear(), "ground under the flight"),
        (lambda case: case["grounds"][0]["users_m"].pop(), "2 numbers"),
        (lambda case: case["entries"][0]["flight"]["times_s"].pop(), "each time"),
        (lambda case: case["entries"][0]["distributions"]["delay_s"]["quantiles"].pop(), "201"),
    ],
)
def test_damaged_data_is_refused(damage, words, tmp_path):
    stored = json.loads(Path(SAMPLES, "comparison-traffic", "results.json").read_text())
    damage(stored["cases"][0])
    (tmp_path / "results.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match=words):
        Results.load(tmp_path)
