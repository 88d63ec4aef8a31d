"""Policies by name: options, mistakes and other packages' policies."""

import pickle
import re
from pathlib import Path

import gymnasium as gym
import pytest
from support.crowds import fly

from hapuav_gym import evaluate, make_policy
from hapuav_gym.errors import InputError
from hapuav_gym.policies import find_policy, registry


@pytest.fixture
def env():
    return gym.make("HapUav-v0", n_users=20)


def test_options_come_from_the_name_or_from_keywords_which_win(env):
    written = make_policy("exhaustive:share=0.7, rule=random", env)
    assert written.settings == {"association": "cluster-random", "uav_share": 0.7}
    assert make_policy("exhaustive:share=0.7", env, share=0.2).settings["uav_share"] == 0.2


def test_a_factory_pickles_with_its_options(env):
    (factory,) = pickle.loads(pickle.dumps(find_policy("exhaustive:share=0.3")))
    assert factory(env, 0).settings["uav_share"] == 0.3


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("kmean", {}, "did you mean 'kmeans'"),
        ("GA", {}, "did you mean 'ga'"),
        ("local_search", {}, "did you mean 'local-search'"),
        ("", {}, "neither a policy nor"),
        ("ga:generation=3", {}, "no option 'generation'; did you mean 'generations'"),
        ("ga:100", {}, "key=value"),
        ("ga:generations=many", {}, "generations='many'"),
        ("ga", {"population": 10**9}, "GB of memory"),
        ("ga", {"seed": 1.5}, "seed=1.5"),
        ("hover", {"speed": 1}, "no option 'speed'"),
        ("exhaustive:step_m=0.001", {}, "GB of memory"),
        ("optimum:time_limit_s=0", {}, "time_limit_s=0"),
        (".", {"generations": 3}, "takes no options"),
    ],
)
def test_a_mistake_is_named_in_one_line(env, name, options, message):
    with pytest.raises(InputError, match=message) as caught:
        make_policy(name, env, **options)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("other", [None, "HapUav-v0", gym.make("Pendulum-v1")])
def test_another_kind_of_environment_is_refused(other):
    with pytest.raises(InputError, match="not a hapuav-gym environment"):
        make_policy("kmeans", other)


@pytest.fixture
def documented_plugin(tmp_path, monkeypatch):
    """The example in the manual, installed as pip would leave it."""
    page = (Path(__file__).parents[2] / "docs/baselines.md").read_text(encoding="utf-8")
    section = page[page.index("## Adding a policy") :]
    code, toml = (
        re.search(f"```{kind}\n(.*?)```", section, re.S)[1] for kind in ("python", "toml")
    )
    (tmp_path / "my_policies.py").write_text(code, encoding="utf-8")
    (info := tmp_path / "my_policies-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: my-policies\nVersion: 1\n")
    entries = toml.replace("project.entry-points.", "").replace('"', "")
    (info / "entry_points.txt").write_text(entries)
    monkeypatch.syspath_prepend(tmp_path)
    registry._entries.cache_clear()
    yield
    registry._entries.cache_clear()


@pytest.mark.usefixtures("documented_plugin")
def test_another_package_adds_a_policy_as_the_manual_says(env):
    few, many = (fly(env, make_policy("darts", env, throws=n), 100)[-1] for n in (1, 500))
    assert many > few
    results = evaluate(["darts:throws=5"], "HapUav-v0", episodes=1, optimum=False)
    assert "darts:throws=5" in str(results)
