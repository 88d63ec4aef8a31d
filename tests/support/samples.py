"""The stored samples of each format, and comparing new files with them."""

import json
from pathlib import Path

SAMPLES = Path(__file__).parents[1] / "samples"
RELEASED = Path(__file__).parents[1] / "released"
RELEASES = ("91e3f41", "fdfe67f")


def facts_of(release):
    """Its public surface, and the bounds that it proved."""
    return json.loads((RELEASED / release / "surface.json").read_text("utf-8"))


def stored(path):
    """But for the list of packages, which is of those that the release runs on."""
    return json.loads(Path(path).read_text("utf-8")) | {"versions": {}}


def holds(new, old):
    """Whether all that the old JSON had is in the new, with the same types."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], part) for key, part in old.items())
    if isinstance(old, list):
        return len(new) >= len(old) and all(map(holds, new, old))
    return type(new) is type(old)
