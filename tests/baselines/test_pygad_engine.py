"""Algorithm 4 through PyGAD: the same search as the array engine's, and PyGAD's own options."""

import logging
import pickle
import random
import subprocess
import sys
import warnings

import gymnasium as gym
import numpy as np
import pygad
import pytest
from support.crowds import discs

from hapuav_baselines import ga
from hapuav_baselines.population import Space
from hapuav_baselines.reproduce.experiments import Case, run_case
from hapuav_gym import InputError, Scenario, make_policy

USERS = discs(0, ((-400, 0), (0, 300), (450, -100)), each=15)
THREE = Scenario(n_uavs=3)
SMALL = {"population": 20, "generations": 4}


def search(**options):
    return ga(USERS, THREE, engine="pygad", **SMALL | options)


def assert_same(one, other):
    for name in ("uavs", "serving", "best_mbps", "mean_mbps"):
        np.testing.assert_array_equal(getattr(one, name), getattr(other, name), err_msg=name)


@pytest.fixture
def runs(monkeypatch):
    """Every ``pygad.GA`` that is run."""
    searches, run = [], pygad.GA.run
    monkeypatch.setattr(pygad.GA, "run", lambda self: (searches.append(self), run(self)))
    return searches


@pytest.fixture
def scored(monkeypatch):
    """Each batch of genes that is scored, with its bounds."""
    batches, fitness_mbps = [], Space.fitness_mbps

    def record(space, genes):
        batches.append((genes.copy(), space.low, space.high))
        return fitness_mbps(space, genes)

    monkeypatch.setattr(Space, "fitness_mbps", record)
    return batches


@pytest.mark.filterwarnings("ignore:in this scenario UAVs never serve anyone")
@pytest.mark.parametrize("seed", [0, 1, 2**32 - 1])
@pytest.mark.parametrize(
    ("scenario", "budget"),
    [
        (THREE, {"population": 45, "generations": 6}),
        (THREE, {"population": 2, "generations": 3}),
        (THREE, SMALL | {"range_m": 0}),
        (Scenario(n_uavs=1, uav_capacity=4), SMALL),
        (Scenario(n_uavs=4, interference=True), SMALL),
        ("paper-as-printed", SMALL),  # Every placement ties.
        ("urban", SMALL),
    ],
)
def test_both_engines_give_the_same_search(scenario, budget, seed):
    on_arrays = ga(USERS, scenario, seed=seed, **budget)
    assert_same(ga(USERS, scenario, seed=seed, engine="pygad", **budget), on_arrays)


def test_reproduce_runs_pygad_with_its_own_operators_and_one_batch_a_generation(runs, scored):
    placement = run_case(Scenario(), (Case("ga"), 0)).placement
    last = runs[-1]
    assert (last.sol_per_pop, last.generations_completed) == (200, 20)
    assert (last.parent_selection_type, last.crossover_type) == ("tournament", "uniform")
    assert sum(len(genes) > 2 for genes, _, _ in scored) == 21  # A warm-up scores up to 2.
    assert placement.throughput_mbps == ga(placement.users).throughput_mbps


@pytest.mark.parametrize(
    "options",
    [
        *({"parent_selection_type": name} for name in ("sss", "rws", "sus", "rank", "random")),
        *({"crossover_type": name} for name in ("single_point", "two_points", "sbx", None)),
        *({"mutation_type": name} for name in ("random", "polynomial", "swap", "inversion", None)),
        {"K_tournament": 7},
        {"num_parents_mating": 4},
        {"keep_elitism": 0, "mutation_probability": 1.0},
        {"crossover_probability": 0.5},
        {"crossover_type": "sbx", "sbx_crossover_eta": 2},
        {"mutation_type": "scramble", "mutation_percent_genes": 50},
        {"mutation_type": "adaptive", "mutation_num_genes": [4, 1]},
        {"mutation_type": "random", "random_mutation_min_val": 0, "random_mutation_max_val": 1e5},
        {"mutation_type": lambda children, search: children - 1e4},
        {"mutation_type": None, "crossover_type": lambda _, shape, search: np.full(shape, 1e9)},
    ],
    ids=lambda options: ",".join(options),
)
def test_an_option_changes_the_search_and_keeps_every_gene_in_bounds(options, scored):
    found = search(**options)
    for genes, low, high in scored:
        assert ((low <= genes) & (genes <= high)).all()
    assert found.throughput_mbps == pytest.approx(found.best_mbps.max())
    assert not np.array_equal(found.mean_mbps, search().mean_mbps)


