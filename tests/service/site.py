"""An installation for a test: a store, an inbox, a clock, and real service processes."""

import json
import multiprocessing
import os
import shutil
import threading
import time
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener
from zoneinfo import ZoneInfo

import yaml

from tests.service import served
from workflow.delivery import undelivered
from workflow.engine import Engine, take_in
from workflow.errors import StoreUnavailable
from workflow.store import Store
from workflow.store.tables import RECORDS

ZONE = ZoneInfo("Pacific/Auckland")
RULEBOOK = "nz-electricity"
FIXTURES = Path(__file__).parents[2] / "fixtures" / RULEBOOK
RING = FIXTURES / "ring"

# Forked from a process that has done the imports, so that a restart costs little.
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(
    ["pytest", served.__name__, "rules.nz_electricity.rulebook", "alembic.command", "psycopg"]
)
_BRISK = {"poll_seconds": 0.05, "settle_seconds": 0, "turn_seconds": 100, "log_level": "debug"}
# Tests skip ahead by setting the clock, which the service would otherwise take for a fault.
_BRISK["clock_tolerance_seconds"] = 1e10
_BRISK_DELIVERY = {"lease_seconds": 1, "retry_seconds": 0.05, "longest_retry_seconds": 0.2}


def nz(text):
    instant = datetime.fromisoformat(text)
    return instant if instant.tzinfo else instant.replace(tzinfo=ZONE)


def wait_for(condition, seconds=120):
    limit = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < limit, "it did not happen in time"
        time.sleep(0.02)
    return result


def get(port, path):
    """The status and the text, or None while nothing listens."""
    try:
        with build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}{path}") as answer:
            return answer.status, answer.read().decode()
    except HTTPError as answer:
        with answer:
            return answer.code, answer.read().decode()
    except OSError:
        return None


class Service:
    def __init__(self, *arguments):
        reading, writing = _PROCESSES.Pipe(duplex=False)
        self.lines = []
        self.process = _PROCESSES.Process(target=served.serve, args=[*arguments, writing])
        self.process.start()
        writing.close()
        self._reader = threading.Thread(target=self._read, args=[reading], daemon=True)
        self._reader.start()

    def _read(self, pipe):
        with pipe, os.fdopen(pipe.fileno(), closefd=False) as lines:
            for line in lines:
                self.lines.append(line)

    def logged(self, message, **fields):
        entries = (json.loads(line) for line in list(self.lines) if line.startswith("{"))
        wanted = {"message": message, **fields}.items()
        return [entry for entry in entries if wanted <= entry.items()]

    def wait_for_log(self, message, **fields):
        def found():
            assert self.process.is_alive(), "".join(self.lines)
            return self.logged(message, **fields)

        return wait_for(found)[0]

    def kill(self):
        self.process.kill()
        self.process.join()

    def stop(self):
        self.process.terminate()
        self.process.join(120)
        self._reader.join(120)
        assert self.process.exitcode == 0, "".join(self.lines)


class Site:
    """`data` holds what the service writes: the inbox, the notices, and any SQLite store."""

    def __init__(self, folder, location=None, data=None):
        folder.mkdir(exist_ok=True)
        self.folder = folder
        self.inbox = (data or folder) / "inbox"
        self.delivered_to = (data or folder) / "notices"
        self.location = str(location or (data or folder) / "priceclock.db")
        self.clock = served.ShiftedClock(folder / "clock")
        self.package = None
        self.services = []
        self._drops = count(1)
        self.store = Store(self.location)
        self.inbox.mkdir()
        self.set_time("2006-07-11 06:00")

    def close(self):
        for number, service in enumerate(self.services):
            service.kill()
            print(f"Service {number}:", "".join(service.lines[-15:]), sep="\n")
        self.store.close()

    def set_time(self, instant):
        self.clock.set(nz(instant) if isinstance(instant, str) else instant)

    def launch(self, *, clock=None, variables=(), delivery=(), **options):
        folders = {"folders": {"notices": {"path": self.delivered_to}}}
        options = {
            "db": self.location,
            "inbox": self.inbox,
            "rulebooks_to_open": [RULEBOOK],
            "delivery": _BRISK_DELIVERY | folders | dict(delivery),
            **_BRISK,
            **options,
        }
        service = Service(clock or self.clock, self.folder, self.package, options, dict(variables))
        self.services.append(service)
        return service

    def start(self, **options):
        (service := self.launch(**options)).wait_for_log("started")
        return service

    def drop(self, subject, *events, inbox=None):
        """Put an event file in the inbox as a careful sender does: whole, by renaming it."""
        inbox = inbox or self.inbox
        name = f"item-{next(self._drops):04}"  # The trail records it, and runs are compared.
        (draft := inbox / f".{name}").mkdir()
        if any("case" in event for event in events):
            shutil.copytree(RING, draft / "ring")
        document = {"rulebook": RULEBOOK, "subject": subject, "events": list(events)}
        (draft / "events.yaml").write_text(yaml.safe_dump(document))
        draft.rename(inbox / name)

    def drop_case(self, name):
        shutil.copytree(RING, self.inbox / f".{name}").rename(self.inbox / name)

    def submit(self, subject, event, **fields):
        """As another process does, with the service none the wiser."""
        submission = take_in(RULEBOOK, subject, event, fields, folder=FIXTURES)
        Engine(self.store, self.clock).submit([submission], decides=False)

    def shelved(self, shelf):
        return sorted(path.name for path in (self.inbox / shelf).glob("*/*"))

    def reasons(self):
        return [path.read_text() for path in sorted(self.inbox.glob("refused/*.reason.txt"))]

    def is_inbox_empty(self, inbox=None):
        inbox = inbox or self.inbox
        if any(path.name not in ("taken", "refused") for path in inbox.glob("[!.]*")):
            return False
        return not any(inbox.glob(".taking/*"))

    def has_decided_all(self):
        with suppress(StoreUnavailable):
            return self.is_inbox_empty() and not self.store.due_subjects(self.clock.now())
        return False

    def is_at_rest(self):
        with suppress(StoreUnavailable):
            return self.has_decided_all() and not undelivered(self.store)
        return False

    def rest(self):
        wait_for(self.is_at_rest)

    def records(self, kind, subject=None):
        found = self.store.records(RECORDS.c.type == kind)
        return [record for record in found if subject in (None, record.subject)]

    def notices(self, subject=None):
        return [self.store.notice(record) for record in self.records("notice", subject)]

    def rules(self, subject=None):
        return [notice.rule for notice in self.notices(subject)]

    def opened(self):
        return [event.subject for event in self.records("event") if event.kind == "opened"]

    def delivered(self):
        return sorted(
            json.loads(each.read_text())["id"] for each in self.delivered_to.glob("*.json")
        )


def the_input(mw=200, period=36):
    """241 MW makes a spring washer."""
    rows = {"demand": [{"period": period, "node": "WKM", "mw": mw}]}
    return {"event": "input_information", "case": "ring", "rows": rows}


RELAXATION = {"event": "revised_data", "by": "system_operator", "relax": [36]}
METERING = {"event": "generator_metering"}


def statement(text="We will give the input soon."):
    return {"event": "statement", "by": "grid_owner", "rule": "3.3", "text": text}
