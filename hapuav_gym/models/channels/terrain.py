"""Published constants of the standard channels, for each kind of built-up area."""

from typing import NamedTuple


class Tr38811(NamedTuple):
    """HAP to user: 3GPP TR 38.811, at elevations of 10°, 20°, ..., 90°."""

    los_percent: tuple[float, ...]
    clutter_db: tuple[float, ...]
    los_sigma_db: tuple[float, ...]
    nlos_sigma_db: tuple[float, ...]


class AlHourani(NamedTuple):
    """UAV to user: Al-Hourani, Kandeepan and Lardner 2014."""

    a: float
    b: float
    los_loss_db: float
    nlos_loss_db: float


AL_HOURANI = {
    "suburban": AlHourani(4.88, 0.43, 0.1, 21.0),
    "urban": AlHourani(9.61, 0.16, 1.0, 20.0),
    "dense-urban": AlHourani(12.08, 0.11, 1.6, 23.0),
    "high-rise": AlHourani(27.23, 0.08, 2.3, 34.0),
}

_URBAN_CLUTTER_DB = (34.3, 30.9, 29.0, 27.7, 26.8, 26.2, 25.8, 25.5, 25.5)
_DENSE_URBAN = Tr38811(
    (28.2, 33.1, 39.8, 46.8, 53.7, 61.2, 73.8, 82.0, 98.1),
    _URBAN_CLUTTER_DB,
    (3.5, 3.4, 2.9, 3.0, 3.1, 2.7, 2.5, 2.3, 1.2),
    (15.5, 13.9, 12.4, 11.7, 10.6, 10.5, 10.1, 9.2, 9.2),
)
TR_38811 = {
    "suburban": Tr38811(
        (78.2, 86.9, 91.9, 92.9, 93.5, 94.0, 94.9, 95.2, 99.8),
        (19.52, 18.17, 18.42, 18.28, 18.63, 17.68, 16.50, 16.30, 16.30),
        (1.79, 1.14, 1.14, 0.92, 1.42, 1.56, 0.85, 0.72, 0.72),
        (8.93, 9.08, 8.78, 10.25, 10.56, 10.74, 10.17, 11.52, 11.52),
    ),
    "urban": Tr38811(
        (24.6, 38.6, 49.3, 61.3, 72.6, 80.5, 91.9, 96.8, 99.2),
        _URBAN_CLUTTER_DB,
        (4.0,) * 9,
        (6.0,) * 9,
    ),
    "dense-urban": _DENSE_URBAN,
    "high-rise": _DENSE_URBAN,
}

_KA_URBAN_CLUTTER_DB = (44.3, 39.9, 37.5, 35.8, 34.6, 33.8, 33.3, 33.0, 32.9)
_KA_DENSE_URBAN = Tr38811(
    _DENSE_URBAN.los_percent,
    _KA_URBAN_CLUTTER_DB,
    (2.9, 2.4, 2.7, 2.4, 2.4, 2.7, 2.6, 2.8, 0.6),
    (17.1, 17.1, 15.6, 14.6, 14.2, 12.6, 12.1, 12.3, 12.3),
)
TR_38811_KA = {
    "suburban": Tr38811(
        TR_38811["suburban"].los_percent,
        (29.5, 24.6, 21.9, 20.0, 18.7, 17.8, 17.2, 16.9, 16.8),
        (1.9, 1.6, 1.9, 2.3, 2.7, 3.1, 3.0, 3.6, 0.4),
        (10.7, 10.0, 11.2, 11.6, 11.8, 10.8, 10.8, 10.8, 10.8),
    ),
    "urban": TR_38811["urban"]._replace(clutter_db=_KA_URBAN_CLUTTER_DB),
    "dense-urban": _KA_DENSE_URBAN,
    "high-rise": _KA_DENSE_URBAN,
}
S_BAND_HZ, KA_BAND_HZ = (1e9, 6e9), (17e9, 50e9)
"""The carriers that each table suits. ``TR_38811`` is the S band's."""

P_1410 = {
    "suburban": (0.1, 750, 8.0),
    "urban": (0.3, 500, 15.0),
    "dense-urban": (0.5, 300, 20.0),
    "high-rise": (0.5, 300, 50.0),
}
"""ITU-R P.1410: the share of land that is built on, buildings a km², and their heights' mode."""


def tr38811_table(terrain: str, carrier_hz: float) -> Tr38811:
    """The Ka band's from that band up, and otherwise the S band's."""
    return (TR_38811_KA if carrier_hz >= KA_BAND_HZ[0] else TR_38811)[terrain]
