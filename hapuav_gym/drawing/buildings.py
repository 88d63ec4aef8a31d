"""Footprints under a map."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.path import Path

from ..models.city import Skyline
from ..utils.arrays import Floats

SHADES = LinearSegmentedColormap.from_list("buildings", ["#F0EAE0", "#A8977A"])
_MOST_DRAWN = 20_000
_BUILDINGS = "buildings"


def draw_buildings(axes: Axes, buildings: Skyline) -> None:
    """Those in and around the present view, darker for their height. The view stays as it is."""
    footprints, (x_m, y_m) = buildings.city.footprints, (axes.get_xlim(), axes.get_ylim())
    away_m = np.abs(footprints.first_points() - (np.mean(x_m), np.mean(y_m))).max(axis=1)
    near = np.argsort(away_m)[
        : min(np.count_nonzero(away_m < max(np.ptp(x_m), np.ptp(y_m)) + 200), _MOST_DRAWN)
    ]
    rings_m = [footprints.rings(each) for each in near.tolist()]
    draw_footprints(axes, rings_m, buildings.heights_m[near])


def draw_footprints(axes: Axes, rings_m: list[list[Floats]], heights_m: Floats) -> None:
    """Buildings from above. Each has its (V, 2) rings: the outline, and then any holes."""
    paths = [
        Path.make_compound_path(*(_ring(ring, hole=n > 0) for n, ring in enumerate(rings)))
        for rings in rings_m
    ]
    shapes = PathCollection(
        paths,
        array=heights_m,
        cmap=SHADES,
        norm=Normalize(0, heights_m.max(initial=1)),
        linewidths=0,
        zorder=0.8,
        gid=_BUILDINGS,
    )
    axes.add_collection(shapes, autolim=False)


def add_height_key(axes: Axes, location: str = "right") -> None:
    """A key to the shades of the buildings in these axes, if there are any."""
    for shapes in axes.collections:
        if shapes.get_gid() == _BUILDINGS:
            label = "height of buildings (m)"
            axes.figure.colorbar(shapes, ax=axes, location=location, shrink=0.5, label=label)


def _ring(points_m: Floats, *, hole: bool) -> Path:
    """Matplotlib leaves a ring empty if it runs the other way round."""
    x, y = (points_m - points_m[0]).T
    clockwise = x @ np.roll(y, -1) < y @ np.roll(x, -1)
    points_m = points_m if clockwise == hole else points_m[::-1]
    return Path(np.vstack([points_m, points_m[:1]]), closed=True)
