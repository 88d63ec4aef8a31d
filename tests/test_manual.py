"""The manual misses no public name. ``make docs`` checks its links."""

import re
from pathlib import Path

import hapuav_agents
import hapuav_baselines
import hapuav_gym

DOCS = Path(__file__).parents[1] / "docs"


def read(page):
    return (DOCS / page).read_text("utf-8")


def test_the_api_reference_has_every_public_name():
    documented = set(re.findall(r"(?m)^\.\. auto\w+:: ([\w.]+)", read("api.md")))
    packages = (hapuav_gym, hapuav_baselines, hapuav_agents)
    public = {f"{package.__name__}.{name}" for package in packages for name in package.__all__}
    promises = read("architecture.md").partition("## What stays stable")[2].partition("\n## ")[0]
    public |= set(re.findall(r"`(hapuav_\w+\.[\w.]+)`", promises))
    assert "hapuav_gym.policies.Planner" in public
    assert public - documented == set()


def test_links_to_equations_name_the_section_that_has_them():
    sections = {}
    for section in re.split(r"(?m)^#+ ", read("models.md")):
        anchor = section.partition("\n")[0].lower().replace("'", "").replace(" ", "-")
        sections |= dict.fromkeys(re.findall(r"\\qquad \((\d+)\)", section), anchor)
    assert list(sections) == [str(number + 1) for number in range(len(sections))]

    pages = "".join(read(page) for page in DOCS.glob("*.md"))
    links = re.findall(r"\[Eq\. \((\d+)\)\]\(models\.md#([\w-]+)\)", pages)
    assert links
    assert [(number, anchor) for number, anchor in links if sections[number] != anchor] == []
