"""Imports point one way, as docs/architecture.md draws it."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

import hapuav_gym

ROOT = Path(__file__).parents[1]
LAYERS = [
    ["errors", "ids"],
    ["compiling", "seeds", "utils"],
    ["common", "kernels", "userdata"],
    ["scenario"],
    ["models"],
    ["drawing"],
    ["simulation"],
    ["parts"],
    ["actions", "rewards"],
    ["observations"],
    ["optimum", "rendering", "scoring"],
    ["envs"],
    ["policies"],
    ["reports"],
    ["evaluation"],
    ["planning"],
    ["cli"],
]
DOORS = "cli common compiling drawing envs evaluation policies rendering reports simulation"
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}


def imports(file):
    """The absolute name of everything that a file imports, wherever in it."""
    package = ".".join(file.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_a_layer_imports_only_those_below_it():
    upward = []
    for file in set((ROOT / "hapuav_gym").rglob("*.py")) - {ROOT / "hapuav_gym" / "__init__.py"}:
        own = file.relative_to(ROOT).parts[1].removesuffix(".py")
        used = {name.split(".")[1] for name in imports(file) if name.startswith("hapuav_gym.")}
        upward += [(own, other) for other in used - {own} if HEIGHT[other] >= HEIGHT[own]]
    assert upward == []


@pytest.mark.parametrize("folder", ["hapuav_gym", "agents", "baselines"])
def test_nothing_imports_the_agents_or_the_baselines_by_name(folder):
    used = {name.split(".")[0] for file in (ROOT / folder).rglob("*.py") for name in imports(file)}
    assert "numpy" in used
    assert not used & ({"hapuav_agents", "hapuav_baselines", "agents", "baselines"} - {folder})


@pytest.mark.parametrize("folder", ["agents", "baselines"])
def test_other_packages_import_only_the_modules_that_the_manual_names(folder):
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    doors = {f"hapuav_gym.{door}" for door in DOORS.split()}
    names = {name for file in (ROOT / folder).rglob("*.py") for name in imports(file)}
    ours = {name for name in names if name.startswith("hapuav_gym.")}
    assert len(ours) > 20
    for name in ours - doors:
        module, member = name.rsplit(".", 1)
        assert module in doors or member in hapuav_gym.__all__, name
    assert [door for door in doors if f"`{door}`" not in page] == []


def test_every_public_name_loads_and_is_in_the_manual():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    for name in hapuav_gym.__all__:
        assert getattr(hapuav_gym, name) is not None
        assert f"`{name}`" in page
