"""The store and the clock for a command that records: live, practice, or a dry run."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from workflow.calendars import parse_instant
from workflow.clock import Clock, FrozenClock, SystemClock
from workflow.console.options import Recording
from workflow.engine import Engine
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS
from workflow.store import Store
from workflow.store.backup import copy_store
from workflow.store.database import Database
from workflow.views import present
from workflow.wording import local_time


@contextmanager
def open_engine(recording: Recording, rulebook: str | None) -> Iterator[Engine]:
    """`rulebook` gives the time zone of an --at that has no offset."""
    with ExitStack() as stack:
        location = recording.db
        if recording.dry_run:
            location = str(Path(stack.enter_context(TemporaryDirectory())) / "dry-run.db")
            if (path := Database(recording.db).path) is None or path.exists():
                copy_store(recording.db, location)
        store = stack.enter_context(Store(location))
        yield Engine(store, _clock(store, recording.at, rulebook))


def _clock(store: Store, at: str | None, rulebook: str | None) -> Clock:
    if at is None:
        return SystemClock()
    store.require_mode("replay")
    names = [rulebook] if rulebook else [name for name, _ in store.open_subjects()]
    zone = RULEBOOKS[names[0]].zone if names else next(iter(RULEBOOKS)).zone
    instant = parse_instant(at, zone)
    reached = present(store, FrozenClock(datetime.min.replace(tzinfo=UTC)))
    if instant < reached:
        raise BadInput(f"time never goes back: this store has reached {local_time(reached, zone)}")
    return FrozenClock(instant)
