"""Noticing that the machine's clock has jumped, by holding it against the monotonic clock."""

import threading
import time
from collections.abc import Callable
from datetime import datetime, timedelta

from workflow.clock import Clock


def _seconds_running() -> float:
    """Where it can, this counts time spent suspended, so that waking up is no jump."""
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))


class SteadyClock:
    """Follows a clock, but not across a jump: it then counts on from the last good reading.

    So a decision that is under way, and an item that comes meanwhile, still get the right time.
    """

    is_frozen = False

    def __init__(
        self,
        clock: Clock,
        tolerance_seconds: float,
        monotonic: Callable[[], float] = _seconds_running,
    ) -> None:
        self._clock = clock
        self._tolerance_seconds = tolerance_seconds
        self._monotonic = monotonic
        self._lock = threading.Lock()
        self.confirm()

    def now(self) -> datetime:
        return self._read()[0]

    def jump(self) -> timedelta | None:
        """How far ahead the machine's clock is, or None while it can be trusted."""
        return self._read()[1]

    def confirm(self) -> None:
        """Take the machine's clock as right."""
        with self._lock:
            self._trusted = self._clock.now(), self._monotonic()

    def _read(self) -> tuple[datetime, timedelta | None]:
        with self._lock:
            shown, seconds = self._clock.now(), self._monotonic()
            then, seconds_then = self._trusted
            expected = then + timedelta(seconds=seconds - seconds_then)
            if abs((shown - expected).total_seconds()) > self._tolerance_seconds:
                return expected, shown - expected
            self._trusted = shown, seconds
            return shown, None
