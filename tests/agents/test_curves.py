"""``hapuav curves``, on logs whose numbers are known and on those of earlier releases."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from support.runs import curve, stored
from support.samples import SAMPLES
from torch.utils.tensorboard import SummaryWriter

from hapuav_agents.curves.chart import make_chart
from hapuav_agents.curves.figure import draw_chart
from hapuav_agents.curves.stored_run import read_run
from hapuav_agents.training.outcome import leave_curves
from hapuav_gym.cli.main import main


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def log(folder, seed, points, resumed_at=None):
    home = Path(folder, f"seed-{seed}/tensorboard/ppo")
    with SummaryWriter(home, purge_step=resumed_at) as writer:
        for steps, mbps in points.items():
            writer.add_scalar("results/throughput_mbps", mbps, steps)
            writer.add_scalar("results/fairness", mbps / 100, steps)
            writer.add_scalar("time/seconds", steps / 50, steps)
    written = max(home.glob("events*"), key=lambda file: len(file.name))
    written.rename(home / f"events.out.tfevents.{len(list(home.iterdir()))}")


def make_run(folder, *seeds, network="mlp", layouts=2, **settings):
    """A run of the paper's task with two UAVs, whose seeds have these scores by step."""
    shutil.copytree(SAMPLES / "run", folder, ignore=shutil.ignore_patterns("seed-*"))
    run = stored(f"{folder}/run.json") | {"network": network, "seeds": list(range(len(seeds)))}
    run["task"]["scenario"] |= settings
    run["recipe"]["validation_layouts"] = layouts
    Path(folder, "run.json").write_text(json.dumps(run))
    for seed, points in enumerate(seeds):
        log(folder, seed, points)


def drawn(*arguments):
    assert main(["curves", *map(str, arguments), "--out=out"]) == 0
    with Path("out/curves.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


def points(rows, label):
    return [tuple(map(float, row[4:])) for row in rows if row[0] == label]


def test_seeds_that_were_validated_at_different_steps_share_a_band(capsys):
    make_run("a", {0: 10, 100: 30, 200: 40}, {0: 20, 50: 20, 250: 60}, {})
    rows = drawn("a")
    by_hand = [(0, 15, 10, 20), (50, 20, 20, 20), (100, 30, 30, 30), (200, 45, 40, 50)]
    assert points(rows, "a") == by_hand
    ga_mbps = stored("a/references.json")["baselines"]["ga"]["throughput_mbps"]
    assert ["ga", "baseline", "final_mbps", "", "", str(ga_mbps), "", ""] in rows
    said = capsys.readouterr().err
    assert "no log of seed 2" in said
    assert "shortest seed" in said
    assert Path("out/curves.png").read_bytes().startswith(b"\x89PNG")
    assert Path("out/curves.pdf").read_bytes().startswith(b"%PDF")


def test_steps_are_the_environments_for_every_network():
    make_run("a", {0: 1, 100: 2})
    make_run("b", {0: 1, 100: 2}, network="shared")
    rows = drawn("a", "b")
    assert (points(rows, "a")[-1][0], points(rows, "b")[-1][0]) == (100, 50)


def test_another_measure_against_seconds():
    make_run("a", {0: 25, 100: 50})
    rows = drawn("a", "--measure=fairness", "--seconds")
    assert [point[:2] for point in points(rows, "a")] == [(0, 0.25), (2, 0.5)]


def test_a_resumed_run_drops_what_was_logged_after_its_checkpoint():
    make_run("a", {0: 1, 100: 2, 200: 99})
    log("a", 0, {300: 3, 400: 4}, resumed_at=101)
    last = Path("a/seed-0/tensorboard/ppo/events.out.tfevents.2")
    last.write_bytes(last.read_bytes() + b"\x20\0\0")  # as a kill in mid-write leaves it
    assert [point[:2] for point in points(drawn("a"), "a")] == [
        (0, 1),
        (100, 2),
        (300, 3),
        (400, 4),
    ]


@pytest.mark.parametrize(
    ("sample", "tag", "divisor"),
    [("91e3f41-curves", "return", 15), ("fdfe67f-curves", "throughput_mbps", 1)],
)
def test_runs_of_earlier_releases_have_curves(sample, tag, divisor):
    folder = SAMPLES / sample
    logged = curve(folder / "seed-0/tensorboard/ppo", f"results/{tag}")
    found = points(drawn(folder, "--seconds"), sample)
    assert [point[1] for point in found] == pytest.approx([y / divisor for _, y in logged])
    assert found[-1][0] == pytest.approx(stored(folder / "seed-0/status.json")["seconds"])


@pytest.mark.parametrize(
    ("other", "note", "has_baselines"),
    [
        ({"n_uavs": 3}, "tasks differ in n_uavs", False),
        ({"layouts": 8}, "2 to 8 layouts", True),
        ({"observation": "<mine.positions>", "action": "dispatch"}, "", True),
    ],
)
def test_what_does_not_compare_is_noted(other, note, has_baselines):
    make_run("a", {0: 1})
    make_run("b", {0: 1}, **other)
    chart = make_chart({name: read_run(Path(name)) for name in "ab"}, "env_steps")
    assert note in "".join(chart.notes)
    assert bool(note) == bool(chart.notes)
    assert bool(chart.baselines) == has_baselines


def test_labels_stay_text():
    make_run("a", {0: 1, 9: 2})
    assert drawn("a", r"--label==$\nonsense{$")[0][0] == r"'=$\nonsense{$"
    figure = draw_chart(make_chart({"_mine": read_run(Path("a"))}, "env_steps"))
    assert figure.axes[0].get_legend().get_texts()[0].get_text().startswith("_mine")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["a", "--out=a"], "already exists"),
        (["a", "./a"], "twice"),
        (["a/seed-0"], "no run.json"),
        (["a", "--label=x", "--label=y"], "once for each"),
        (["a", "--measure=fairnes"], "'fairness'"),
        (["a", str(SAMPLES / "91e3f41-curves")], "different tasks"),
        ([str(SAMPLES / "run")], "has no curves"),
    ],
)
def test_a_mistake_is_one_line_and_writes_nothing(arguments, cause, capsys):
    make_run("a", {0: 1})
    before = sorted(Path().rglob("*"))
    assert main(["curves", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert sorted(Path().rglob("*")) == before


def test_train_redraws_its_own_figure_and_leaves_a_users_alone():
    make_run("a", {0: 1, 9: 2})
    run = read_run(Path("a")).run
    Path("a/curves.png").write_text("mine")
    with pytest.warns(UserWarning, match="is yours"):
        assert not leave_curves(Path("a"), run)
    assert Path("a/curves.png").read_text() == "mine"
    Path("a/curves.png").unlink()
    assert leave_curves(Path("a"), run)
    log("a", 0, {77: 3}, resumed_at=10)
    assert leave_curves(Path("a"), run)
    assert ",77.0," in Path("a/curves.csv").read_text()
