"""Files mean what they say: presence, counts, traces, strays, and advice that works."""

import re
import warnings
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_allclose

from hapuav_gym import InputError, evaluate, load_scenario, make_policy, read_users

CASES = Path(__file__).parents[1] / "samples" / "cases"


def notes(users):
    return " ".join(users.notes)


def counts(users):
    _, first, found = np.unique(np.asarray(users), axis=0, return_index=True, return_counts=True)
    return found[np.argsort(first)].tolist()


def by_the_advice(path):
    """Read a file with the options that its refusal names."""
    with pytest.raises(InputError) as refusal:
        read_users(path)
    advice = str(refusal.value).partition("pass ")[2].partition("(")[0]
    return read_users(path, **dict(re.findall(r"(\w+)=(\w+)", advice)))


def test_a_moment_of_a_trace_holds_those_who_are_there():
    path = CASES / "comings-and-goings.csv"
    always = read_users(path, time=100)
    assert len(always) == 12
    assert re.search(r"only 2 .*presence=tracked", notes(always))
    assert read_users(path, time=100, presence="tracked").ids == ("w02", "w03")


@pytest.mark.parametrize("env_id", ["HapUav-v0", "HapUavRelief-v0"])
@pytest.mark.parametrize("rule", ["greedy", "fair", "optimal", "best-snr"])
def test_the_absent_are_as_if_they_did_not_exist(env_id, rule):
    users = read_users(CASES / "comings-and-goings.csv", presence="tracked")
    common = {"n_uavs": 2, "step_s": 10, "association": rule, "observation": "local"}
    env = gym.make(env_id, users=users, **common)
    env.reset(seed=0, options={"uavs": [(*users.at(100)[2, :2], 30), (0, 0, 40)]})
    for _ in range(10):
        observation, _, _, _, info = env.step(np.zeros(6))
    state = env.unwrapped.snapshot()
    assert np.flatnonzero(state.present).tolist() == [2, 3]
    assert not state.rates_mbps[~state.present].any()
    assert (state.serving[~state.present] == -1).all()
    alone = gym.make(env_id, users=state.users[state.present], **common)
    expected, its_info = alone.reset(seed=0, options={"uavs": state.uavs})
    for key in ("throughput_mbps", "hap_only_mbps", "uav_users", "fairness"):
        assert info[key] == pytest.approx(its_info[key])
    assert_allclose(*(each.reshape(2, -1)[:, 4:] for each in (observation, expected)), atol=1e-6)


@pytest.fixture
def with_a_gap(tmp_path):
    rows = ["id,time,x,y", "a,0,0,0", "a,2,0,0", "b,6,900,0", "b,10,900,0"]
    (tmp_path / "gap.csv").write_text("\n".join(rows))
    return read_users(tmp_path / "gap.csv", presence="tracked")


def test_fair_throughput_counts_each_user_for_its_time_present(with_a_gap):
    env = gym.make("HapUavRelief-v0", users=with_a_gap, step_s=1, n_uavs=1)
    env.reset(seed=0)
    rewards, totals = np.transpose(
        [(r[1], r[4]["throughput_mbps"]) for r in map(env.step, np.zeros((10, 3)))]
    )
    assert np.flatnonzero(totals == 0).tolist() == [2, 3, 4]
    assert rewards.mean() == pytest.approx(0.7 * np.sqrt(totals[:2].mean() * totals[5:].mean()))
    assert env.unwrapped.snapshot().fair_mbps == pytest.approx(rewards.mean())


@pytest.mark.parametrize("env_id", ["HapUavMobile-v0", "HapUavRelief-v0"])
@pytest.mark.filterwarnings("ignore:.*the agent was trained with")
def test_every_policy_copes_with_moments_of_nobody(with_a_gap, env_id):
    names = (
        "ppo ppo-sites scripted kmeans ga:generations=1 local-search patrol rollout:candidates=2"
    )
    short = {"users": with_a_gap, "step_s": 1, "max_episode_steps": 7, "replan_steps": 1}
    for row in evaluate(names.split(), env_id, episodes=1, **short).rows:
        assert row["mean_mbps"] > 0
        assert all(np.isfinite(v) for v in row.values() if isinstance(v, float))


