import gc
import json
import os
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import cli
from tests.support.desk import Desk
from tests.support.postgres import PostgresServer, find_binaries
from workflow.rulebook import RULEBOOKS
from workflow.store import Store
from workflow.warnings import collecting

ROOT = Path(__file__).parent.parent

# Seeded, and with no deadline: a test must not pass or fail by luck or by the machine's load.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Otherwise a seventh of the run goes on searching the imported modules for garbage."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session", autouse=True)
def _no_terminal_width():
    """Python's readline exports COLUMNS, which would make a child process wrap its output."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("COLUMNS", raising=False)
        yield


@pytest.fixture(scope="session")
def fixtures():
    return ROOT / "fixtures"


@pytest.fixture(scope="session")
def public_data():
    """Real market data, which has no licence to be copied into this repository."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data is not at ../shared/data")
    return folder


@pytest.fixture(scope="session")
def _postgres_server():
    pytest.importorskip("psycopg")
    if (binaries := find_binaries()) is None:
        pytest.skip("PostgreSQL is not installed")
    server = PostgresServer(binaries)
    yield server
    server.remove()


@pytest.fixture
def postgres(_postgres_server):
    yield _postgres_server
    _postgres_server.drop_databases()


@pytest.fixture(params=["sqlite", "postgresql"])
def location(request, tmp_path):
    """Where a new store can be made, on each database in turn."""
    if request.param == "sqlite":
        return str(tmp_path / "store.db")
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture(scope="session")
def _demo_original(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "demo.db"
    assert cli.main(["replay", str(RULEBOOKS["nz-electricity"].demo), "--db", str(path)]) == 0
    return path


@pytest.fixture
def demo_db(_demo_original, tmp_path):
    """A copy of the electricity demo's store that a test may change."""
    return Path(shutil.copy(_demo_original, tmp_path / "demo.db"))


@pytest.fixture
def desk():
    with Store() as store:
        yield Desk(store)


@pytest.fixture
def warned():
    """The warnings given so far in the test."""
    with collecting() as found:
        yield found


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def text(self):
        """Standard output on one line, however it was wrapped."""
        return " ".join(self.out.split())


@pytest.fixture
def priceclock(capsys, tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "400")
    for name in [name for name in os.environ if name.startswith("PRICECLOCK_")]:
        monkeypatch.delenv(name)

    def run(*arguments, status=0):
        capsys.readouterr()
        ran = Ran(cli.main([str(argument) for argument in arguments]), *capsys.readouterr())
        assert ran.status == status, ran.err or ran.out
        return ran

    return run
