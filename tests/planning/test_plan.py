"""``hapuav plan``, from a user's file to the files that it writes."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from pyproj import Geod
from support.brute_force import best_throughput_mbps, gains_mbps

from hapuav_gym import load_scenario, read_users
from hapuav_gym.cli.main import main
from hapuav_gym.planning import plan_files

SAMPLES = Path(__file__).parents[1] / "samples" / "plan"
# Three pairs, far apart: each of the first three UAVs adds much, and the next three little.
PAIRS = np.array([[x + dx, y, 1.5] for x, y in ((-300, 0), (0, 400), (500, 9)) for dx in (0, 20)])


@pytest.fixture
def pairs(tmp_path):
    path = tmp_path / "pairs.csv"
    np.savetxt(path, PAIRS, delimiter=",", header="x,y,z", comments="")
    return path


@pytest.fixture
def plan(tmp_path, capsys, monkeypatch):
    """Run the command and give its JSON, or else its text. Figures are kept, and not rendered."""
    monkeypatch.chdir(tmp_path)

    def run(users, *arguments, text=False):
        code = main(["plan", "--users", str(users), *map(str, arguments), *["--json"] * (not text)])
        printed = capsys.readouterr()
        assert code == 0, printed.err
        return " ".join(printed.out.split()) if text else json.loads(printed.out)

    run.figures = {}
    monkeypatch.setattr(plan_files, "save_figure", lambda f, p: run.figures.update({p.name: f}))
    return run


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def best_mbps(n_uavs):
    return best_throughput_mbps(PAIRS, load_scenario(n_users=6, n_uavs=n_uavs, uav_capacity=2))


def test_every_file_is_written_and_they_agree(pairs, tmp_path, capsys):
    folder = tmp_path / "out"
    assert main(["plan", "--users", str(pairs), "--target-mbps", "20", "--out", str(folder)]) == 0
    record = json.loads((folder / "plan.json").read_text())
    assert f"{record['throughput_mbps']:.3f} Mbit/s" in capsys.readouterr().out
    for name, listed in (("uavs", record["uavs"]), ("users", record["users"])):
        assert rows(folder / f"{name}.csv") == [{k: str(v) for k, v in r.items()} for r in listed]
    assert len(rows(folder / "throughput.csv")) == len(record["target"]["trials"])
    for name in ("map.png", "throughput.png"):
        assert (folder / name).read_bytes().startswith(b"\x89PNG")
        assert f'src="{name}"' in (folder / "plan.html").read_text()
    assert json.loads((folder / "plan.geojson").read_text())["crs"] is None
    assert np.asarray(read_users(folder / "users.csv")) == pytest.approx(PAIRS)


@pytest.mark.parametrize("policy", ["optimum", "kmeans", "ga:generations=2", "local-search"])
def test_rates_follow_from_the_positions_and_stay_below_the_bound(plan, pairs, policy):
    record = plan(pairs, policy, "--set", "n_uavs=2", "--set", "uav_capacity=2")
    uavs = np.array([[u["x"], u["y"], u["altitude_m"]] for u in record["uavs"]])
    gains, hap_only = gains_mbps(PAIRS, uavs, load_scenario(n_users=6))
    for number, user in enumerate(record["users"]):
        gain = gains[user["serving"], number] if user["serving"] >= 0 else 0
        assert user["rate_mbps"] - user["hap_only_mbps"] == pytest.approx(gain)
    total = sum(user["rate_mbps"] for user in record["users"])
    assert record["gain_percent"] == pytest.approx(100 * (total / hap_only - 1))
    assert record["gain_percent"] > 0
    assert 1 <= record["upper_bound_mbps"] / best_mbps(2) <= 1.0003
    assert record["gap_percent"] == pytest.approx(100 * (1 - total / record["upper_bound_mbps"]))
    assert sum(uav["users"] for uav in record["uavs"]) == record["uav_users"]


def test_a_planner_arrives_however_far_it_has_to_fly(plan, pairs):
    far = ("start=random", "area_half_width_m=50000", "n_uavs=3")
    record = plan(pairs, "kmeans", *(f"--set={setting}" for setting in far))
    places = np.array(sorted((uav["x"], uav["y"]) for uav in record["uavs"]))
    assert places == pytest.approx(PAIRS[:, :2].reshape(3, 2, 2).mean(axis=1), abs=1e-4)


def test_degrees_come_back_as_degrees(plan):
    record = plan(SAMPLES / "users.csv", "--set", "n_uavs=1")
    given, (uav,) = rows(SAMPLES / "users.csv"), record["uavs"]
    for row, user in zip(given, record["users"], strict=True):
        assert (user["id"], user["latitude"]) == (row["id"], float(row["latitude"]))
        metres = Geod(ellps="WGS84").inv(
            uav["longitude"], uav["latitude"], float(row["longitude"]), float(row["latitude"])
        )[2]
        assert (metres < 30) == (user["serving"] == 0)
    assert record["uav_users"] == 2
    geojson = json.loads(Path(record["folder"], "plan.geojson").read_text())
    (feature,) = (f for f in geojson["features"] if f["properties"]["kind"] == "uav")
    assert feature["geometry"]["coordinates"] == [uav["longitude"], uav["latitude"]]
    assert "crs" not in geojson


def test_far_metres_come_back_as_the_files_own(plan, tmp_path):
    (tmp_path / "utm.csv").write_text("easting,northing\n691000,5334000\n691020,5334000\n")
    (uav,) = plan(tmp_path / "utm.csv", "--set", "n_uavs=1")["uavs"]
    assert (uav["x"], uav["y"]) == pytest.approx((691010, 5334000), abs=0.5)


def test_ids_stay_text(plan, tmp_path):
    ids = ["=1+1", "<b>bold</b>", r"$\nonsense$", "007", "@sum"]
    lines = [f"{name},{200 + 40 * number},300" for number, name in enumerate(ids)]
    (tmp_path / "ids.csv").write_text("\n".join(["id,x,y", *lines]))
    record = plan(tmp_path / "ids.csv", "--set", "n_uavs=1")
    folder = Path(record["folder"])
    assert [user["id"] for user in record["users"]] == ids
    assert [row["id"] for row in rows(folder / "users.csv")] == ["'=1+1", *ids[1:4], "'@sum"]
    page = (folder / "plan.html").read_text()
    assert "&lt;b&gt;bold" in page
    assert "<b>" not in page
    figure = plan.figures["map.png"]
    figure.canvas.draw()  # as mathematics, \nonsense would raise
    assert r"\$\nonsense\$" in [text.get_text() for text in figure.axes[0].texts]


def test_a_trace_is_planned_for_one_moment(plan, tmp_path):
    (tmp_path / "walk.csv").write_text("id,time,x,y\na,0,200,300\na,100,600,300\n")
    options = ("local-search", "--set", "n_uavs=1")
    start = plan(tmp_path / "walk.csv", *options)
    later = plan(tmp_path / "walk.csv", *options, "--users-option", "time=50")
    assert (start["uavs"][0]["x"], later["uavs"][0]["x"]) == pytest.approx((200, 400), abs=2)
    assert "trace" in start["notes"][-1]


@pytest.mark.parametrize(
    ("arguments", "word"),
    [(["best-snr"], "uav_capacity"), (["--env", "HapUavUrban-v0"], "interference")],
)
def test_where_no_gap_is_proven_it_says_why(plan, pairs, arguments, word):
    record = plan(pairs, "--set", "n_uavs=2", *arguments)
    assert (record["upper_bound_mbps"], record["gap_percent"]) == (None, None)
    assert word in record["no_bound_reason"]


@pytest.mark.parametrize("n_uavs", [1, 2, 3])
def test_the_fewest_uavs_are_those_of_brute_force(plan, pairs, n_uavs):
    best = best_mbps(n_uavs)
    for target, needed in ((0.999 * best, n_uavs), (1.001 * best, n_uavs + 1)):
        record = plan(pairs, "--set", "uav_capacity=2", "--target-mbps", target)
        assert record["n_uavs"] == record["target"]["proven_least_uavs"] == needed
        assert record["throughput_mbps"] >= target
        assert record["target"]["proven_fewest"]


def test_a_weak_policy_is_not_proven_fewest(plan, pairs):
    target = 0.99 * best_mbps(2)  # two K-means centroids cannot stand over two of the pairs
    said = plan(pairs, "kmeans", "--target-mbps", target, text=True)
    assert "reached with 3 UAVs. Not proven fewest" in said
    assert "2 or more are needed" in said


@pytest.mark.parametrize(
    ("arguments", "verdict"),
    [
        ([0.01], "the HAP reaches it alone"),
        ([1000], "no number of UAVs can reach it"),
        ([40, "--max-uavs", 1], "not reached with up to 1 UAV, and it is proved that more are"),
        ([20, "hap-only"], "not reached with up to 6 UAVs, but not proved to be out of reach"),
    ],
)
def test_targets_that_need_no_uav_or_too_many(plan, pairs, arguments, verdict):
    assert verdict in plan(pairs, "--target-mbps", *arguments, text=True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--target-mbps", "nan"], "--target-mbps"),
        (["--target-mbps", "-3"], "--target-mbps"),
        (["--time-limit-s", "0"], "--time-limit-s"),
        (["--max-uavs", "3"], "needs --target-mbps"),
        (["--target-mbps", "9", "--set", "n_uavs=3"], "--max-uavs"),
        (["--seed", "-1"], "seed"),
        (["--set", "power_dbm=-290"], "too weak"),
        (["optimun"], "did you mean 'optimum'"),
        (["--out", "."], "already exists"),
        (None, "--users"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(pairs, capsys, monkeypatch, arguments, cause):
    monkeypatch.chdir(pairs.parent)
    assert main(["plan", *(["--users", str(pairs), *arguments] if arguments else [])]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert list(pairs.parent.iterdir()) == [pairs]
