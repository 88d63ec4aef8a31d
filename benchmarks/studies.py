"""``python -m benchmarks.studies [STUDY ...]``: policies under other settings, as tables."""

import argparse
import warnings
from collections.abc import Callable, Mapping
from statistics import fmean
from typing import Any

import numpy as np

from hapuav_gym import Batch, bound_fair_throughput, evaluate
from hapuav_gym.common import Floats
from hapuav_gym.envs import Task
from hapuav_gym.errors import Caution
from hapuav_gym.reports.leaderboard import cell
from hapuav_gym.scoring.measures import MEASURES
from hapuav_gym.seeds import EVALUATION_SEED

from .pages import markdown, page_of, put_table

RELIEF, TRAFFIC = "HapUavRelief-v0", "HapUavTraffic-v0"


def _rows(policies: str, env_id: str, episodes: int, **options: Any) -> dict[str, dict[str, Any]]:
    """Each policy's row, the best first. Differences are from the first that is named."""
    names = policies.split()
    options = {"optimum": False, "against": names[0], "progress": False, **options}
    with warnings.catch_warnings(action="ignore", category=Caution):
        results = evaluate(names, env_id, episodes=episodes, **options)
    return {row["policy"]: row for row in results.rows}


def spectrum() -> str:
    """The HAP alone, with as much spectrum as the UAVs bring. Its power stays the same."""
    cells = []
    for mhz, what in ((20, "its own band"), (100, "the UAVs' bands too"), (180, "all")):
        row = _rows("hap-only", RELIEF, 100, bandwidth_hz=mhz * 1e6)["hap-only"]
        cells.append([f"hap-only, with {what}", str(mhz), cell(row, "fair_mbps")])
    return markdown(["Policy", "Spectrum (MHz)", "Fair throughput (Mbit/s)"], cells)


def _over_largest_crowds(batch: Batch) -> Floats:
    """Each UAV hovers over one of the largest crowds, and leaves it only for a swap."""
    largest = np.argsort(-batch.site_sizes, axis=1, kind="stable")[:, : batch.n_uavs]
    centres_m = np.take_along_axis(batch.sites_m, largest[..., None], axis=1)
    return batch.towards(np.insert(centres_m, 2, batch.scenario.altitude_max_m, axis=2))


def traffic_spectrum() -> str:
    """The traffic task's 40 MHz: with UAVs that follow the queues, that stay, and with none."""
    uses: list[tuple[str, Any, int]] = [
        ("patrol", "patrol", 20),
        ("hovering over the four largest crowds", _over_largest_crowds, 20),
        ("hap-only", "hap-only", 40),
    ]
    cells = []
    for label, policy, hap_mhz in uses:
        results = evaluate({label: policy}, TRAFFIC, episodes=100, bandwidth_hz=hap_mhz * 1e6)
        cells.append([label, str(hap_mhz), str(40 - hap_mhz), cell(results.rows[0], "delay_s", 1)])
    return markdown(["Policy", "HAP's band (MHz)", "UAVs' band (MHz)", "Mean delay (s)"], cells)


def traffic_changes() -> str:
    """The shipped agent against ``patrol``, with other fleets and surges."""
    cells = []
    for name, value in (("n_uavs", 2), ("n_uavs", 8), ("surge_s", 150), ("surge_s", 600)):
        rows = _rows("patrol ppo", TRAFFIC, 100, **{name: value})
        delays = [f"{rows[policy]['delay_s']:.1f}" for policy in ("ppo", "patrol")]
        cells.append(
            [f"`{name}={value}`", *delays, cell(rows["ppo"], "delay_s_difference", 1, "+")]
        )
    return markdown(["Setting", "ppo (s)", "patrol (s)", "Paired difference"], cells)


def rankings() -> str:
    """Each task as it is, within 5G's rates, and with the other choice of interference."""
    tasks = {"HapUav-v0": "ga ppo kmeans", "HapUavUrban-v0": "ga ppo kmeans"}
    tasks[RELIEF] = "patrol ppo ga kmeans"
    cells = []
    for env_id, policies in tasks.items():
        task = Task.of(env_id)
        changes: list[Mapping[str, Any]] = [{}, {"max_bit_per_hz": 7.4}]
        if not task.scenario.interference:
            changes.append({"interference": True})
        for change in changes:
            rows = _rows(f"{policies} hap-only", env_id, 20, **change)
            key, first = task.score.key, policies.split()[0]
            lead = MEASURES[key].variant("difference")
            ranked = [
                f"**{name}** {row[key]:.1f}"
                if name == first
                else f"{name} {cell(row, lead, 2, '+')}"
                for name, row in rows.items()
            ]
            setting = ", ".join(f"`{name}={value}`" for name, value in change.items())
            cells.append([f"`{env_id}`", setting or "as it is", "; ".join(ranked)])
    return markdown(["Task", "Setting", "From best to worst (Mbit/s)"], cells, text_columns=3)


def fleets() -> str:
    """``patrol`` against ``kmeans``."""
    cells = []
    for n_uavs in (1, 2, 3, 4, 6, 7, 8, 10, 12, 13, 16, 20, 24):
        rows = _rows("kmeans patrol", RELIEF, 8, n_uavs=n_uavs)
        lead = cell(rows["patrol"], "fair_difference_mbps", 0, "+")
        scores = [f"{rows[name]['fair_mbps']:.0f}" for name in ("patrol", "kmeans")]
        cells.append([str(n_uavs), *scores, lead])
    return markdown(["UAVs", "patrol (Mbit/s)", "kmeans (Mbit/s)", "Paired difference"], cells)


def search() -> str:
    """``rollout`` with ten times the search: more candidates, at every step."""
    rows = _rows("rollout rollout:candidates=107,every=1", RELIEF, 12)
    cells = [
        [f"`{name}`", cell(row, "fair_mbps"), cell(row, "fair_difference_mbps", 2, "+")]
        for name, row in rows.items()
    ]
    return markdown(["Policy", "Fair throughput (Mbit/s)", "Paired difference"], cells)


def travel() -> str:
    """How near ``patrol`` comes to the bound as travel gets cheaper. Without batteries, since fast
    flight would drain them."""
    layouts, bounds_mbps, cells = 12, [], []
    env = Task.of(RELIEF, battery_wh=None).make()
    for layout in range(layouts):
        env.reset(seed=EVALUATION_SEED + layout)
        bounds_mbps.append(bound_fair_throughput(env, time_limit_s=120))
    for speed_mps in (20, 100, 1000):
        settings = {"battery_wh": None, "speed_mps": speed_mps, "climb_mps": speed_mps / 4}
        row = _rows("patrol", RELIEF, layouts, **settings)["patrol"]
        share_percent = 100 * row["fair_mbps"] / fmean(bounds_mbps)
        cells.append([str(speed_mps), cell(row, "fair_mbps"), f"{share_percent:.1f}"])
    return markdown(["Speed (m/s)", "patrol (Mbit/s)", "Share of the bound (%)"], cells)


_STUDIES: dict[str, Callable[[], str]] = {
    "spectrum": spectrum,
    "traffic-spectrum": traffic_spectrum,
    "traffic-changes": traffic_changes,
    "rankings": rankings,
    "fleets": fleets,
    "search": search,
    "travel": travel,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.studies", description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(_STUDIES)}; by default all")
    for chosen in parser.parse_args().studies or _STUDIES:
        if chosen not in _STUDIES:
            parser.error(f"no study named {chosen}")
        put_table(page_of(chosen), chosen, _STUDIES[chosen]())
