import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.delivery.bulletin import Bulletin, Office
from tests.delivery.servers import Certificate, Mailbox, Receiver
from workflow.rulebook import RULEBOOKS
from workflow.store import Store


@pytest.fixture(autouse=True)
def _bulletin():
    with RULEBOOKS.using("bulletin", Bulletin()):
        yield


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@pytest.fixture
def office(location):
    with Store(location) as store:
        yield Office(store)


@pytest.fixture
def small_office(tmp_path):
    """On SQLite alone, for what has nothing to do with the database."""
    with Store(tmp_path / "priceclock.db") as store:
        yield Office(store)


@pytest.fixture
def receiver():
    server = Receiver().start()
    yield server
    server.stop()


@pytest.fixture
def other_receiver():
    server = Receiver().start()
    yield server
    server.stop()


@pytest.fixture
def background():
    with ThreadPoolExecutor(4) as threads:
        yield threads.submit


@pytest.fixture(scope="session")
def certificate(tmp_path_factory):
    return Certificate(tmp_path_factory.mktemp("tls"))


@pytest.fixture
def mailbox(request, certificate):
    box = Mailbox(getattr(request, "param", "none"), certificate)
    box.controller.start()
    yield box
    box.controller.stop()
