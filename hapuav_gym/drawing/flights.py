"""The UAVs' paths over the users, pads and buildings, from above and in 3D."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

from ..utils.arrays import Floats
from .buildings import SHADES, draw_footprints
from .style import PALETTE

_MOST_NAMED_UAVS = 8
_MOST_BLOCKS = 200  # In 3D, lower buildings than these lie flat. Walls are slow to draw.
_LEAST_HALF_WIDTH_M, _WIDE_VIEW_M = 50.0, 1000.0
_MARKERS = "^sDvPXph"
_DASHES = ("-", (0, (4, 1.2)), (0, (1, 1)), (0, (5, 1.2, 1, 1.2)), (0, (2, 1.2)))
_USER: dict[str, Any] = {"ls": "", "marker": ".", "color": "#707070", "ms": 2.5, "mew": 0}
_PAD: dict[str, Any] = {"ls": "", "marker": "s", "mfc": "none", "mec": "black", "ms": 8}
_START: dict[str, Any] = {"ls": "", "marker": "o", "mfc": "white", "mec": "black", "ms": 3.5}
_END: dict[str, Any] = {"mec": "black", "mew": 0.5, "ms": 5}


class FlightMap(NamedTuple):
    """What one panel shows."""

    paths_m: Floats  # (M, T, 3)
    users_m: Floats  # (U, 2)
    pads_m: Floats  # (P, 2)
    rings_m: list[list[Floats]]  # for each building, the tallest first: its outline and holes
    heights_m: Floats  # (N,) of those buildings
    n_buildings: int  # that there are, shown or not


class View(NamedTuple):
    """The limits of the axes, in metres."""

    x_m: tuple[float, float]
    y_m: tuple[float, float]
    top_m: float


def common_view(maps: list[FlightMap]) -> View:
    """A square that holds the paths, users and pads of all the maps."""
    flown_m = np.vstack([each.paths_m.reshape(-1, 3) for each in maps])
    on_the_ground_m = [points_m for each in maps for points_m in (each.users_m, each.pads_m)]
    points_m = np.vstack([flown_m[:, :2], *on_the_ground_m])
    low_m, high_m = points_m.min(axis=0), points_m.max(axis=0)
    x_m, y_m = (low_m + high_m) / 2
    half_m = max(0.55 * (high_m - low_m).max(), _LEAST_HALF_WIDTH_M)
    top_m = max(each.heights_m.max(initial=flown_m[:, 2].max()) for each in maps)
    return View((x_m - half_m, x_m + half_m), (y_m - half_m, y_m + half_m), max(top_m, 1.0))


def draw_from_above(axes: Axes, shown: FlightMap, view: View) -> None:
    """The map, with x and y to one scale."""
    if shown.rings_m:
        draw_footprints(axes, shown.rings_m, shown.heights_m)
    axes.plot(*shown.users_m.T, **_USER)
    axes.plot(*shown.pads_m.T, zorder=3, **_PAD)
    _draw_paths(axes, shown.paths_m[..., :2])
    _show(axes, view)
    axes.set_aspect("equal")
    axes.locator_params(nbins=5, steps=[1, 2, 5, 10])


def draw_in_3d(axes: Any, shown: FlightMap, view: View) -> None:
    """The same with altitudes, which are stretched. A thin line drops from each path's end."""
    axes.computed_zorder = False  # Paths stay in front of the buildings.
    _draw_blocks(axes, shown, view)
    axes.plot(*shown.users_m.T, zs=0, **_USER)
    axes.plot(*shown.pads_m.T, zs=0, zorder=3, **_PAD)
    for x_m, y_m, altitude_m in shown.paths_m[:, -1]:
        axes.plot([x_m, x_m], [y_m, y_m], [0, altitude_m], color="black", linewidth=0.4)
    _draw_paths(axes, shown.paths_m)
    _show(axes, view)
    axes.set(zlim=(0, 1.05 * view.top_m), zlabel="altitude (m)")
    axes.tick_params(pad=-2)
    axes.locator_params(nbins=4, steps=[1, 2, 5, 10])
    axes.view_init(elev=30, azim=-58)
    axes.set_box_aspect((1, 1, 0.75), zoom=0.9)
    axes.grid(False)
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.labelpad = -5 if axis is axes.xaxis else -3
        axis.pane.set(facecolor="white", edgecolor="#909090", linewidth=0.5)


