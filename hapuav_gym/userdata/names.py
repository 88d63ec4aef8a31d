"""What a column's name says: its role, and its unit."""

import re
import unicodedata
from typing import NamedTuple

from .options import SECONDS

METRES = {"m": 1.0, "km": 1000.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "mi": 1609.344}
TRACK_RANK = 2  # These are ids only in a trace.
LABEL_RANK = 4  # A name is a last resort as an id: it may be missing or shared.

_TRACKED = (
    "track traj trajectory tracklet trace trip ped pers pedestrian agent object obj target subject "
    "participant individual animal tag taxi cab car veh bus bike driver vessel ship mmsi imei imsi"
)
_COUNTS = re.compile(
    r"\b(pop(?!up)[a-z]*|people|persons|residents|inhabitants|einwohner(zahl)?|bevolkerung|"
    r"habitants|habitantes|poblacion|count|counts|weight|weights|density|dens|users|visitors|"
    r"passengers|attendance|households|demand|headcount|ppp)\d*\b"
    r"|^(tot(al)?pop|tot p|n ?users|(n|w|wt|wgt|total|value|dn|band ?1|grid ?code)$)|人口"
)
# For each role, groups of spellings from the best to the least suitable.
_SPELLINGS = {
    "longitude": ["longitude lon long lng longitud longitudine lange langengrad долгота 经度 経度"],
    "latitude": ["latitude lat latitud latitudine breite breitengrad широта 纬度 緯度"],
    "x": ["x easting east xdistance"],
    "y": ["y northing north ydistance"],
    "height": ["height heightagl agl z hohe hauteur altura", "altitude alt elevation elev ele"],
    "id": [
        "userid user uid ueid ue deviceid personid pedestrianid agentid nodeid vehicleid",
        "id identifier trackid device person node vehicle",
        " ".join(f"{owner} {owner}id {owner}no {owner}number" for owner in _TRACKED.split()),
        "featureid",
        "name username label",
    ],
    "time": [
        "timestamp datetime unixtime epoch",
        "time elapsed elapsedtime zeit uhrzeit zeitstempel heure hora t ts",
        "timesteptime simtime simulationtime globaltime basedatetime recordedat gpstime",
    ],
    "frame": [
        "frame frameid frameno framenr framenum framenumber frameidx frameindex timestep tick"
    ],
    "geometry": ["geometry geom wkt thegeom wktgeom shape geolocation"],
    "date": ["date datum fecha"],
}
_ROLES = {
    spelling: (role, rank)
    for role, groups in _SPELLINGS.items()
    for rank, group in reversed(list(enumerate(groups)))
    for spelling in group.split()
}
_UNITS = {
    spelling: spellings.split()[0]
    for spellings in [
        "deg degree degrees dd",
        "m metre metres meter meters",
        "km kilometres kilometers",
        "cm",
        "mm",
        "ft feet",
        "mi miles",
        "s sec secs second seconds",
        "ms millis milliseconds",
        "us μs microseconds",
        "ns nanoseconds",
        "min minute minutes",
        "h hour hours",
        "days",
    ]
    for spelling in spellings.split()
}
_UNITS_OF = {
    "longitude": ["deg"],
    "latitude": ["deg"],
    "x": ["deg", *METRES],
    "y": ["deg", *METRES],
    "height": [*METRES],
    "time": [*SECONDS],
}
_FILLER = re.compile(
    r"wgs ?84|\b(gps|pos|position|coord|coordinate|location|point|decimal|utm|utc|gmt|local)\b"
)


class Meaning(NamedTuple):
    """A role and a unit, each empty if the name does not tell. Rank 0 suits the role best."""

    role: str
    rank: int
    unit: str


def meaning(name: str) -> Meaning:
    """Understand names such as ``Latitude (°)``, ``posX``, ``height_ft`` and ``User ID``."""
    words, unit = without_unit(_FILLER.sub(" ", in_words(name)))
    if not words and unit in ("s", "ms"):
        words = ["time"]
    spelling = "".join(words)
    role, rank = _ROLES.get(spelling, ("", 0))
    if not role and (owned := re.fullmatch(r"(?:user|ue|device|vehicle)(.+)", spelling)):
        role, rank = _ROLES.get(owned[1], ("", 0))
    if unit and unit not in _UNITS_OF.get(role, [unit]):
        return Meaning("", 0, "")  # x_min is not x in minutes
    return Meaning("count" if not role and _COUNTS.search(in_words(name)) else role, rank, unit)


def without_unit(name: str) -> tuple[list[str], str]:
    """The words of a name, and the unit in which it ends, if any."""
    words = in_words(name).split()
    unit = _UNITS[words.pop()] if words and words[-1] in _UNITS else ""
    return words, unit


def in_words(name: str) -> str:
    """In lower case, with spaces for punctuation and between the parts of camelCase."""
    plain = unicodedata.normalize("NFKD", re.sub(r"°[NE]?", " deg ", name))
    plain = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub("[\u0300-\u036f]", "", plain))
    return re.sub(r"[\W_]+", " ", plain.casefold())


def is_unit(text: str) -> bool:
    """Whether a cell holds a unit and nothing else."""
    return text.strip("()[] ").casefold() in {*_UNITS, "°", "°n", "°e", "decimal degrees"}
