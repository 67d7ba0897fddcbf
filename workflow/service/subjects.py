"""Subjects' due decisions, each in a thread of its own, with back-off for those that fail."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import NamedTuple

from sqlalchemy import select

from workflow.clock import Clock
from workflow.engine import Engine, Outcome
from workflow.errors import StoreUnavailable
from workflow.service.health import Health, cause_of, traceback_of
from workflow.service.plugin_pool import Interrupted, PluginPool
from workflow.store import Store
from workflow.store.records import from_micros
from workflow.store.store import SubjectKey
from workflow.store.tables import SUBJECTS

_FIRST_RETRY_SECONDS = 1
_LONGEST_RETRY_SECONDS = 120

_WAKES = (
    select(SUBJECTS.c.rulebook, SUBJECTS.c.subject, SUBJECTS.c.wake_at, SUBJECTS.c.decision_id)
    .where(SUBJECTS.c.wake_at.is_not(None))
    .order_by(SUBJECTS.c.wake_at, SUBJECTS.c.rulebook, SUBJECTS.c.subject)
)


class Wake(NamedTuple):
    """When a subject next needs the engine. Any decision about it, by anyone, makes a new one."""

    key: SubjectKey
    at: datetime
    decision_id: int | None

    @property
    def name(self) -> str:
        return " ".join(self.key)


@dataclass(frozen=True)
class _Retry:
    attempts: int
    not_before: float


def retry_seconds(attempts: int) -> float:
    """
    >>> [retry_seconds(attempts) for attempts in (1, 2, 3, 8, 5000)]
    [1, 2, 4, 120, 120]
    """
    return min(_FIRST_RETRY_SECONDS << (attempts - 1), _LONGEST_RETRY_SECONDS)


class Subjects:
    """Only one thread may use this. Others call `on_done` when there is something to collect."""

    def __init__(
        self,
        store: Store,
        clock: Clock,
        plugins: PluginPool,
        health: Health,
        on_done: Callable[[], None],
    ) -> None:
        self._store = store
        self._clock = clock
        self._plugins = plugins
        self._health = health
        self._on_done = on_done
        self._running: dict[Wake, Future[Outcome]] = {}
        self._retries: dict[Wake, _Retry] = {}
        self._current: frozenset[Wake] = frozenset()

    def wakes(self) -> list[Wake]:
        """The wakes of subjects that are neither being decided nor backing off, soonest first."""
        with self._store.database.reading() as connection:
            wakes = [
                Wake((row.rulebook, row.subject), from_micros(row.wake_at), row.decision_id)
                for row in connection.execute(_WAKES)
            ]
        self._current = frozenset(wakes)
        for overtaken in self._retries.keys() - self._current:
            del self._retries[overtaken]
            self._health.recover(overtaken.name)
        running = {wake.key for wake in self._running}
        resting = {
            wake for wake, retry in self._retries.items() if time.monotonic() < retry.not_before
        }
        return [wake for wake in wakes if wake.key not in running and wake not in resting]

    def is_held_up(self, key: SubjectKey) -> bool:
        return any(wake.key == key for wake in (*self._running, *self._retries))

    def decide(self, wake: Wake, turn_seconds: float) -> None:
        """Decide a subject in a thread of its own.

        Waiting up to `turn_seconds` for it keeps subjects in order. A retry is not waited for.
        """
        future = self._running[wake] = Future()
        # A plug-in is not left to hang once its event is withdrawn, or decided by another process.
        run = partial(self._plugins.run, is_unwanted=lambda: wake not in self._current)
        engine = Engine(self._store, self._clock, run, is_busy=self.is_held_up)

        def advance() -> None:
            try:
                future.set_result(engine.advance(*wake.key, until=wake.at))
            except Interrupted:
                future.set_result(Outcome())
            except Exception as error:
                future.set_exception(error)
            self._on_done()

        threading.Thread(target=advance, name=wake.name, daemon=True).start()
        wait([future], timeout=0 if wake in self._retries else turn_seconds)

    def collect(self, report: Callable[[Outcome], None]) -> None:
        """Take in what has finished. Raises `StoreUnavailable`, which is no subject's fault."""
        for wake in [wake for wake, future in self._running.items() if future.done()]:
            try:
                outcome = self._running.pop(wake).result()
            except StoreUnavailable as error:
                if not error.__cause__:  # The database answers, but this subject's data is lost.
                    self._fail(wake, str(error))
                    continue
                raise
            except Exception as error:
                self._fail(wake, cause_of(error), **traceback_of(error))
                continue
            report(outcome)
            if outcome.failures:
                self._fail(wake, outcome.failures[0].error)
            elif not outcome.records:
                self._back_off(wake)

    def wait_for_all(self, seconds: float) -> None:
        wait(self._running.values(), timeout=seconds)

    def _fail(self, wake: Wake, cause: str, **fields: object) -> None:
        self._back_off(wake)
        self._health.fail(wake.name, cause, **fields)

    def _back_off(self, wake: Wake) -> None:
        attempts = self._retries[wake].attempts + 1 if wake in self._retries else 1
        self._retries[wake] = _Retry(attempts, time.monotonic() + retry_seconds(attempts))
