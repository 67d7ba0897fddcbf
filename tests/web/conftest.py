from contextlib import ExitStack
from datetime import timedelta

import pytest

from tests.support.desk import local
from workflow.clock import FrozenClock
from workflow.store import Store


@pytest.fixture
def console():
    """Opens a store's console in this process. `client.watch.check()` verifies its chain."""
    pytest.importorskip("fastapi", reason="the web extra is not installed")
    from fastapi.testclient import TestClient

    from workflow.web.access import Access
    from workflow.web.app import console_app
    from workflow.web.chain import ChainWatch
    from workflow.web.site import Site

    with ExitStack() as stack:

        def open_console(db, access=None, clock=None, raises=True, log=None, **evidence):
            store = stack.enter_context(Store(db, read_only=True))
            clock = clock or FrozenClock(local("2026-01-05 09:00"))
            watch = ChainWatch(store, clock, timedelta(minutes=10), **evidence)
            app = console_app(Site(store, clock, watch), access or Access(), log)
            client = TestClient(app, "http://localhost", raise_server_exceptions=raises)
            client.watch = watch
            return stack.enter_context(client)

        yield open_console


@pytest.fixture
def demo(console, demo_db):
    return console(demo_db)
