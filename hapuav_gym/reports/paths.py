"""The UAVs' flight paths under each policy, as a figure and as rows."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..drawing.flights import FlightMap, common_view, draw_from_above, draw_in_3d, legend_entries
from ..drawing.panels import panels
from ..errors import InputError
from ..scoring.flights import Flight, as_points
from ..scoring.records import Record, TaskRecord
from ..scoring.summary import Row
from .labels import folded
from .selection import Shown, ShownCase

NO_PATHS = (
    "there are no flight paths, as an earlier release played these episodes and did not store "
    "the UAVs' positions; run the comparison again"
)


def has_flights(record: Record) -> bool:
    """Whether the comparison stored them. Earlier releases did not."""
    return all(entry.flight is not None for entry in record.entries)


def path_rows(cases: list[ShownCase]) -> list[Row]:
    """A row for each case, policy, UAV and time."""
    rows = []
    for shown in cases:
        for policy in shown.policies:
            flight, names = _flight(policy), {"policy": policy.entry.label, **shown.swept}
            for uav, path_m in enumerate(flight.positions_m.tolist()):
                for time_s, (x_m, y_m, altitude_m) in zip(flight.times_s, path_m, strict=True):
                    place = {"x_m": x_m, "y_m": y_m, "altitude_m": altitude_m}
                    rows.append(names | {"uav": uav, "time_s": time_s} | place)
    return rows


def draw_paths(shown: ShownCase, in_3d: bool = False, ax: Any = None) -> Figure:
    """A panel for each policy of one case. ``Results.plot_paths`` has the details."""
    maps = [_flight_map(shown.case, _flight(policy)) for policy in shown.policies]
    view, draw = common_view(maps), draw_in_3d if in_3d else draw_from_above
    with panels(len(maps), ax, aspect=1.0 if in_3d else 0.95, in_3d=in_3d) as page:
        for axes, policy, flight_map in zip(page.axes, shown.policies, maps, strict=True):
            draw(axes, flight_map, view)
            lines = [folded(text, width=30) for text in (policy.label, shown.heading) if text]
            axes.set_title("\n".join(lines))
        page.add_legend(*legend_entries(maps))
    return page.figure


def _flight(policy: Shown) -> Flight:
    if policy.entry.flight is None:
        raise InputError(NO_PATHS)
    return policy.entry.flight


def _flight_map(case: TaskRecord, flight: Flight) -> FlightMap:
    ground = case.grounds[flight.ground]
    return FlightMap(
        paths_m=flight.positions_m,
        users_m=as_points(ground.users_m),
        pads_m=as_points(ground.pads_m),
        rings_m=[[as_points(ring_m) for ring_m in each.rings_m] for each in ground.buildings],
        heights_m=np.array([each.height_m for each in ground.buildings]),
        n_buildings=ground.n_buildings,
    )
