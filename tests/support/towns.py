"""Files of buildings, and what they mean by libraries that share no code with ours."""

import json

import numpy as np
import shapely

STEADY = {
    "mobility": "static",
    "shadowing": False,
    "hap_fading": "none",
    "uav_fading": "none",
    "interference": False,
}


def box(x, y, half):
    return shapely.box(x - half, y - half, x + half, y + half)


def write_town(path, buildings):
    """GeoJSON of (shape, height or properties) pairs."""
    features = [
        {
            "type": "Feature",
            "geometry": shape.__geo_interface__,
            "properties": tags if isinstance(tags, dict) else {"height": tags},
        }
        for shape, tags in buildings
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def random_town(seed, count=40, half_width_m=200):
    """Overlapping stars, some of them with a courtyard."""
    rng, buildings = np.random.default_rng(seed), []
    for centre in rng.uniform(-half_width_m, half_width_m, (count, 2)):
        sides, size_m = rng.integers(4, 9), rng.choice([10, 20, 45])
        turns = (np.arange(sides) + rng.uniform(0, 0.5, sides)) / sides
        corners = size_m * rng.uniform(0.5, 1, sides) * np.exp(2j * np.pi * turns)
        ring = np.column_stack([corners.real, corners.imag])
        holes = [centre + 0.4 * ring] * (rng.random() < 0.3)
        buildings.append((shapely.Polygon(centre + ring, holes), float(rng.uniform(5, 90))))
    return buildings


def roofs_m(buildings, points):
    return np.max([h * shapely.contains_xy(shape, *points[:, :2].T) for shape, h in buildings], 0)


def is_clear(buildings, low, high):
    """Whether no footprint meets the part of the ray that runs below its roof."""
    shapes, heights_m = map(np.array, zip(*buildings, strict=True))
    shares = np.clip((heights_m - low[2]) / (high[2] - low[2]), 0, 1)[:, None]
    ends = low[:2] + shares * (high - low)[:2]
    parts = shapely.linestrings(np.stack([np.broadcast_to(low[:2], ends.shape), ends], axis=1))
    return not shapely.intersects(shapes, parts).any() and not roofs_m(buildings, low[None])[0]
