"""The groups of settings are independent, and the manual's tables are made from them."""

import runpy
from collections import Counter
from pathlib import Path

import pytest

from hapuav_gym import Scenario
from hapuav_gym.models.channels import make_channel
from hapuav_gym.scenario.groups.base import Settings
from hapuav_gym.scenario.settings import GROUPS, _choices

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture(scope="module")
def tables():
    return runpy.run_path(str(DOCS / "tables.py"))


def test_every_setting_belongs_to_one_group_that_extends_only_the_base():
    assert {group.__bases__ for group in GROUPS} == {(Settings,)}
    assert [name for group in GROUPS for name in group.model_fields] == list(Scenario.model_fields)


def test_no_check_hides_another_of_the_same_name():
    names = Counter(name for owner in (Scenario, *GROUPS) for name in vars(owner))
    checks = Scenario.__pydantic_decorators__
    assert "_check_altitudes" in checks.model_validators
    for name in [*checks.model_validators, *checks.field_validators]:
        assert names[name] <= 1, name


def test_every_channel_that_the_settings_offer_has_a_model():
    assert len(_choices("channel")) >= 5
    for name in _choices("channel"):
        assert name in make_channel(Scenario(channel=name)).names


def test_every_setting_has_a_description():
    assert [name for name, field in Scenario.model_fields.items() if not field.description] == []


def test_the_manual_s_tables_are_up_to_date(tables):
    page = (DOCS / "scenarios.md").read_text("utf-8")
    assert page == tables["with_fresh_tables"](page), "run python docs/tables.py"


def test_a_stale_table_is_mended_and_the_rest_of_the_page_is_kept(tables):
    stale = f"Before.\n{tables['START']}\n| `n_uavs` | 4 | Old. |\n{tables['END']}\nAfter.\n"
    fresh = tables["with_fresh_tables"](stale)
    assert fresh.startswith("Before.\n")
    assert fresh.endswith("\nAfter.\n")
    assert "Old." not in fresh
    for row in ("`n_uavs` | 5 |", "`bandwidth_hz` | 10e6 |", "`hap_position_m` | (0, 0, 1500) |"):
        assert row in fresh
