"""The optional packages, and the command that installs them."""

import os
import shlex
import sys

# As the extras of these names in pyproject.toml.
GIS = ("pyogrio>=0.10", "shapely>=2.1")
DASK = ("dask[distributed]>=2025.1",)
PETTINGZOO = ("pettingzoo>=1.25",)


def install_command(*requirements: str) -> str:
    """The shell command that installs these packages for the Python that is running.

    It names the packages themselves. An extra of hapuav-gym would be looked up in an index, which
    fails for somebody who installed from a clone, a wheel or a git URL.
    """
    python = sys.executable or "python"
    if os.name != "nt":
        python = shlex.quote(python)
    elif " " in python:
        python = f'"{python}"'
    packages = " ".join(f'"{requirement}"' for requirement in requirements)
    return f"{python} -m pip install {packages}"
