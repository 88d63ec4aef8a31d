"""One placement over a site, and its plain form in the file's own coordinates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..models.bands import Spectrum, spectrum
from ..optimum import Optimum
from ..scenario import to_record
from ..utils.arrays import Bools
from ..utils.files import package_versions
from .buildings import buildings_record, format_version
from .coordinates import Row, axes_of, places
from .site import BlindPlan, Site
from .sizing import Sizing
from .spectrum import spectrum_record


@dataclass(frozen=True)
class Deployment:
    """A placement over a site, and the search for the number of UAVs if there was one."""

    site: Site
    trial: Optimum
    sizing: Sizing | None = None
    blind_plan: BlindPlan | None = None  # among buildings

    @property
    def axes(self) -> tuple[str, str]:
        """The names of the file's coordinates."""
        return axes_of(self.site.users)

    @property
    def tried(self) -> dict[str, float]:
        """The throughput of each policy that placed this many UAVs, the best first."""
        scores = self.site.tried.get(self.trial.n_uavs, {})
        # Rounded, so that the solver does not lose a tie by the order of a sum.
        return dict(sorted(scores.items(), key=lambda entry: -round(entry[1], 9)))

    @property
    def policy(self) -> str:
        """Whose placement this is."""
        return next(iter(self.tried), self.site.policy)

    @property
    def spectrum(self) -> Spectrum:
        """That of the HAP and the UAVs which this plan uses."""
        s, n_uavs = self.site.scenario, self.trial.n_uavs
        return spectrum(s.replace(n_uavs=n_uavs) if n_uavs else s.replace(uav_bandwidth_hz=None))

    def hap_row(self) -> Row:
        """Where the HAP is."""
        hap_m = np.array([self.site.scenario.hap_position_m])
        return places(self.site.users, hap_m, "altitude_m")[0]

    def uav_rows(self) -> list[Row]:
        """Each UAV's place, its number of users, and the sum of their rates."""
        placement, bins = self.trial, self.trial.n_uavs + 1
        loads = np.bincount(placement.serving + 1, minlength=bins)[1:].tolist()
        sums = np.bincount(placement.serving + 1, placement.rates_mbps, bins)[1:].tolist()
        return [
            {"uav": m, **place, "users": loads[m], "throughput_mbps": sums[m]}
            for m, place in enumerate(places(self.site.users, placement.uavs, "altitude_m"))
        ]

    def user_rows(self) -> list[Row]:
        """Each user's place, its UAV (-1 for the HAP), and its rate with and without the UAVs."""
        trial, users, seen = self.trial, self.site.users, self.in_sight()
        rows = []
        for u, place in enumerate(places(users, trial.users, "height_m")):
            row = {
                "id": users.ids[u],
                **place,
                "serving": int(trial.serving[u]),
                "rate_mbps": float(trial.rates_mbps[u]),
                "hap_only_mbps": float(self.site.problem.direct_mbps[u]),
            }
            if seen is not None:
                row["line_of_sight"] = bool(seen[u])
            rows.append(row)
        return rows

    def in_sight(self) -> Bools | None:
        """(U,) among buildings, whether each user can see the station that serves it."""
        if (buildings := self.site.problem.buildings) is None:
            return None
        trial, hap_m = self.trial, self.site.scenario.hap_position_m
        seen = buildings.line_of_sight(np.vstack([trial.uavs, hap_m]), trial.users)
        return np.asarray(seen[trial.serving, np.arange(len(trial.users))])

    def record(self) -> dict[str, Any]:
        """Everything, as plain JSON values."""
        site, trial = self.site, self.trial
        return {
            "format_version": format_version(site.scenario),
            "policy": self.policy,
            "tried": self.tried,
            "seed": site.seed,
            **_totals(trial),
            "hap_only_mbps": trial.hap_only_mbps,
            "spectrum": spectrum_record(self.spectrum),
            "no_bound_reason": site.no_bound_reason,
            "buildings": buildings_record(site.scenario),
            "ignoring_buildings": None if self.blind_plan is None else self.blind_plan._asdict(),
            "target": None if self.sizing is None else _target(self.sizing),
            "notes": [*site.users.notes, *site.notes],
            "coordinates": list(self.axes),
            "hap": self.hap_row(),
            "uavs": self.uav_rows(),
            "users": self.user_rows(),
            "scenario": to_record(site.scenario.replace(n_uavs=max(trial.n_uavs, 1))),
            "versions": package_versions(),
        }


def _totals(trial: Optimum) -> Row:
    return {
        "n_uavs": trial.n_uavs,
        "throughput_mbps": trial.throughput_mbps,
        "gain_percent": trial.gain_percent,
        "uav_users": trial.uav_users,
        "upper_bound_mbps": trial.upper_bound_mbps,
        "gap_percent": trial.gap_percent,
    }


def _target(sizing: Sizing) -> Row:
    return {
        "target_mbps": sizing.target_mbps,
        "reached": sizing.reached,
        "proven_fewest": sizing.proven_fewest,
        "proven_impossible": sizing.proven_impossible,
        "proven_least_uavs": sizing.proven_least_uavs,
        "ceiling_mbps": sizing.ceiling_mbps,
        "trials": [_totals(trial) for trial in sizing.trials],
    }
