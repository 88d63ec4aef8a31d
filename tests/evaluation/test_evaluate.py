"""``evaluate`` measures what a plain Gymnasium loop does, and refuses mistakes before it runs."""

import gymnasium as gym
import numpy as np
import pytest

import hapuav_gym
from hapuav_gym import evaluate, make_policy, solve_optimum
from hapuav_gym.errors import InputError
from hapuav_gym.evaluation import bounds, sources
from hapuav_gym.seeds import EVALUATION_SEED

SMALL = {"n_users": 12, "n_uavs": 2, "uav_capacity": 3, "max_episode_steps": 5}
QUICK = {**SMALL, "episodes": 2, "optimum": False}


class Drift:
    """Flies every UAV east, and knows none of SB3's optional arguments."""

    def __init__(self, speed):
        self.speed = speed

    def predict(self, observation):
        return np.tile([self.speed, 0.0, 0.0], 2), None


def by_policy(results):
    return {row["policy"]: row for row in results.rows}


def column(results, policy, name="final_mbps"):
    return [row[name] for row in results.episodes if row["policy"] == policy]


@pytest.fixture
def solved(monkeypatch):
    """The users of each call of the solver."""
    calls = []

    def counting(problem, **options):
        calls.append(problem.users)
        return solve_optimum(problem, **options)

    monkeypatch.setattr(bounds, "solve_optimum", counting)
    return calls


@pytest.mark.parametrize(("name", "rule"), [("kmeans", "greedy"), ("best-snr", "best-snr")])
def test_episodes_are_those_of_a_plain_loop_under_the_policy_s_rule(name, rule):
    results = evaluate([name], **QUICK | {"episodes": 7})
    env = gym.make("HapUav-v0", association=rule, **SMALL)
    policy = make_policy(name, env)
    assert [row["layout"] for row in results.episodes] == list(range(7))
    for row in results.episodes:
        observation, _ = env.reset(seed=EVALUATION_SEED + row["layout"])
        rewards, over = [], False
        while not over:
            observation, reward, _, over, info = env.step(policy.predict(observation)[0])
            rewards.append(reward)
        assert (row["final_mbps"], row["mean_mbps"]) == pytest.approx((reward, np.mean(rewards)))
        assert all(row[key] == info[key] for key in ("hap_only_mbps", "uav_users", "fairness"))
    assert results.rows[0]["rule"] == rule


def test_the_worked_example_of_hap_only():
    users = [(0, 0, 1.5), (30, 40, 2), (100, 0, 3.5)]
    (row,) = evaluate("hap-only", users=users, episodes=2, optimum=False).rows
    assert row["final_mbps"] == pytest.approx(1.908916 + 1.908214 + 1.906107, abs=2e-6)
    assert (row["gain_percent"], row["uav_users"]) == pytest.approx((0, 0))


def test_bounds_are_proved_once_a_layout_and_scenario(solved):
    sweep = {"cluster_radius_m": [40, 80]}
    policies = {"a": ["hover", "kmeans"], "best-snr": "best-snr", "hap-only": "hap-only"}
    results = evaluate(policies, episodes=2, sweep=sweep, **SMALL)
    assert len(solved) == 4
    for row in results.rows:
        if row["policy"] == "best-snr":
            assert row["ignores_capacity"]
            assert row["optimum_percent"] is None
        else:
            assert 0 < row["optimum_percent"] <= 100


def test_the_same_users_in_every_episode_need_one_bound(solved):
    users = np.random.default_rng(0).uniform(-80, 80, (12, 2))
    results = evaluate(["kmeans", "hover"], users=users, episodes=6, **SMALL)
    best = solve_optimum(users, hapuav_gym.Scenario(n_uavs=2, uav_capacity=3))
    assert column(results, "hover", "upper_bound_mbps") == [best.upper_bound_mbps] * 6
    assert len(solved) == 1


def test_moving_users_are_bounded_where_they_end_and_ranked_by_the_mean(solved):
    results = evaluate(["hover"], "HapUavMobile-v0", episodes=1, **SMALL)
    env = gym.make("HapUavMobile-v0", **SMALL)
    env.reset(seed=EVALUATION_SEED)
    for _ in range(5):
        env.step(np.ones(6))
    np.testing.assert_array_equal(solved[0], env.unwrapped.snapshot().users)
    assert "ranked by episode-mean throughput" in str(results)


def test_without_a_bound_the_column_stays_empty_and_says_why(solved):
    results = evaluate(["hover", "kmeans"], episodes=2, interference=True, **SMALL)
    assert [row["optimum_percent"] for row in results.rows] == [None, None]
    assert "No % of optimum: with interference" in str(results)
    assert not solved


def test_a_policy_that_changes_the_problem_gets_no_share_of_the_bound():
    greedy_for_more = Drift(0)
    greedy_for_more.settings = {"uav_capacity": 12}
    results = evaluate({"big": greedy_for_more}, episodes=1, **SMALL)
    assert results.rows[0]["optimum_percent"] is None
    assert "big has a task of its own" in str(results)


