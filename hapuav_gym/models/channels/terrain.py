"""Published constants of the standard channels, for each kind of built-up area."""

from typing import NamedTuple

from ...kernels.channel import AlHourani


class Tr38811(NamedTuple):
    """HAP to user: 3GPP TR 38.811, S band, at elevations of 10°, 20°, ..., 90°."""

    los_percent: tuple[float, ...]
    clutter_db: tuple[float, ...]
    los_sigma_db: tuple[float, ...]
    nlos_sigma_db: tuple[float, ...]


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
