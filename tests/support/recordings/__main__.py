"""Store what the installed release does in a new folder."""

import json
import sys
from pathlib import Path

import numpy as np

from . import RECORDINGS, record, relief, throughput
from .surface import surface

folder = Path(sys.argv[1])
folder.mkdir()

# The first release's recordings of other settings still hold, and are not stored twice.
names = list(relief.RECORDINGS)
names += [name for name in RECORDINGS if name.endswith(throughput.IDS) and name not in names]
arrays = {f"{name}: {key}": values for name in names for key, values in record(name).items()}
np.savez_compressed(folder / "recordings.npz", **arrays)

facts = {
    "optimum": {preset: throughput.optimum(preset) for preset in ("paper", "urban")},
    "fair bound": {name: relief.fair_bound(name) for name in relief.BOUNDED},
    **surface(),
}
(folder / "surface.json").write_text(json.dumps(facts, indent=1) + "\n")
