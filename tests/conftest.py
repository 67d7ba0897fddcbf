import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import cli

ROOT = Path(__file__).parent.parent

# Seeded, and with no deadline: a test must not pass or fail by luck or by the machine's load.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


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