def _show(axes: Axes, view: View) -> None:
    """The coordinates are always metres, but the ticks of a wide view show kilometres."""
    axes.set(xlim=view.x_m, ylim=view.y_m, xlabel="x (m)", ylabel="y (m)")
    if view.x_m[1] - view.x_m[0] > _WIDE_VIEW_M:
        axes.set(xlabel="x (km)", ylabel="y (km)")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(lambda metres, _: f"{metres / 1000:zg}".replace("-", "−"))


def legend_entries(maps: list[FlightMap]) -> tuple[list[Artist], list[str]]:
    """The handles and labels of a legend for all the maps."""
    n_uavs = max(len(each.paths_m) for each in maps)
    entries: dict[str, Artist] = {}
    if n_uavs <= _MOST_NAMED_UAVS:
        for uav in range(n_uavs):
            entries[f"UAV {uav}"] = Line2D([], [], **_path_style(uav))
    else:
        entries["a UAV"] = Line2D([], [], **_path_style(0))
    entries["start"] = Line2D([], [], **_START)
    entries["user"] = user = Line2D([], [], **_USER)
    user.set_markersize(5)
    if any(len(each.pads_m) for each in maps):
        entries["pad"] = Line2D([], [], **_PAD)
    for each in maps:
        if n_shown := len(each.rings_m):
            some = f"tallest {n_shown:,} of\n{each.n_buildings:,} buildings"
            label = "building" if n_shown == each.n_buildings else some
            entries[label] = Patch(color=SHADES(0.5))
    return list(entries.values()), list(entries)


def _path_style(uav: int) -> dict[str, Any]:
    """Its dashes and its mark tell a UAV from the others in grey too."""
    return _END | {
        "color": PALETTE[uav % len(PALETTE)],
        "linestyle": _DASHES[uav % len(_DASHES)],
        "marker": _MARKERS[uav % len(_MARKERS)],
        "linewidth": 0.9,
    }


def _draw_paths(axes: Axes, paths_m: Floats) -> None:
    """(M, T, 2 or 3) paths, each from a ring at its start to its UAV's mark at its end."""
    for uav, path_m in enumerate(paths_m):
        axes.plot(*path_m.T, label=f"UAV {uav}", markevery=[-1], zorder=4, **_path_style(uav))
    axes.plot(*paths_m[:, 0].T, zorder=3.5, **_START)


def _draw_blocks(axes: Any, shown: FlightMap, view: View) -> None:
    """The buildings that lie within the view, since 3D axes clip nothing. Holes are left out."""
    low_m, high_m = np.transpose([view.x_m, view.y_m])
    faces_m, shades = [], []
    tallest_m = shown.heights_m.max(initial=1)
    in_view = [
        (rings_m[0], height_m)
        for rings_m, height_m in zip(shown.rings_m, shown.heights_m, strict=True)
        if ((low_m <= rings_m[0]) & (rings_m[0] <= high_m)).all()
    ]
    for number, (outline_m, height_m) in enumerate(in_view):
        floor_m = np.column_stack([outline_m, np.zeros(len(outline_m))])
        roof_m = floor_m + np.array([0, 0, height_m if number < _MOST_BLOCKS else 0])
        faces_m.append(roof_m)
        shades.append(0.3 * height_m / tallest_m)
        if number < _MOST_BLOCKS:
            corners_m = floor_m, np.roll(floor_m, 1, axis=0), np.roll(roof_m, 1, axis=0), roof_m
            faces_m += list(np.stack(corners_m, axis=1))
            shades += [0.2 + 0.4 * height_m / tallest_m] * len(outline_m)
    if faces_m:
        blocks = Poly3DCollection(faces_m, facecolors=SHADES(shades), linewidths=0, zorder=1.6)
        axes.add_collection3d(blocks)
