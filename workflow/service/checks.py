"""Health checks on things that only a person can put right: the clock, and what is on record."""

import os
import time
from datetime import datetime, timedelta

from workflow.future_records import future_records
from workflow.rulebook.installed import zone_of
from workflow.service.health import Health
from workflow.service.steady_clock import SteadyClock
from workflow.settings import Settings
from workflow.store import Store
from workflow.views import Held, held_events
from workflow.wording import counted, local_time

_TIME_TO_ACT = timedelta(hours=1)


class Checks:
    def __init__(self, store: Store, clock: SteadyClock, settings: Settings, health: Health):
        self._store = store
        self._clock = clock
        self._tolerance_seconds = settings.clock_tolerance_seconds
        self._health = health
        self._poll_seconds = settings.poll_seconds
        self._next_look = 0.0

    def is_clock_steady(self) -> bool:
        jump = self._clock.jump()
        self._health.report("clock", _jumped(jump) if jump else None)
        return jump is None

    def look_at_store(self) -> None:
        """Check for future records and pressing holds. Once a poll is enough, even in a backlog."""
        if time.monotonic() < self._next_look:
            return
        self._next_look = time.monotonic() + self._poll_seconds
        now = self._clock.now()
        self._health.report("records", future_records(self._store, now, self._tolerance_seconds))
        pressing = [each for each in held_events(self._store) if _is_pressing(each, now)]
        self._health.report("holds", "; ".join(map(_holds_up, pressing)))


def _is_pressing(held: Held, now: datetime) -> bool:
    return held.due is not None and now >= held.due - _TIME_TO_ACT


def _holds_up(held: Held) -> str:
    assert held.due is not None
    return (
        f"event {held.event_id} of {held.rulebook} {held.subject} waits for approve or void, and "
        f"a notice behind it is due by {local_time(held.due, zone_of(held.rulebook))}"
    )


def _jumped(jump: timedelta) -> str:
    # The figure is rounded, so that the same fault is not logged at every look.
    minutes = round(abs(jump) / timedelta(minutes=1))
    units = (("day", 24 * 60), ("hour", 60), ("minute", 1))
    unit, size = next((each for each in units if minutes >= each[1]), units[-1])
    return (
        f"it has jumped {'forward' if jump > timedelta() else 'back'} by about "
        f"{counted(max(round(minutes / size), 1), unit)}, so nothing is being decided. Set it "
        f"right, or confirm that it is right with: kill -USR1 {os.getpid()}"
    )