def test_a_sweep_equals_separate_comparisons():
    swept = evaluate(["kmeans"], sweep={"n_uavs": np.array([3, 1])}, **QUICK)
    assert [row["n_uavs"] for row in swept.rows] == [3, 1]
    for row in swept.rows:
        same_users = {"n_uavs": row["n_uavs"], "n_clusters": QUICK["n_uavs"]}
        (alone,) = evaluate(["kmeans"], **QUICK | same_users).rows
        assert row["final_mbps"] == alone["final_mbps"]


def test_a_list_under_a_label_is_pooled_as_seeds():
    results = evaluate({"both": [Drift(0), Drift(1)], "a": Drift(0), "b": Drift(1)}, **QUICK)
    rows = by_policy(results)
    assert column(results, "both") == column(results, "a") + column(results, "b")
    assert column(results, "both", "seed_index") == [0, 0, 1, 1]
    assert rows["both"]["seeds"] == 2
    assert rows["both"]["final_iqm_mbps"] == pytest.approx(np.median(column(results, "both")))


def test_a_run_s_seeds_are_pooled_under_the_name_of_its_folder(monkeypatch, tmp_path):
    seeds = [lambda *_: Drift(0), lambda *_: Drift(1)]
    monkeypatch.setattr(sources, "find_policy", lambda _: seeds)
    (row,) = evaluate([tmp_path], **QUICK).rows
    assert (row["policy"], row["seeds"]) == (tmp_path.name, 2)


def test_the_seed_changes_a_search_and_not_the_layouts():
    search = "pso:population=6,generations=2"
    policies = {"pso": [search, search], "hover": "hover"}
    first, again, other = (evaluate(policies, seed=s, **QUICK) for s in (1, 1, 2))
    assert column(first, "hover") == column(other, "hover")
    assert column(first, "pso") == column(again, "pso") != column(other, "pso")
    assert column(first, "pso")[:2] != column(first, "pso")[2:]


def test_each_episode_has_a_fresh_copy_and_carries_its_state():
    class Counter:
        calls = 0

        def predict(self, observation, state=None, episode_start=None, deterministic=False):
            assert deterministic
            assert (state or 0, episode_start[0]) == (self.calls, self.calls == 0)
            self.calls += 1
            return np.zeros(6), self.calls

    counter = Counter()
    results = evaluate([counter, "hover"], **QUICK)
    assert column(results, "Counter") == column(results, "hover")
    assert counter.calls == 0


def test_the_decision_time_is_that_of_predict_alone(monkeypatch):
    clock = [0.0]

    class Slow(Drift):
        def predict(self, observation):
            clock[0] += self.speed
            return super().predict(observation)

    def maker(seconds):
        def make(env, seed):
            clock[0] += 60
            return Slow(seconds)

        return make

    monkeypatch.setattr("time.perf_counter", lambda: clock[0])
    rows = by_policy(evaluate({"slow": maker(0.5), "fast": maker(0.01)}, **QUICK))
    assert rows["slow"]["decision_ms"] == pytest.approx(500)
    assert rows["fast"]["decision_ratio"] == pytest.approx(1 / 50)


def test_the_baseline_is_the_genetic_algorithm_unless_another_is_chosen():
    policies = ["hover", "ga:population=8,generations=1", "kmeans"]
    for against, baseline in ((None, policies[1]), ("kmeans", "kmeans")):
        rows = by_policy(evaluate(policies, against=against, **QUICK))
        assert rows[baseline]["final_win_rate"] is None
        for name in ("final", "mean"):
            lead_mbps = rows["hover"][f"{name}_mbps"] - rows[baseline][f"{name}_mbps"]
            assert rows["hover"][f"{name}_difference_mbps"] == pytest.approx(lead_mbps)


class NoState:
    def predict(self, observation):
        return np.zeros(6)


@pytest.mark.parametrize(
    ("policies", "options", "words"),
    [
        ([], {}, "at least one policy"),
        (["kmean"], {}, "did you mean 'kmeans'"),
        (["hover", "hover"], {}, "named twice"),
        ({"a": []}, {}, "has no policy"),
        ([3], {}, "not a name"),
        ([lambda env, seed: None], {}, "should return an object with predict"),
        ([NoState()], {}, r"'NoState': its predict should return \(action, state\)"),
        ({"a": ["hover", "hap-only"]}, {}, "declare different settings"),
        (["hover"], {"against": "ga"}, "not among the compared"),
        (["hover"], {"episodes": 0}, "episodes=0"),
        (["hover"], {"episodes": 10**12}, "above the limit"),
        (["hover"], {"sweep": {"n_uav": [1]}}, "did you mean 'n_uavs'"),
        (["hover"], {"sweep": {"n_uavs": 3}}, "needs a list"),
        (["hover"], {"sweep": {"n_uavs": [1, 1.0]}}, "twice"),
        (["hover"], {"sweep": {"n_uavs": [1, 0]}}, "n_uavs=0"),
        (["hover"], {"sweep": {"n_users": [5]}, "users": np.ones((12, 2))}, "12 users"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_folder(policies, options, words, tmp_path):
    with pytest.raises(InputError, match=words):
        evaluate(policies, out=tmp_path / "out", **QUICK | options)
    assert not (tmp_path / "out").exists()


def test_a_planner_of_another_environment_is_refused():
    with pytest.raises(InputError, match="bound to an environment of its own"):
        evaluate([make_policy("kmeans", gym.make("HapUav-v0", **SMALL))], **QUICK)
