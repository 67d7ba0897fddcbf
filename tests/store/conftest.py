import pytest

from tests.delivery.bulletin import Bulletin
from workflow.rulebook import RULEBOOKS
from workflow.store import Store


@pytest.fixture
def store(location):
    with Store(location) as opened:
        yield opened


@pytest.fixture
def bulletin():
    with RULEBOOKS.using("bulletin", Bulletin()):
        yield
