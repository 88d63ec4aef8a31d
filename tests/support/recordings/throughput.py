"""The three ids that reward throughput: their episodes, baselines and shipped agents."""

from functools import partial

import gymnasium as gym
import numpy as np

import hapuav_baselines
import hapuav_gym
from support.samples import SAMPLES

IDS = ("HapUav-v0", "HapUavMobile-v0", "HapUavUrban-v0")
INFO = ("throughput_mbps", "hap_only_mbps", "uav_users", "fairness", "propulsion_power_w")
STEPS = 12
TRACE = SAMPLES / "users" / "trace.csv"


def own_channel(users, uavs):
    return 1e6 / ((uavs[:, None] - users) ** 2).sum(axis=2), 30 + users[:, 2]


def own_mobility(users, time_s, rng, memory):
    return users + memory.setdefault("drift", rng.normal(size=3) * (1, 1, 0)) * time_s


def own_rule(relay_mbps, direct_mbps, capacity):
    serving = np.full(len(direct_mbps), -1)
    serving[np.argsort(direct_mbps - relay_mbps[0])[:capacity]] = 0
    return serving


FEW = {"n_users": 45, "n_uavs": 3, "uav_capacity": 8}
CITY = FEW | {"hap_position_m": (9000, 0, 20_000), "bandwidth_hz": 20e6, "altitude_max_m": 120}
SETTINGS = {
    "optimal": FEW | {"association": "optimal", "mobility": "gauss-markov", "shadowing": True},
    "hap-only": FEW | {"association": "hap-only", "hap_fading": "rayleigh", "start": "kmeans"},
    "battery": FEW | {"battery_wh": 0.4, "energy_weight_mbps_per_w": 0.01, "n_uavs": 6},
    "faded": FEW | {"interference": True, "hap_fading": "rician", "uav_fading": "rician"},
    "raw": FEW | {"observation": "raw", "start": "random", "battery_wh": 5, "n_clusters": 7},
    "suburban": CITY | {"channel": "suburban", "association": "best-snr", "mobility": "waypoint"},
    "urban": CITY | {"channel": "urban", "cluster_centres_m": [], "uav_gain_dbi": -5},
    "urban-random": CITY | {"channel": "urban", "association": "random", "shadowing": True},
    "dense-urban": CITY
    | {"channel": "dense-urban", "association": "cluster-best-snr", "mobility": "crowds"},
    "high-rise": CITY
    | {"channel": "high-rise", "association": "cluster-random", "uav_fading": "rayleigh"},
    "own-parts": FEW | {"channel": own_channel, "mobility": own_mobility, "association": own_rule},
    "own-channel": FEW | {"channel": own_channel, "shadowing": True, "hap_fading": "rician"},
    "as-printed": FEW | {"scenario": "paper-as-printed"},
    "trace": {"users": TRACE, "n_uavs": 2},
}
CASES = {name: (name, {}) for name in IDS} | {n: (IDS[0], s) for n, s in SETTINGS.items()}


def flat(observation):
    """A raw observation is in kilometres here, so that one tolerance fits both kinds."""
    if isinstance(observation, dict):
        parts = [observation["users"] / 1e3, observation["uavs"] / 1e3, observation["charge"]]
        return np.concatenate(parts, axis=-1)
    return observation


def actions(shape, steps):
    return np.random.default_rng(0).uniform(-1.1, 1.1, (steps, *shape)) - 0.1


def single(env_id, settings):
    """A whole episode, and the start of the next."""
    env = gym.make(env_id, **settings)
    first, _ = env.reset(seed=7)
    steps = env.spec.max_episode_steps if not settings else STEPS
    played = [env.step(action) for action in actions(env.action_space.shape, steps)]
    state = env.unwrapped.snapshot()
    return {
        "observation": [
            flat(each) for each in (first, played[4][0], played[-1][0], env.reset()[0])
        ],
        "reward": [step[1] for step in played],
        "ended": [step[2:4] for step in played],
        "info": [[step[4][key] for key in INFO] for step in played],
        **{name: getattr(state, name) for name in ("users", "uavs", "serving", "rates_mbps")},
    }


