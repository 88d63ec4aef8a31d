"""The relief task, and what came with it: sites, discrete moves, buildings, rain and presence."""

from functools import partial

import gymnasium as gym
import numpy as np

import hapuav_gym
from support.samples import SAMPLES

from .throughput import FEW, INFO, STEPS, actions, crowd, flat

RELIEF, URBAN = "HapUavRelief-v0", "HapUavUrban-v0"
STORED = SAMPLES / "fdfe67f"
COMINGS = hapuav_gym.read_users(SAMPLES / "cases" / "comings-and-goings.csv", presence="tracked")
SNAPSHOT = (
    *("users", "uavs", "serving", "rates_mbps", "hap_only_mbps", "time_s", "present", "present_s"),
    *("data_mbit", "in_service", "charge", "swap_left_s", "pads_m", "mean_rates_mbps", "fair_mbps"),
)
AT_EVERY_STEP = ("in_service", "charge", "swap_left_s", "present")
SCORES = (
    *("final_mbps", "mean_mbps", "fair_mbps", "worst_tenth_mbps"),
    *("hap_only_mbps", "uav_users", "fairness", "energy_wh"),
)

SMALL = {"n_users": 40, "n_clusters": 4, "n_uavs": 2, "uav_capacity": 8}
LOW = SMALL | {"start_charge": (0.3, 0.12)}  # so that swaps come within a few steps
STANDING = FEW | {"mobility": "static", "hap_position_m": (34_641, 0, 20_000)}
BLOCKS = {"buildings": STORED / "blocks.geojson", "area_half_width_m": 500, "cluster_centres_m": []}
RAIN = {"rain_mm_per_h": 25, "backhaul_carrier_hz": 28e9, "uav_gain_dbi": 35}
TRACED = {"users": COMINGS, "n_uavs": 2, "uav_capacity": 1, "step_s": 10}
TRACED_RELIEF = TRACED | {"n_clusters": 2, "bandwidth_hz": 1e5}  # or so few would need no UAV
CASES = {
    RELIEF: (RELIEF, {}),
    "relief-local": (RELIEF, LOW | {"observation": "local", "energy_weight_mbps_per_w": 0.01}),
    "relief-raw": (RELIEF, LOW | {"observation": "raw", "pads_m": [(50, 0)], "n_pads": 2}),
    "relief-walking": (RELIEF, LOW | {"mobility": "crowds", "shadowing": True, "swap_s": 25}),
    "relief-throughput": (RELIEF, LOW | {"objective": "throughput", "association": "greedy"}),
    "sites-paper": ("HapUav-v0", FEW | {"observation": "sites"}),
    "sites-mobile": ("HapUavMobile-v0", FEW | {"observation": "sites"}),
    "sites-urban": (URBAN, FEW | {"observation": "sites", "uav_bandwidth_hz": 5e6}),
    "discrete-paper": ("HapUav-v0", FEW | {"action": "discrete"}),
    "discrete-relief": (RELIEF, LOW | {"action": "discrete"}),
    "buildings-grid": (URBAN, STANDING | {"buildings": "grid", "channel": "dense-urban"}),
    "buildings-file": (URBAN, STANDING | BLOCKS),
    "buildings-relief": (RELIEF, LOW | BLOCKS),
    "rain": (URBAN, FEW | RAIN),
    "rain-everywhere": (RELIEF, SMALL | {"rain_mm_per_h": 10, "carrier_hz": 12e9}),
    "presence": ("HapUav-v0", TRACED | {"trace_start_s": (0, 200), "relay_gain_db": 60}),
    "presence-relief": (RELIEF, TRACED_RELIEF | {"trace_start_s": 60}),
    "walking-among-buildings-grid": (URBAN, FEW | {"buildings": "grid"}),
    "walking-among-buildings-file": (URBAN, FEW | BLOCKS | {"mobility": "waypoint"}),
}


