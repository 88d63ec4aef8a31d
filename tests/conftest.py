import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def without_figures(monkeypatch):
    """A comparison writes all but its figures, which take seconds."""
    monkeypatch.setattr("hapuav_gym.evaluation.files._figures", lambda record, summary: [])


@pytest.fixture(params=["HapUav-v0", "HapUavMobile-v0", "HapUavUrban-v0", "HapUavRelief-v0"])
def env_id(request):
    return request.param


@pytest.fixture(params=["HapUav-v0", "HapUavMobile-v0", "HapUavUrban-v0"])
def throughput_id(request):
    """The ids with five UAVs, the local view and the total throughput as the reward."""
    return request.param