def vector(env_id, settings):
    """Three worlds on two threads, through an automatic reset."""
    envs = gym.make_vec(env_id, 3, threads=2, max_episode_steps=STEPS - 4, **settings)
    envs.reset(seed=11)
    played = [envs.step(action) for action in actions(envs.action_space.shape, STEPS)]
    return {
        "observation": flat(played[-1][0]),
        "reward": [step[1] for step in played],
        "ended": [step[2:4] for step in played],
        "info": [[step[4][key] for key in INFO] for step in played],
    }


def parallel(env_id, settings):
    """Each UAV's own reward, and the team's."""
    found = {}
    for reward in ("team", "own"):
        env = hapuav_gym.parallel_env(env_id, reward=reward, max_episode_steps=STEPS, **settings)
        env.reset(seed=13)
        agents = env.possible_agents
        played = [
            env.step(dict(zip(agents, action, strict=True)))
            for action in actions((len(agents), 3), STEPS)
        ]
        found[f"reward of {reward}"] = [[step[1][agent] for agent in agents] for step in played]
    return found | {
        "observation": [flat(played[-1][0][agent]) for agent in agents],
        "ended": [[step[3][agent] for agent in agents] for step in played],
    }


def crowd():
    rng = np.random.default_rng(3)
    centres = np.repeat([(-300, 0), (250, 100), (0, -400)], 20, axis=0)
    return np.column_stack([centres + rng.normal(0, 45, (60, 2)), rng.uniform(1.5, 3.5, 60)])


def function(name, preset):
    scenario = hapuav_gym.load_scenario(preset, n_uavs=3, uav_capacity=10)
    found = getattr(hapuav_baselines, name)(crowd(), scenario, seed=5)
    return {key: getattr(found, key) for key in ("uavs", "serving", "rates_mbps", "hap_only_mbps")}


def policy(name, env_id):
    results = hapuav_gym.evaluate(
        [name], env_id, episodes=2, optimum=False, max_episode_steps=STEPS, **FEW
    )
    keys = ("final_mbps", "mean_mbps", "hap_only_mbps", "uav_users", "fairness")
    return {key: [row[key] for row in results.episodes] for key in keys}


def shipped_agent(env_id):
    envs = gym.make_vec(env_id, 2)
    agent, seen = hapuav_gym.make_policy("ppo", envs), [envs.reset(seed=17)[0]]
    seen += [envs.step(action)[0] for action in actions(envs.action_space.shape, 5)]
    return {"action": [agent.predict(observation)[0] for observation in seen]}


FUNCTIONS = (
    "best_snr",
    "exhaustive",
    "ga",
    "hap_only",
    "kmeans",
    "local_search",
    "pso",
    "random_association",
)
POLICIES = (
    "best-snr",
    "exhaustive",
    "ga",
    "hap-only",
    "hover",
    "kmeans",
    "local-search",
    "pso",
    "random",
)
RECORDINGS = {
    **{
        f"{form.__name__} {name}": partial(form, *case)
        for form in (single, vector, parallel)
        for name, case in CASES.items()
    },
    **{f"function {n} {p}": partial(function, n, p) for n in FUNCTIONS for p in ("paper", "urban")},
    **{f"policy {n} {env_id}": partial(policy, n, env_id) for n in POLICIES for env_id in IDS},
    **{f"agent {env_id}": partial(shipped_agent, env_id) for env_id in IDS},
}


def optimum(preset):
    """Its search may take another path on another processor, so only what it proves is kept."""
    s = hapuav_gym.load_scenario(preset, n_uavs=3, uav_capacity=10)
    steady = s.replace(interference=False, hap_fading="none", uav_fading="none")
    best = hapuav_gym.solve_optimum(crowd(), steady, seed=5)
    return [best.throughput_mbps, best.upper_bound_mbps]
