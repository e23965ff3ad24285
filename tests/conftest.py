import pytest
from hypothesis import HealthCheck, settings

from tests.support.books import blank_workbook

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def workbook():
    return blank_workbook()