def test_counts_are_noticed_and_shared_by_largest_remainder():
    path = CASES / "population.csv"
    assert "count_column=population" in notes(read_users(path))
    assert len(read_users(path, count_column="population")) == 1000
    assert counts(read_users(path, count_column="population", sample=100)) == [90, 6, 3, 1]
    path = CASES / "density-grid.csv"
    assert "count_column=" in notes(read_users(path, units="degrees"))
    users = read_users(path, units="degrees", count_column="Z", sample=438)
    assert (counts(users), users.max_height_m) == ([125, 31, 4, 182, 77, 19], 1.5)


def test_the_largest_remainders_get_the_users_left_over(tmp_path):
    """Ten users over 47, 16 and 37 people: the quotas are 4.7, 1.6 and 3.7."""
    (tmp_path / "u.csv").write_text("x,y,people\n0,0,47\n500,0,16\n0,700,37\n")
    assert counts(read_users(tmp_path / "u.csv", count_column="people", sample=10)) == [5, 1, 4]


def test_one_who_leaves_and_one_who_comes_are_both_there_at_that_moment(tmp_path):
    (tmp_path / "u.csv").write_text("id,t,x,y\na,0,0,0\na,5,0,0\nb,5,400,0\nb,9,400,0\n")
    users = read_users(tmp_path / "u.csv", presence="tracked")
    assert (users.busiest_s, users.present(5).tolist()) == (5, [True, True])


def test_someone_who_only_calls_make_is_warned():
    with pytest.warns(UserWarning, match="count_column=population"):
        gym.make("HapUav-v0", users=CASES / "population.csv")
    with warnings.catch_warnings(action="error"):
        gym.make("HapUav-v0", users=CASES / "crowd.csv.gz")


def test_traces_are_recognised():
    users = read_users(CASES / "row-ids.csv")
    assert (len(users), users.duration_s) == (3, 30)
    with pytest.raises(InputError, match="frame_rate="):
        read_users(CASES / "frames.csv")
    users = read_users(CASES / "frames.csv", frame_rate=25)
    assert (len(users), users.duration_s, users.tracked) == (3, 4, True)
    assert "id_column=single" in notes(read_users(CASES / "one-track.csv"))
    users = read_users(CASES / "one-track.csv", id_column="single")
    assert (len(users), users.duration_s) == (1, 50)


def test_the_advice_for_a_taxi_log_works_in_one_step():
    users = by_the_advice(CASES / "taxi-log.txt")
    assert (len(users), users.duration_s, users.geographic) == (2, 180, True)


def test_so_does_that_for_a_log_of_one_cab_with_its_latitude_first(tmp_path):
    rows = [f"37.75{i}34 -122.39{i}88 {i % 2} {1213084687 - 60 * i}" for i in range(6)]
    (tmp_path / "cab.txt").write_text("\n".join(rows))
    users = by_the_advice(tmp_path / "cab.txt")
    assert (len(users), users.duration_s) == (1, 300)
    assert np.linalg.norm(users.at(0) - users.at(300)) == pytest.approx(708, abs=5)


def test_advice_goes_by_the_names_that_it_half_knows(tmp_path):
    (tmp_path / "grid.csv").write_text("x_mp_100m;y_mp_100m;Einwohner\n4050;2050;3\n4150;2050;9\n")
    users = by_the_advice(tmp_path / "grid.csv")
    assert (counts(users), np.asarray(users)[-1].tolist()) == ([3, 9], [4150, 2050, 1.5])


def test_scattered_events_are_not_advised_to_be_tracks(tmp_path):
    places = np.random.default_rng(0).normal((-74, 40.7), 0.01, (40, 2)).round(5)
    rows = (f"{n % 2},2015-01-15 19:05:{n:02},{x},{y}\n" for n, (x, y) in enumerate(places))
    (tmp_path / "t.csv").write_text("vendor,picked_up,pickup_lon,pickup_lat\n" + "".join(rows))
    users = by_the_advice(tmp_path / "t.csv")
    assert_allclose(users.to_file_coordinates(np.asarray(users)), places)


