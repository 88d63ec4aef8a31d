"""``python -m benchmarks [PART ...]``. Run it on an idle machine."""

import argparse
import os
import platform
from importlib.metadata import version

from .growth import growth, huge
from .phases import phases
from .places import city_solver, rays, traces
from .solvers import solvers
from .startup import startup
from .steps import against_mobile_env, against_pendulum, own_parts, under_patrol
from .training import ppo_share, sb3_adapter

PARTS = {
    "steps": against_pendulum,
    "patrol": under_patrol,
    "sb3": sb3_adapter,
    "ppo": ppo_share,
    "own-parts": own_parts,
    "mobile-env": against_mobile_env,
    "phases": phases,
    "growth": growth,
    "huge": huge,
    "startup": startup,
    "solvers": solvers,
    "city-solver": city_solver,
    "rays": rays,
    "traces": traces,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
chosen = parser.parse_args().parts or list(PARTS)
if unknown := set(chosen) - set(PARTS):
    parser.error(f"no part named {', '.join(sorted(unknown))}; choose from {', '.join(PARTS)}")

packages = ", ".join(f"{name} {version(name)}" for name in ("gymnasium", "numpy", "numba"))
print(
    f"{platform.machine()}, {os.cpu_count()} CPUs, Python {platform.python_version()}, {packages}"
)
for part in chosen:
    PARTS[part]()
