"""The engine for a command that records: its store, its clock, and its plug-ins' time limit."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from zoneinfo import ZoneInfo

from sqlalchemy import select

from workflow.calendars import parse_instant
from workflow.clock import Clock, FrozenClock, SystemClock
from workflow.console.options import Recording
from workflow.console.stores import missing_file
from workflow.defaults import PLUGIN_LIMIT_SECONDS
from workflow.engine import Engine
from workflow.errors import BadInput
from workflow.future_records import latest_instant
from workflow.plugins import PluginRunner, run_here
from workflow.rulebook import RULEBOOKS
from workflow.service.plugin_pool import PluginPool
from workflow.store import Store
from workflow.store.tables import SUBJECTS
from workflow.wording import local_time

_LIMIT_VARIABLE = "PRICECLOCK_PLUGIN_LIMIT_SECONDS"


@contextmanager
def open_engine(recording: Recording, rulebook: str | None) -> Iterator[Engine]:
    """`rulebook` gives the time zone of an --at that has no offset."""
    with _limited_plugins() as run_plugin, _open_store(recording) as store:
        clock = _clock(store, recording.at, rulebook)
        yield Engine(store, clock, run_plugin, dry_run=recording.dry_run)


def _open_store(recording: Recording) -> Store:
    if not recording.dry_run:
        return Store(recording.db)
    return Store() if missing_file(recording.db) else Store(recording.db, read_only=True)


@contextmanager
def _limited_plugins() -> Iterator[PluginRunner]:
    written = os.environ.get(_LIMIT_VARIABLE)
    try:
        seconds = float(written or PLUGIN_LIMIT_SECONDS)
    except ValueError:
        seconds = 0
    if not seconds > 0:
        raise BadInput(f"{_LIMIT_VARIABLE} must be a number of seconds above 0, not {written!r}")
    if not hasattr(os, "fork"):
        yield run_here
        return
    with closing(PluginPool(seconds, forks=True)) as pool:
        yield pool.run


def _clock(store: Store, at: str | None, rulebook: str | None) -> Clock:
    mode = identity.mode if (identity := store.identity()) else None
    if at is None:
        if mode == "replay":
            raise BadInput(
                f"{store.database} is a practice store, and the real clock never writes to "
                "one. Give the time with --at to go on practising. For real work, name a new "
                "store with --db or PRICECLOCK_DB"
            )
        return SystemClock()
    if mode == "live":
        raise BadInput(
            f"{store.database} is a live store, and --at works only on a practice store. Name a "
            "new one with --db, or copy this one with: priceclock backup COPY --practice"
        )
    zones = [RULEBOOKS[rulebook].zone] if rulebook else _zones_in(store)
    instant = _one_instant(at, zones)
    if (reached := latest_instant(store)) and instant < reached:
        raise BadInput(
            f"time never goes back: {store.database} has reached {local_time(reached, zones[0])}"
        )
    return FrozenClock(instant)


def _zones_in(store: Store) -> list[ZoneInfo]:
    with store.database.reading() as connection:
        names = set(connection.scalars(select(SUBJECTS.c.rulebook).distinct()))
    installed = RULEBOOKS.names()
    return [RULEBOOKS[name].zone for name in sorted(names & {*installed}) or installed[:1]]


def _one_instant(written: str, zones: list[ZoneInfo]) -> datetime:
    instant, *others = {parse_instant(written, zone) for zone in zones}
    if others:
        raise BadInput(
            "this store's markets are in different time zones: give --at an offset, "
            "as '2006-07-11 07:15+12:00'"
        )
    return instant
