import shutil
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from tests.audit.memos import Clerk, Memos
from tests.audit.tampering import Administrator
from tests.support.desk import CLEAN, INFEASIBLE, Desk, demand
from workflow.audit.verification import verify
from workflow.plugins import PLUGINS, Plugin
from workflow.rulebook import RULEBOOKS
from workflow.store import Store


@pytest.fixture(scope="session")
def _week_original(tmp_path_factory):
    """Every type of record: a clean day, a provisional one, a late one, and one that is stuck."""
    path = tmp_path_factory.mktemp("week") / "week.db"
    with Store(path) as store:
        desk = Desk(store)
        desk.give_input(CLEAN)
        desk.give_input(INFEASIBLE, "2006-07-12 07:15", "2006-07-11")
        mended = {"by": "grid_owner", "rows": demand(CLEAN)}
        desk.give("2006-07-12 15:00", "revised_data", "2006-07-11", **mended)
        desk.give_input(CLEAN, "2006-07-13 13:00", "2006-07-12")
        desk.give("2006-07-17 06:00", "opened", "2006-07-16")
        change = {"parameter": "trigger_ratio", "value": "6", "since": "2007-01-01"}
        desk.give("2006-07-17 06:30", "parameter_change", **change, source="Ō", consultation="c")
        with PLUGINS.using("nodal-prices", Plugin("1", lambda request: 1 / 0)):
            assert desk.give_input(CLEAN, "2006-07-17 07:00", "2006-07-16").failures
    return path


@pytest.fixture
def week_db(_week_original, tmp_path):
    return Path(shutil.copy(_week_original, tmp_path / "week.db"))


@pytest.fixture
def week_admin(week_db):
    with closing(Administrator(week_db)) as administrator:
        yield administrator


@pytest.fixture
def store(location):
    with Store(location) as opened:
        yield opened


@pytest.fixture
def admin(store, location, week_admin):
    """The administrator of `store`, which now holds the week, on each database in turn."""
    with closing(Administrator(location)) as administrator:
        administrator.write(week_admin.read())
        yield administrator


@pytest.fixture
def memos():
    with RULEBOOKS.using("memos", book := Memos()):
        yield book


@pytest.fixture
def clerk(store, memos):
    return Clerk(store)


@pytest.fixture(scope="session")
def key():
    return Ed25519PrivateKey.from_private_bytes(bytes(range(32)))


@pytest.fixture
def checkpoint(store, admin, key):
    return verify(store).checkpoint(key, datetime(2006, 7, 17, tzinfo=UTC))
