"""Waking the service at a cut-off. The alarm holds no deadline: those are in the store."""

from collections.abc import Callable
from datetime import UTC, datetime

from apscheduler.schedulers.background import BackgroundScheduler


class Alarm:
    def __init__(self, ring: Callable[[], None]) -> None:
        self._ring = ring
        self._instant: datetime | None = None
        self._scheduler = BackgroundScheduler(timezone=UTC)
        self._scheduler.start()

    def set(self, instant: datetime) -> None:
        """Ring at this instant, in place of any other."""
        if instant != self._instant:
            self._instant = instant
            self._scheduler.add_job(
                self._ring,
                "date",
                run_date=instant,
                id="next cut-off",
                replace_existing=True,
                misfire_grace_time=None,  # By default, a job that is a second late is dropped.
            )

    def close(self) -> None:
        self._scheduler.remove_all_jobs()  # A job that rings during the shutdown raises.
        self._scheduler.shutdown()
