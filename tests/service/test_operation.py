"""The command, its log, its health and metrics, and delivery through it."""

import base64
import json
import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.service.site import RING, ZONE, get, the_input, wait_for
from tests.support.postgres import free_port
from workflow.delivery import undelivered

SECRET = "whsec_" + base64.b64encode(b"a key of twenty-four bytes").decode()


def metrics(port):
    families = text_string_to_metric_families(get(port, "/metrics")[1])
    return {
        " ".join([each.name.removeprefix("priceclock_"), *each.labels.values()]): each.value
        for family in families
        for each in family.samples
    }


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_the_command_runs_on_the_real_clock_logs_json_and_stops_cleanly(tmp_path, stop):
    (tmp_path / "store").mkdir()
    (tmp_path / "inbox").mkdir()
    (tmp_path / "settings.toml").write_text(
        'inbox = "inbox"\nsettle_seconds = 0\npoll_seconds = 0.1'
    )
    day = datetime.now(ZONE).date() - timedelta(days=2)
    trouble = {"event": "input_information", "rows": {"demand": [{"node": "WKM", "mw": 241}]}}
    (item := tmp_path / "inbox" / "late").mkdir()
    subprocess.run(["cp", "-R", RING, item / "ring"], check=True)
    (item / "events.yaml").write_text(
        json.dumps(
            {
                "rulebook": "nz-electricity",
                "subject": str(day),
                "events": [trouble | {"case": "ring"}],
            }
        )
    )
    others = {name: each for name, each in os.environ.items() if not name.startswith("PRICECLOCK_")}
    with subprocess.Popen(
        [sys.executable, "-m", "cli", "serve", "--config", "settings.toml"],
        cwd=tmp_path,
        env=others | {"PRICECLOCK_DB": "store/live.db", "PRICECLOCK_OUT": "elsewhere"},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as service:
        try:
            wait_for(lambda: any(tmp_path.glob("store/notices/*.json")) or service.poll())
            service.send_signal(stop)
            out, err = service.communicate(timeout=120)
        finally:
            service.kill()
    assert (service.returncode, out) == (0, ""), err
    log = [json.loads(line) for line in err.splitlines()]
    assert (log[0]["message"], log[-1]["message"]) == ("started", "stopped")
    published = next(entry for entry in log if entry["message"] == "notice published")
    assert (published["subject"], published["rule"]) == (str(day), "3.6")


def test_a_store_that_it_cannot_ever_use_is_refused(priceclock, tmp_path, demo_db):
    (tmp_path / "notes.txt").write_text("This is no database. " * 20)
    assert "not a database" in priceclock("serve", "--db", "notes.txt", status=2).err
    assert "is a practice store" in priceclock("serve", "--db", demo_db, status=2).err


def test_a_port_that_is_taken_is_refused(priceclock):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert (
            f"cannot listen on 127.0.0.1:{port}"
            in priceclock("serve", "--port", port, status=2).err
        )


def test_metrics_show_overdue_duties_the_next_cut_off_and_undelivered_notices(site):
    port = free_port()
    site.delivered_to.write_text("A file where the folder should be.")
    site.start(port=port)
    assert get(port, "/health") == (200, '{"healthy": true, "problems": {}}\n')
    assert get(port, "/other")[0] == 404
    assert metrics(port)["next_cut_off_seconds"] == float("inf")

    site.drop("2006-07-10", the_input(241))
    site.drop("2006-07-11", {"event": "opened"})
    site.drop("2006-07-09", {"event": "opened"})
    site.drop("no day", the_input())
    wait_for(site.has_decided_all)
    site.set_time("2006-07-11 08:00")
    now = metrics(port)
    # The 9th's metering, notice of it, and input. The 11th's are owed tomorrow.
    assert now["overdue_duties nz-electricity"] == 3
    # The 10th's cut-off is at 1000.
    assert 3600 < now["next_cut_off_seconds"] <= 7200
    assert (now["undelivered_notices"], now["inbox_refused"], now["open_subjects"]) == (1, 1, 3)
    site.delivered_to.unlink()
    wait_for(lambda: metrics(port)["undelivered_notices"] == 0)


def test_a_store_out_of_reach_shows_in_health_and_its_password_nowhere(site):
    pytest.importorskip("psycopg")
    port = free_port()
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"postgresql://me:hunter2@127.0.0.1:{closed.getsockname()[1]}/db?password=hunter3"
        service = site.launch(db=url, port=port)
        service.wait_for_log("fault", part="engine")
        status, text = get(port, "/health")
        assert (status, list(json.loads(text)["problems"])) == (503, ["engine"])
        assert (metrics(port)["store_up"], metrics(port)["healthy"]) == (0, 0)
        service.stop()
    assert "hunter" not in text + "".join(service.lines)


@contextmanager
def webhook(listener, answer):
    """Starts to listen on a socket that has refused connections so far."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            notice = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["data"]
            status = answer(notice["id"], self.headers["webhook-id"])
            if status:
                self.send_response(status)
                self.send_header("Retry-After", "0")
                self.end_headers()

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(listener.getsockname(), Handler, bind_and_activate=False)
    server.socket.close()
    server.socket = listener
    server.server_activate()
    threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
    try:
        yield
    finally:
        server.shutdown()


def test_a_webhook_that_is_down_then_slow_then_busy_gets_every_notice_and_holds_up_nothing(site):
    heard, taken, released = [], set(), threading.Event()

    def answer(notice, key):
        heard.append((notice, key))
        if not released.is_set():
            released.wait(120)
            return None
        if heard.count((notice, key)) < 3:
            return 429
        taken.add(notice)
        return 204

    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/hook/tokenintheurl"
        service = site.start(
            delivery={"webhooks": {"market": {"url": url, "timeout_seconds": 1}}},
            variables={"PRICECLOCK_DELIVERY__WEBHOOKS__MARKET__SECRET": SECRET},
        )
        site.drop("2006-07-10", the_input(241))
        service.wait_for_log("delivery failed", channel="market")
        with webhook(listener, answer):
            wait_for(lambda: heard)
            site.set_time("2006-07-11 10:00")
            wait_for(lambda: len(site.delivered()) == 4 and len(heard) > 1)
            # Nor may a back-off outlast a clock that goes back.
            site.set_time("2006-07-11 08:00")
            released.set()
            wait_for(lambda: not undelivered(site.store))
    service.stop()
    assert sorted(taken) == [notice.id for notice in site.notices()]
    assert len(set(heard)) == len({key for _, key in heard}) == 4
    stored = b"".join(file.read_bytes() for file in site.folder.glob("priceclock.db*"))
    for secret in ("tokenintheurl", SECRET.removeprefix("whsec_")):
        assert secret not in "".join(service.lines)
        assert secret.encode() not in stored