def test_advice_passes_over_a_column_of_zeros_between_x_and_y(tmp_path):
    rows = [(6 * k, n, 9 - 4 * n + k / 2, 0, 3.5 * n, 1.6, 0) for k in range(5) for n in (1, 2)]
    np.savetxt(tmp_path / "walks.txt", rows)
    assert by_the_advice(tmp_path / "walks.txt").at(24)[:, :2].tolist() == [[7, 3.5], [3, 7]]


def test_points_with_the_latitude_first_can_be_turned_round(tmp_path):
    (tmp_path / "u.csv").write_text("id;where\na;POINT(41.88 12.48)\n")
    assert "x_column=y y_column=x" in notes(read_users(tmp_path / "u.csv"))
    users = read_users(tmp_path / "u.csv", x_column="y", y_column="x")
    assert_allclose(users.to_file_coordinates([[0, 0]]), [[12.48, 41.88]])


@pytest.mark.parametrize(
    ("name", "noticed"), [("ken_2020", True), ("POPEST", True), ("id", False), ("height", False)]
)
def test_a_lone_column_of_numbers_may_count_people(tmp_path, name, noticed):
    (tmp_path / "u.csv").write_text(f"lon,lat,{name}\n36.8,-1.28,3.5\n36.801,-1.28,12\n")
    assert (f"count_column={name}" in notes(read_users(tmp_path / "u.csv"))) == noticed


def test_strays_do_not_move_the_hap_and_are_all_named():
    users = read_users(CASES / "stray-point.csv")
    assert np.abs(np.median(np.asarray(users)[:, :2], axis=0)).max() < 200
    assert "line 19" in notes(users)
    with pytest.raises(InputError, match=r"\b7\b.*\b23\b.*strays=drop"):
        read_users(CASES / "null-island.csv")
    assert len(read_users(CASES / "null-island.csv", strays="drop")) == 30


def test_an_episode_starts_where_it_is_told_to():
    users = read_users(CASES / "one-hour.csv")
    env = gym.make("HapUav-v0", users=users, trace_start_s=1800, step_s=5)
    env.reset(seed=0)
    env.step(np.zeros(15))
    assert_allclose(env.unwrapped.snapshot().users, users.at(1805))
    with pytest.raises(InputError, match="beyond the trace"):
        gym.make("HapUav-v0", users=users, trace_start_s=4000)


@pytest.mark.parametrize(("start", "span_s"), [((600, 900), (600, 900)), ("random", (0, 3400))])
def test_a_range_of_starts_is_drawn_from(tmp_path, start, span_s):
    (tmp_path / "t.csv").write_text("id,time,x,y\na,0,0,0\na,3600,3600,0\n")
    users = read_users(tmp_path / "t.csv")
    envs = gym.make_vec("HapUav-v0", 60, users=users, trace_start_s=start)
    envs.reset(seed=0)
    starts_s = [envs.snapshot(world).users[0, 0] - users.at(0)[0, 0] for world in range(60)]
    assert (min(starts_s), max(starts_s)) == pytest.approx(span_s, abs=0.08 * np.ptp(span_s))
    assert span_s[0] <= min(starts_s) <= max(starts_s) <= span_s[1]
    assert make_policy("kmeans", envs).predict(envs.reset()[0])[0] in envs.action_space


def test_a_comparison_uses_the_whole_of_a_long_trace_and_says_so():
    few = {"users": CASES / "one-hour.csv", "episodes": 4, "optimum": False}
    results = evaluate(["hover"], **few)
    assert len({row["mean_mbps"] for row in results.episodes}) == 4
    assert "trace_start_s" in str(results)
    fixed = evaluate(["hover"], trace_start_s=0, **few)
    assert len({row["mean_mbps"] for row in fixed.episodes}) == 1


def test_a_typed_scenario_file_is_forgiven():
    assert load_scenario(CASES / "typed.toml") == load_scenario("urban", n_uavs=3)