def test_the_bounded_operators_search_the_whole_of_the_bounds(scored):
    """PyGAD's default range is -4 to 4, from which clipping would leave every gene on an edge."""
    search(crossover_type="sbx", mutation_type="polynomial")
    genes, low, high = scored[-1]
    assert ((low < genes) & (genes < high))[:, ::3].mean() > 0.9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"engine": "pygda"}, "no engine 'pygda'; did you mean 'pygad'"),
        ({"engine": "numpy", "crossover_type": "sbx"}, "crossover_type .* needs engine=pygad"),
        ({"crossover": "sbx"}, "no option 'crossover'; did you mean 'crossover_type'"),
        ({"gene_space": [0, 1]}, "no option 'gene_space'"),
        ({"crossover_type": "two_point"}, "crossover_type='two_point'.*'two_points'"),
        ({"parent_selection_type": "nsga2"}, "parent_selection_type='nsga2'"),
        ({"mutation_type": lambda children: children}, "mutation_type must accept 2"),
        ({"mutation_type": lambda children, search: children * np.nan}, "NaN"),
        ({"mutation_probability": 2}, "mutation_probability must be <= 1"),
        ({"mutation_probability": None}, "mutation_probability=None"),
        ({"mutation_type": "random", "mutation_num_genes": 10}, "mutation_num_genes must be <= 9"),
        ({"mutation_num_genes": 2}, "mutation_num_genes has no effect"),
        ({"sbx_crossover_eta": 2}, "sbx_crossover_eta has no effect"),
        ({"crossover_type": None, "K_tournament": 2}, "K_tournament has no effect"),
        ({"mutation_type": "swap", "mutation_num_genes": 2, "mutation_probability": 1}, "give one"),
        ({"mutation_type": "adaptive"}, "needs a pair"),
        ({"mutation_type": "random", "random_mutation_min_val": -1}, "give both"),
        ({"K_tournament": 21}, "K_tournament=21 should be at most 20"),
        ({"keep_elitism": 20}, "keep_elitism=20 should be at most 19"),
    ],
)
def test_a_wrong_option_is_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        ga(USERS, THREE, **SMALL | {"engine": "pygad"} | options)


def flight(name, steps=6, **settings):
    env = gym.make("HapUav-v0", **settings)
    policy = make_policy(name, env, seed=3, **SMALL)
    observation, _ = env.reset(seed=0)
    for _ in range(steps):
        observation, *_ = env.step(policy.predict(observation)[0])
    return env.unwrapped.snapshot().uavs


@pytest.mark.parametrize("settings", [{}, {"scenario": "relief", "replan_steps": 2}], ids=str)
def test_both_engines_fly_alike_as_policies(settings, runs):
    on_arrays = flight("ga", **settings)
    assert runs == []
    np.testing.assert_array_equal(flight("ga:engine=pygad", **settings), on_arrays)
    assert len(runs) == (3 if settings else 1)


def test_a_policys_name_passes_options_to_pygad(runs):
    options = "crossover_type=none,mutation_type=adaptive,mutation_probability=[0.3,0.1]"
    flight(f"ga:engine=pygad,{options}", steps=1)
    (run,) = runs
    assert (run.crossover_type, run.mutation_type) == (None, "adaptive")
    assert run.mutation_probability == [0.3, 0.1]


@pytest.mark.parametrize(
    "options", ["mutation_probability=1", "engine=pygad,mutation_probability=2"]
)
def test_a_policy_refuses_a_wrong_option_before_it_plans(options):
    with pytest.raises(InputError, match="mutation_probability"):
        make_policy(f"ga:{options}", gym.make("HapUav-v0"))


def test_a_search_is_silent_and_leaves_global_random_state_alone(capfd, caplog):
    def global_state():
        return pickle.dumps((np.random.get_state(), random.getstate()))  # noqa: NPY002

    search()  # This compiles, which may log.
    before = global_state()
    with caplog.at_level(logging.DEBUG), warnings.catch_warnings(action="error"):
        search(crossover_probability=0.5, mutation_type="random", mutation_percent_genes=1)
        with pytest.raises(InputError):
            search(mutation_probability=2)
    assert global_state() == before
    assert capfd.readouterr() == ("", "")
    assert caplog.records == []


def test_only_its_own_engine_imports_pygad():
    code = """
import contextlib, sys
import gymnasium, hapuav_gym
from hapuav_gym.cli.main import main
sys.argv = ["hapuav", "--help"]
with contextlib.suppress(SystemExit):
    main()
env = gymnasium.make("HapUav-v0")
hapuav_gym.make_policy("ga:population=4,generations=1", env).predict(env.reset(seed=0)[0])
assert "pygad" not in sys.modules
"""
    assert "reproduce" in subprocess.check_output([sys.executable, "-c", code], text=True)
