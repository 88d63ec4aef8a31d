"""A hint to install something works however hapuav-gym itself was installed."""

import importlib
import re
import shlex
import sys
import tomllib
from pathlib import Path

import pytest

from hapuav_gym.utils import extras

ROOT = Path(__file__).parents[1]
DECLARED = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PAGES = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]


@pytest.mark.parametrize("extra", ["gis", "dask", "pettingzoo"])
def test_hints_ask_for_what_the_extra_does(extra):
    requirements = DECLARED["optional-dependencies"][extra]
    assert list(getattr(extras, extra.upper())) == requirements
    in_the_manual = "pip install " + " ".join(f'"{each}"' for each in requirements)
    assert any(in_the_manual in page.read_text("utf-8") for page in PAGES)


@pytest.mark.skipif(sys.platform == "win32", reason="it reads the command as a POSIX shell does")
def test_a_shell_reads_the_command_as_this_python_and_whole_requirements(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/home/my work/bin/python")
    command = extras.install_command("dask[distributed]>=2025.1", "shapely>=2.1")
    words = shlex.shlex(command, posix=True, punctuation_chars=True)  # A bare > would split off.
    assert list(words) == [
        "/home/my work/bin/python",
        *("-m", "pip", "install"),
        *("dask[distributed]>=2025.1", "shapely>=2.1"),
    ]


def test_missing_pettingzoo_names_the_package(monkeypatch):
    monkeypatch.setitem(sys.modules, "pettingzoo", None)
    monkeypatch.delitem(sys.modules, "hapuav_gym.envs.parallel", raising=False)
    with pytest.raises(ImportError, match='-m pip install "pettingzoo>='):
        importlib.import_module("hapuav_gym.envs.parallel")


def test_no_page_installs_this_package_from_an_index():
    by_name = re.compile(r"pip install[^`\n]*[ '\"]hapuav[-_]gym(?![^`\n]*@)")
    assert by_name.search("pip install 'hapuav-gym[gis]'")
    assert [page.name for page in PAGES if by_name.search(page.read_text("utf-8"))] == []


def test_every_message_takes_its_command_from_the_one_helper():
    folders = ("hapuav_gym", "baselines", "agents", "benchmarks")
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.py")]
    writers = [file.name for file in files if "pip install" in file.read_text("utf-8")]
    assert writers == ["extras.py"]
