"""Work on a local Dask cluster, one of whose workers dies in the middle of a piece."""

import os
import socket
from pathlib import Path

import pytest

from workflow.errors import BadInput
from workflow.workers import on_cluster, share_work

pytestmark = pytest.mark.slow

distributed = pytest.importorskip("distributed")

SPD_GRID = Path(__file__).parents[2] / "rules" / "nz_realtime" / "spd" / "demo_grid"


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as connected,
    ):
        yield connected


@pytest.fixture
def address(client, tmp_path):
    """The first worker to start on a piece of work dies."""
    died = str(tmp_path / "died")

    class Death(distributed.WorkerPlugin):
        def transition(self, key, start, finish, **_):
            if finish == "executing" and not Path(died).exists():
                Path(died).touch()
                os._exit(1)

    client.wait_for_workers(2)
    client.register_plugin(Death(), name="death")
    yield client.scheduler.address
    assert Path(died).exists()


def test_todays_prices_are_the_same(priceclock, address):
    command = ["realtime", "price", SPD_GRID / "dispatched", "--period", "35-36", "--json"]
    alone = priceclock(*command).json
    assert len(alone["intervals"]) >= 3
    assert priceclock(*command, "--cluster", address).json == alone


def test_recomputation_is_the_same(priceclock, address, demo_db):
    command = ["audit", "recompute", "--db", demo_db.name, "--json"]
    assert priceclock(*command, "--cluster", address).json == priceclock(*command).json


def test_a_backtest_is_the_same(priceclock, address, demo_db):
    command = ["backtest", "--set", "trigger_ratio=7", "--db", demo_db.name, "--json"]
    alone = priceclock(*command).json
    assert alone["subjects"] == 3
    assert alone["changed"]
    assert priceclock(*command, "--cluster", address).json == alone


def test_a_scheduler_that_does_not_answer_is_named():
    import dask

    with socket.socket() as unanswered, dask.config.set({"distributed.comm.timeouts.connect": 0.2}):
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        with on_cluster(address), pytest.raises(BadInput, match=f"no Dask .* at {address}"):
            list(share_work(abs, [1], 1))