def moves(space, steps):
    """Seeded actions of either kind."""
    if np.issubdtype(space.dtype, np.floating):
        return actions(space.shape, steps)
    return np.random.default_rng(0).integers(7, size=(steps, *space.shape))


def length(settings):
    """The preset plays a whole episode, and the other cases a short one."""
    return STEPS if settings else 180


def fields(snapshot):
    found = {name: getattr(snapshot, name) for name in SNAPSHOT}
    if snapshot.buildings is not None:
        found["heights_m"] = snapshot.buildings.heights_m[:20]
        found["roof_m"] = snapshot.buildings.roof_m(snapshot.uavs)
        found["line_of_sight"] = snapshot.buildings.line_of_sight(snapshot.uavs, snapshot.users)
    return found


def single(env_id, settings):
    """An episode with its snapshots, and the start of the next."""
    env = gym.make(env_id, **settings)
    first, _ = env.reset(seed=7)
    played, snapshots = [], []
    for action in moves(env.action_space, length(settings)):
        played.append(env.step(action))
        snapshots.append(env.unwrapped.snapshot())
    observations, rewards, terminated, truncated, infos = zip(*played, strict=True)
    seen = (first, observations[len(played) // 2], observations[-1], env.reset()[0])
    return {
        "observation": [flat(each) for each in seen],
        "reward": rewards,
        "ended": [terminated, truncated],
        "info": [[info[key] for key in INFO] for info in infos],
        **{f"every {name}": [getattr(each, name) for each in snapshots] for name in AT_EVERY_STEP},
        **fields(snapshots[-1]),
    }


def vector(env_id, settings):
    """Two worlds on two threads, through an automatic reset."""
    steps = length(settings)
    envs = gym.make_vec(env_id, 2, threads=2, max_episode_steps=steps, **settings)
    envs.reset(seed=11)
    played = [envs.step(action) for action in moves(envs.action_space, steps + 3)]
    observations, rewards, terminated, truncated, infos = zip(*played, strict=True)
    return {
        "observation": flat(observations[-1]),
        "reward": rewards,
        "ended": [terminated, truncated],
        "info": [[info[key] for key in INFO] for info in infos[-STEPS:]],
        "uavs": envs.unwrapped.snapshot(1).uavs,
    }


def parallel(env_id, settings):
    """Each UAV's own reward, and the team's."""
    found, steps = {}, length(settings)
    for kind in ("team", "own"):
        env = hapuav_gym.parallel_env(env_id, reward=kind, max_episode_steps=steps, **settings)
        env.reset(seed=13)
        agents = env.possible_agents
        drawn = moves(env.action_space(agents[0]), steps * len(agents))
        joint = drawn.reshape(steps, len(agents), *drawn.shape[1:])
        played = [env.step(dict(zip(agents, action, strict=True))) for action in joint]
        observations, rewards, _, truncated, _ = zip(*played, strict=True)
        found[f"reward of {kind}"] = [[each[agent] for agent in agents] for each in rewards]
    return found | {
        "observation": [flat(observations[-1][agent]) for agent in agents],
        "ended": [[each[agent] for agent in agents] for each in truncated],
    }


def stable_baselines(env_id):
    """Stable-Baselines3's form, which resets in the step that ends an episode."""
    envs = hapuav_gym.make_sb3_vec_env(env_id, 2, max_episode_steps=STEPS - 4, **LOW)
    envs.seed(19)
    envs.reset()
    played = [envs.step(action) for action in actions((2, *envs.action_space.shape), STEPS)]
    observations, rewards, ended, infos = zip(*played, strict=True)
    last = [info["terminal_observation"] for info in infos[STEPS - 5]]
    return {"observation": [last, observations[-1]], "score": rewards, "ended": ended}


def split():
    env = gym.make(RELIEF, **SMALL)
    blocks = env.reset(seed=23)[0].reshape(SMALL["n_uavs"], -1)
    parts = hapuav_gym.split_block(blocks)
    names = ("local", "own", "sites", "pads", "uavs")
    return {
        "observation": np.concatenate([parts[name].ravel() for name in names]),
        "shapes": np.concatenate([parts[name].shape for name in names]),
    }


def policy(name, env_id, **settings):
    results = hapuav_gym.evaluate([name], env_id, episodes=2, optimum=False, **settings)
    keys = [key for key in SCORES if results.episodes[0].get(key) is not None]
    return {"score": [[row[key] for key in keys] for row in results.episodes]}


def agent(source, env_id, **settings):
    """Its actions along a flight that it does not steer, so that rounding cannot add up."""
    env = gym.make(env_id, **settings)
    acting = hapuav_gym.make_policy(source, env)
    chosen = [acting.predict(env.reset(seed=17)[0], deterministic=True)[0]]
    for step, action in enumerate(moves(env.action_space, 120)):
        observation = env.step(action)[0]
        if step % 6 == 0:
            chosen.append(acting.predict(observation, deterministic=True)[0])
    return {"action": chosen}


def fair_bound(name):
    """Its search may take another path on another processor, so only the bound is kept."""
    scenario = hapuav_gym.load_scenario("relief", n_uavs=2, uav_capacity=10, **BOUNDED[name])
    return hapuav_gym.bound_fair_throughput(crowd()[::2], scenario, time_limit_s=60, seed=5)


BOUNDED = {"dry": {}, "rain": RAIN}
PLANNERS = (
    *("hover", "hap-only", "kmeans", "best-snr", "random", "local-search", "scripted"),
    *("exhaustive:step_m=10", "ga:population=20,generations=3", "pso:population=20,generations=3"),
)
SHORT = {"max_episode_steps": 25}
OTHER_FLEETS = {
    "one": {"n_uavs": 1},
    "eight": {"n_uavs": 8},
    "small": LOW,
    "without-batteries": SMALL | {"battery_wh": None, "n_pads": 0, "start": "centres"},
}
RECORDINGS = {
    **{
        f"{form.__name__} {name}": partial(form, *case)
        for form in (single, vector, parallel)
        for name, case in CASES.items()
    },
    f"stable-baselines {RELIEF}": partial(stable_baselines, RELIEF),
    "split_block": split,
    **{f"planner {name}": partial(policy, name, RELIEF, **LOW, **SHORT) for name in PLANNERS},
    "planner among buildings": partial(policy, "kmeans", URBAN, **STANDING, **BLOCKS, **SHORT),
    "planner in rain": partial(policy, "kmeans", URBAN, **FEW, **RAIN, **SHORT),
    "planner with discrete moves": partial(
        policy, "kmeans", "HapUavMobile-v0", action="discrete", **FEW, **SHORT
    ),
    "planner with presence": partial(policy, "kmeans", RELIEF, **TRACED_RELIEF, **SHORT),
    "patrol": partial(policy, "patrol", RELIEF),
    "rollout": partial(policy, "rollout:candidates=6,every=12", RELIEF, max_episode_steps=60),
    **{
        f"patrol with another fleet, {name}": partial(
            policy, "patrol", RELIEF, max_episode_steps=60, **settings
        )
        for name, settings in OTHER_FLEETS.items()
    },
    f"agent {RELIEF}": partial(agent, "ppo", RELIEF),
    "agent ppo-sites": partial(agent, "ppo-sites", RELIEF),
    "agent ppo-sites, walking": partial(agent, "ppo-sites", URBAN, observation="sites", **FEW),
    "stored run": partial(agent, STORED / "run", RELIEF, **SMALL),
    "stored sites-policy.zip": partial(agent, STORED / "sites-policy.zip", RELIEF, **SMALL),
    "stored map-policy.zip": partial(agent, STORED / "map-policy.zip", "HapUav-v0", n_uavs=1),
}
