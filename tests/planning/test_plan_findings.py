"""What a plan tries, whom it shows, and the spectrum and the limit on rates that it rests on."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from support.towns import STEADY, box, write_town

from hapuav_gym import InputError, plan, read_users
from hapuav_gym.planning import site
from hapuav_gym.planning.result import stored_form
from hapuav_gym.planning.schedule_files import draw_map

CROWD = Path(__file__).parents[2] / "examples" / "crowd.csv"
RELIEF = {"env_id": "HapUavRelief-v0", "time_limit_s": 0.1}
PAIRS = np.array([[x + dx, y, 1.5] for x, y in ((-300, 0), (0, 400), (500, 9)) for dx in (0, 20)])

pytestmark = pytest.mark.filterwarnings("ignore::hapuav_gym.errors.Caution")


def words(result):
    return " ".join(str(result).split())


def labels(axes):
    return [text for text in axes.texts if text.get_text()]


def test_a_default_schedule_is_the_best_of_those_that_it_names():
    task = {"n_uavs": 2, "max_episode_steps": 6, **RELIEF}
    result = plan(PAIRS, **task)
    tried = stored_form(result)["tried"]
    assert {"rollout", "patrol", "ppo", "ga", "kmeans"} <= tried.keys()
    assert result.fair_mbps == pytest.approx(max(tried.values()))
    for name in ("ga", "hover"):
        assert tried[name] == pytest.approx(plan(PAIRS, name, **task).fair_mbps)
        assert f"{name} {tried[name]:.2f}" in words(result)
    assert f"{result.policy} did best" in words(result)


def test_candidates_that_cannot_take_the_action_are_left_out_unless_named():
    task = {"n_uavs": 2, "max_episode_steps": 4, "action": "dispatch", **RELIEF}
    assert "task's rules: ppo, scripted, hover." in words(plan(PAIRS, **task))
    with pytest.raises(InputError, match="dispatch"):
        plan(PAIRS, "hover", **task)


def test_no_candidate_wins_by_ignoring_the_capacity():
    task = {"n_uavs": 1, "uav_capacity": 1, "max_episode_steps": 4, "objective": "throughput"}
    record = stored_form(plan(PAIRS, mobility="static", **task, **RELIEF))
    assert "ignores uav_capacity" in record["left_out"]["best-snr"]
    assert max(row["users"] for row in record["waypoints"]) <= 1


def test_a_default_placement_does_not_lose_to_ga(monkeypatch):
    task = {"n_uavs": 2, "interference": True}
    by_ga = plan(CROWD, "ga", **task).throughput_mbps
    assert plan(CROWD, time_limit_s=0.2, **task).throughput_mbps >= by_ga

    def far_off(problem, **_):
        return site.Optimum.of(problem.place(np.array([[400, 400, 99], [-400, 0, 99.0]])), None)

    monkeypatch.setattr(site, "solve_optimum", far_off)
    result = plan(CROWD, **task)
    assert (result.policy, "placed by ga" in words(result)) == ("ga", True)
    assert result.throughput_mbps >= by_ga
    assert plan(CROWD, "optimum", **task).throughput_mbps < by_ga


def test_a_schedule_shows_those_who_have_left(tmp_path):
    path = tmp_path / "trace.csv"
    rows = ["gone,0,9,9", "gone,1,9,9", "a,0,0,0", "a,40,80,0", "b,20,300,40", "b,60,300,90"]
    path.write_text("\n".join(["id,time,x,y", *rows]))
    users = read_users(path, presence="tracked")
    task = {"n_uavs": 1, "n_clusters": 2, "max_episode_steps": 100, "trace_start_s": 10, **RELIEF}
    result = plan(users, "kmeans", uav_capacity=1, out=tmp_path / "out", **task)
    assert [row["present_s"] for row in result.users] == [0, 30, 50]
    features = json.loads((tmp_path / "out/schedule.geojson").read_text())["features"]
    shown = [each["properties"] for each in features if each["properties"]["kind"] == "user"]
    assert [user["id"] for user in shown] == ["a", "b"]
    swaps = len(result.swaps)
    assert "Nobody is present from 60 s on" in words(result)
    assert f"nor do {swaps} of the {swaps} swap" in words(result)

    axes = draw_map(result._outcome).axes[0]
    dots_m = np.vstack([dots.get_offsets() for dots in axes.collections])
    assert dots_m.tolist() == [[80, 0], [300, 90]]
    duties = result._outcome.flight.duties
    in_timeline = {f"crowd {number}" for number in duties[duties >= 0]}
    assert in_timeline
    assert in_timeline <= {text.get_text() for text in labels(axes)}


def test_a_schedules_map_has_a_key_to_heights_and_no_label_covers_another(tmp_path):
    town = write_town(tmp_path / "town.json", [(box(200, 200, 20), 30), (box(-90, 90, 20), 9)])
    task = {"n_uavs": 6, "n_pads": 1, "start": "pads", "speed_mps": 6, "max_episode_steps": 2}
    result = plan(
        PAIRS, "kmeans", scenario="urban", buildings=town, objective="fair", **task, **STEADY
    )
    figure = draw_map(result._outcome)
    figure.draw_without_rendering()
    assert "height of buildings (m)" in [axes.get_xlabel() for axes in figure.axes]
    boxes = [text.get_window_extent() for text in labels(figure.axes[0])]
    assert len(boxes) > 6
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def test_text_page_and_json_state_the_spectrum_of_the_uavs_that_are_used(tmp_path):
    bands = {"bandwidth_hz": 10e6, "uav_bandwidth_hz": 5e6}
    placed = plan(PAIRS, "kmeans", n_uavs=3, time_limit_s=0.1, out=tmp_path / "a", **bands)
    flown = plan(PAIRS, "hover", n_uavs=3, max_episode_steps=2, **bands, **RELIEF)
    assert "Spectrum: 40 MHz in all" in (tmp_path / "a/plan.html").read_text("utf-8")
    assert "The HAP alone has only its 10 MHz" in words(placed)
    for result in (placed, flown):  # 10 for the HAP, and 5 + 5 for each UAV with its backhaul
        assert "Spectrum: 40 MHz in all" in words(result)
        assert stored_form(result)["spectrum"]["total_mhz"] == 40
    alone = plan(PAIRS, target_mbps=1e-3, **bands)
    assert (alone.n_uavs, stored_form(alone)["spectrum"]["total_mhz"]) == (0, 10)


def test_rates_bounds_and_the_ceiling_keep_to_the_limit_on_a_link():
    """Six users share 6 MHz, so at 2 bit/s/Hz none gets more than 2 Mbit/s."""
    task = {"bandwidth_hz": 6e6, "max_bit_per_hz": 2, "time_limit_s": 2}
    assert plan(PAIRS, n_uavs=3, **task | {"max_bit_per_hz": None}).throughput_mbps > 13
    placed = plan(PAIRS, n_uavs=3, **task)
    assert [user["rate_mbps"] for user in placed.users] == pytest.approx([2] * 6)
    assert placed.bound_mbps == pytest.approx(12, rel=1e-3)
    target = plan(PAIRS, target_mbps=12.5, **task).target
    assert target["proven_impossible"]
    assert target["ceiling_mbps"] == pytest.approx(12, rel=1e-3)
    flown = plan(PAIRS, "kmeans", n_uavs=3, objective="fair", max_episode_steps=5, **task)
    assert max(user["mean_mbps"] for user in flown.users) <= 2 + 1e-9
    assert flown.fair_mbps <= flown.bound_mbps <= 12 * 1.01
