import pytest

from tests.nz_realtime.clearing import ClearingManager, rows
from workflow.store import Store


@pytest.fixture
def idle():
    """Nothing has been received, and Friday has just begun."""
    with Store() as store:
        yield ClearingManager(store)


@pytest.fixture
def manager(idle):
    """It is 17:50, and period 36 has two dispatch prices at OTA2201."""
    idle.wait("17:50")
    idle.give("dispatch_prices", rows=rows(("17:30", "90"), ("17:50", "300")))
    return idle
