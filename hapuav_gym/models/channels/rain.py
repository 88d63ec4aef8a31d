"""Attenuation by rain: ITU-R P.838-3, for circular polarisation."""

import numpy as np

from ...utils.arrays import Floats
from ..geometry import distance_m

# For each of the four quantities, the standard's a, b and c of each term, and its m and c.
# fmt: off
_FITS = (
    ((-5.33980, -0.35351, -0.23789, -0.94158), (-0.10008, 1.26970, 0.86036, 0.64552),
     (1.13098, 0.45400, 0.15354, 0.16817), -0.18961, 0.71147),
    ((-0.14318, 0.29591, 0.32177, -5.37610, 16.1721),
     (1.82442, 0.77564, 0.63773, -0.96230, -3.29980),
     (-0.55187, 0.19822, 0.13164, 1.47828, 3.43990), 0.67849, -1.95537),
    ((-3.80595, -3.44965, -0.39902, 0.50167), (0.56934, -0.22911, 0.73042, 1.07319),
     (0.81061, 0.51059, 0.11899, 0.27195), -0.16398, 0.63297),
    ((-0.07771, 0.56727, -0.20238, -48.2991, 48.5833),
     (2.33840, 0.95545, 1.14520, 0.791669, 0.791459),
     (-0.76284, 0.54039, 0.26809, 0.116226, 0.116479), -0.053739, 0.83433),
)
# fmt: on


def rain_coefficients(carrier_hz: float) -> tuple[float, float, float, float]:
    """kH, αH, kV and αV."""
    x = np.log10(carrier_hz / 1e9)
    log_kh, alpha_h, log_kv, alpha_v = (
        float(np.dot(a, np.exp(-np.square((x - np.array(b)) / c))) + slope * x + offset)
        for a, b, c, slope, offset in _FITS
    )
    return 10**log_kh, alpha_h, 10**log_kv, alpha_v


def rain_db_per_km(rain_mm_per_h: float, carrier_hz: float) -> float:
    """The loss for each km through rain of this rate R: ``k · R^α``."""
    if not rain_mm_per_h:
        return 0.0
    kh, alpha_h, kv, alpha_v = rain_coefficients(carrier_hz)
    return float((kh + kv) / 2 * rain_mm_per_h ** ((kh * alpha_h + kv * alpha_v) / (kh + kv)))


def in_rain_km(above: Floats, below: Floats, rain_height_m: float) -> Floats:
    """How far the links between these points, which broadcast, run below the rain's height."""
    share = (rain_height_m - below[..., 2]) / (above[..., 2] - below[..., 2])
    return np.asarray(distance_m(above, below) * share.clip(0, 1) / 1000)
