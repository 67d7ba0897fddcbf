"""A part of the service: a thread that does its work again and again."""

import threading
from collections.abc import Callable

from workflow.service.health import Health


class Rounds:
    """Rests between rounds until it is woken, or for `rest_seconds`, whichever is sooner.

    The rest is by the monotonic clock, so a jump of the system's clock cannot stretch it.
    """

    def __init__(self, part: str, rest_seconds: float, health: Health, stop: threading.Event):
        self._part = part
        self._rest_seconds = rest_seconds
        self._health = health
        self._stop = stop
        self._woken = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self, work: Callable[[], bool | None]) -> None:
        """`work` returns True if there is more to do at once."""
        self._thread = threading.Thread(target=self._run, args=[work], name=self._part, daemon=True)
        self._thread.start()

    def wake(self) -> None:
        self._woken.set()

    def join(self, seconds: float) -> bool:
        """Wait for the thread once the stop is set, and say whether it ended in time."""
        self.wake()
        if self._thread:
            self._thread.join(seconds)
        return not (self._thread and self._thread.is_alive())

    def _run(self, work: Callable[[], bool | None]) -> None:
        while True:
            self._woken.clear()
            if self._stop.is_set():
                return
            # After a fault, no wake cuts the rest short.
            rest: Callable[[float], bool] | None = self._stop.wait
            with self._health.watching(self._part):
                rest = None if work() else self._woken.wait
            if rest:
                rest(self._rest_seconds)
