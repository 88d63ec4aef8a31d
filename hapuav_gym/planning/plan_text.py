"""A plan in tables and sentences."""

import math

from ..reports.leaderboard import counted
from ..reports.tables import Table
from .buildings import on_buildings
from .coordinates import Row
from .deployment import Deployment
from .sizing import Sizing
from .spectrum import spectrum_beside_a_gain


def title(plan: Deployment) -> str:
    """Who placed how many UAVs over how many users."""
    uavs, users = counted(plan.trial.n_uavs, "UAV"), counted(len(plan.site.users), "user")
    return f"{uavs} over {users}, placed by {plan.policy}"


def place_cells(plan: Deployment, row: Row) -> list[str]:
    """A point in the file's coordinates: degrees to about a decimetre."""
    return [f"{row[axis]:.{6 if plan.site.users.geographic else 3}f}" for axis in plan.axes]


def uav_table(plan: Deployment) -> Table:
    """A row for each UAV, and one for the HAP."""
    placement = plan.trial
    direct_mbps = placement.rates_mbps[placement.serving < 0]
    hap = plan.hap_row() | {"users": len(direct_mbps), "throughput_mbps": direct_mbps.sum()}
    rows = [
        [
            _station(row.get("uav", -1)),
            *place_cells(plan, row),
            f"{row['altitude_m']:.1f}",
            str(row["users"]),
            f"{row['throughput_mbps']:.3f}",
        ]
        for row in (*plan.uav_rows(), hap)
    ]
    return Table(title(plan), ["station", *plan.axes, "altitude (m)", "users", "Mbit/s"], rows)


def user_table(plan: Deployment, rows: list[Row]) -> Table:
    """Who serves these users."""
    header = ["id", "served by", *plan.axes, "Mbit/s", "HAP only"]
    cells = [
        [
            row["id"],
            _station(row["serving"]),
            *place_cells(plan, row),
            *(f"{row[name]:.4g}" for name in ("rate_mbps", "hap_only_mbps")),
        ]
        for row in rows
    ]
    return Table("Users", header, cells, text_columns=2)


def findings(plan: Deployment) -> list[str]:
    """The gain, the proven gap, the answer to a target, and what the plan leaves out."""
    trial = plan.trial
    lines = [
        f"Throughput: {trial.throughput_mbps:.3f} Mbit/s, {trial.gain_percent:+.1f} % against "
        f"{trial.hap_only_mbps:.3f} Mbit/s from the HAP alone.",
        spectrum_beside_a_gain(plan.spectrum),
    ]
    if trial.upper_bound_mbps is None:
        lines.append(f"No gap is proven: {plan.site.no_bound_reason}.")
    elif trial.n_uavs:
        lines.append(
            f"Proven gap: {trial.gap_percent:.3f} %. No placement of "
            f"{counted(trial.n_uavs, 'UAV')} exceeds {_at_most(trial.upper_bound_mbps)}."
        )
    if len(plan.tried) > 1:
        scores = ", ".join(f"{name} {mbps:.3f}" for name, mbps in plan.tried.items())
        lines.append(f"{plan.policy} did best of those tried, by the throughput: {scores}.")
    lines += on_buildings(plan.site.scenario)
    if (seen := plan.in_sight()) is not None:
        lines.append(
            f"{(~seen).sum():,} of the {len(seen):,} users have no line of sight to their station."
        )
    if (blind := plan.blind_plan) is not None:
        lines.append(
            f"A plan that ignored the buildings would promise {blind.promised_mbps:.3f} Mbit/s, "
            f"and deliver {blind.delivered_mbps:.3f}."
        )
    if plan.sizing is not None:
        lines.append(f"Target of {plan.sizing.target_mbps:.10g} Mbit/s: {_verdict(plan.sizing)}")
    return lines + plan.site.notes


def _verdict(sizing: Sizing) -> str:
    n_uavs, least = sizing.chosen.n_uavs, sizing.proven_least_uavs
    by_number = {trial.n_uavs: trial for trial in sizing.trials}
    if not sizing.reached:
        return f"{_miss(sizing)} This plan is the best that was tried."
    if n_uavs == 0:
        return "the HAP reaches it alone."
    found, fewer = f"reached with {counted(n_uavs, 'UAV')}.", by_number[n_uavs - 1]
    if n_uavs == 1:
        return f"{found} Proven fewest: the HAP alone falls short."
    if fewer.upper_bound_mbps is not None and sizing.proven_fewest:
        return (
            f"{found} Proven fewest: no placement of {n_uavs - 1} exceeds "
            f"{_at_most(fewer.upper_bound_mbps)}."
        )
    return (
        f"{found} Not proven fewest: {n_uavs - 1} gave {fewer.throughput_mbps:.3f} Mbit/s, but it "
        f"is only proved that {least} or more are needed."
    )


def _miss(sizing: Sizing) -> str:
    last = sizing.trials[-1]
    if sizing.proven_impossible:
        bounds = [sizing.ceiling_mbps]
        if last.n_uavs == len(last.users):
            bounds.append(last.upper_bound_mbps)
        most_mbps = min(bound for bound in bounds if bound is not None)
        return f"no number of UAVs can reach it. None gives more than {_at_most(most_mbps)}."
    missed = f"not reached with up to {counted(last.n_uavs, 'UAV')}"
    if sizing.proven_least_uavs > last.n_uavs:
        return f"{missed}, and it is proved that more are needed."
    return f"{missed}, but not proved to be out of reach."


def _at_most(bound_mbps: float) -> str:
    """Rounded up, so that it is still a bound."""
    return f"{math.ceil(bound_mbps * 1000) / 1000:.3f} Mbit/s"


def _station(serving: int) -> str:
    return "HAP" if serving < 0 else f"UAV {serving}"
