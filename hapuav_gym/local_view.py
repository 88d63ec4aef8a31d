"""The layout of a UAV's block in the default observation. docs/environments.md explains it."""

from typing import NamedTuple


class LocalView(NamedTuple):
    """Where each part of a block starts, and the scales that its values are given in."""

    altitude: int = 0
    load: int = 1
    gain: int = 2
    charge: int = 3
    capacity: int = 4
    pull: int = 5  # x and y
    hap: int = 7  # x and y
    neighbours: int = 9
    map: int = 25
    radar: int = 250
    size: int = 282

    n_neighbours: int = 4
    neighbour_values: int = 4  # x, y, closeness and load
    neighbour_scale_m: float = 200.0
    half_capacity: float = 20.0
    map_cells: int = 15  # along each side
    map_cell_m: float = 20.0
    map_half_count: float = 2.0
    rings_from_m: tuple[float, ...] = (140.0, 250.0, 450.0, 800.0)
    sectors: int = 8
    radar_half_count: float = 10.0


LOCAL_VIEW = LocalView()
