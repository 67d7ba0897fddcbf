"""Health checks on things that only a person can put right: the clock, and what is on record."""

import os
from datetime import timedelta

from workflow.future_records import future_records
from workflow.service.health import Health
from workflow.service.steady_clock import SteadyClock
from workflow.settings import Settings
from workflow.store import Store
from workflow.wording import counted


class Checks:
    def __init__(self, store: Store, clock: SteadyClock, settings: Settings, health: Health):
        self._store = store
        self._clock = clock
        self._tolerance_seconds = settings.clock_tolerance_seconds
        self._health = health

    def is_clock_steady(self) -> bool:
        jump = self._clock.jump()
        self._health.report("clock", _jumped(jump) if jump else None)
        return jump is None

    def look_at_store(self) -> None:
        now = self._clock.now()
        self._health.report("records", future_records(self._store, now, self._tolerance_seconds))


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
