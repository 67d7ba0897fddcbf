"""Choosing what to do next: cut-offs and inbox items in order of time, then opening new days."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial

from sqlalchemy import exc

from workflow.engine import Engine, Outcome, Submission
from workflow.errors import StoreDamaged, StoreUnavailable
from workflow.service.alarm import Alarm
from workflow.service.checks import Checks
from workflow.service.health import Health, cause_of, traceback_of
from workflow.service.inbox import Backlog, Item
from workflow.service.inboxes import Inboxes
from workflow.service.logs import log
from workflow.service.opening import Routine
from workflow.service.outcomes import log_outcome, set_aside_events
from workflow.service.plugin_pool import Interrupted, PluginPool
from workflow.service.steady_clock import SteadyClock
from workflow.service.subjects import Subjects
from workflow.settings import Settings
from workflow.store import Store
from workflow.store.tables import RECORDS

LONGEST_WAIT_SECONDS = 300
_STUCK = "it is stuck, so cut-offs no longer wait for it"


def _is_outage(error: Exception) -> bool:
    """Whether waiting may help. A `StoreUnavailable` with no cause is not the database's."""
    if isinstance(error, StoreUnavailable):
        return error.__cause__ is not None and not isinstance(error, StoreDamaged)
    return isinstance(error, exc.OperationalError | exc.TimeoutError)


class InboxWait:
    """Keeps cut-offs back until the inbox is clear up to them, but not if it is stuck."""

    def __init__(self) -> None:
        self._at: datetime | None = None
        self._since = 0.0

    def has_run_out(self, clear_to: datetime, now: datetime) -> bool:
        if clear_to != self._at or clear_to >= now:
            self._at, self._since = clear_to, time.monotonic()
        return time.monotonic() - self._since > LONGEST_WAIT_SECONDS

    def restart(self) -> None:
        self._at = None


class Dispatcher:
    def __init__(
        self,
        store: Store,
        clock: SteadyClock,
        settings: Settings,
        *,
        inbox: Inboxes | None,
        plugins: PluginPool,
        alarm: Alarm,
        health: Health,
        wake_self: Callable[[], None],
        wake_delivery: Callable[[], None],
    ) -> None:
        store.require_mode("live")
        self._store = store
        self._clock = clock
        self._turn_seconds = settings.turn_seconds
        self._inbox = inbox
        self._plugins = plugins
        self._alarm = alarm
        self._health = health
        self._wake_delivery = wake_delivery
        self._subjects = Subjects(store, clock, plugins, health, wake_self)
        self._routines = [Routine(store, name, clock.now()) for name in settings.rulebooks_to_open]
        self._recorder = Engine(store, clock)
        self._wait = InboxWait()
        self._checks = Checks(store, clock, settings, health)

    def do_next(self) -> bool:
        """Do one piece of work. Returns False if there is none for now."""
        if not self._checks.is_clock_steady():
            self._wait.restart()
            return False
        self._checks.look_at_store()
        self._report(self._recorder.recover())
        now = self._clock.now()
        backlog = self._inbox.backlog() if self._inbox else Backlog(now)
        is_stuck = self._wait.has_run_out(backlog.clear_to, now)
        self._health.report("inbox backlog", _STUCK if is_stuck else None)
        until = now if is_stuck else min(now, backlog.clear_to)
        try:
            if self._decide_next(until, now):
                return True
        except StoreUnavailable:
            self._wait.restart()  # Nor could the inbox be cleared meanwhile.
            raise
        # An opening is stamped now, so it comes after the items, which were received earlier.
        if (is_stuck or not backlog.waiting) and self._open_next(until):
            return True
        if self._inbox and is_stuck:
            backlog = self._inbox.backlog(in_order=False)
        if backlog.next_item:
            self._take(backlog.next_item)
        return backlog.next_item is not None

    def finish(self, seconds: float) -> None:
        """Let decisions that are under way end."""
        self._subjects.wait_for_all(seconds)
        with suppress(StoreUnavailable):
            self._subjects.collect(self._report)

    def _decide_next(self, until: datetime, now: datetime) -> bool:
        self._subjects.collect(self._report)
        wakes = self._subjects.wakes()
        if later := next((wake.at for wake in wakes if wake.at > now), None):
            self._alarm.set(later)
        if not wakes or wakes[0].at > until:
            return False
        self._subjects.decide(wakes[0], self._turn_seconds)
        self._subjects.collect(self._report)
        return True

    def _open_next(self, until: datetime) -> bool:
        for routine in self._routines:
            with self._health.watching(f"opening {routine.rulebook}"):
                if opening := routine.next_opening(until):
                    self._report(self._submit([opening]))
                    return True
        return False

    def _take(self, item: Item) -> None:
        """Only an outage leaves the item to be tried again. Any other error refuses it."""
        inbox = item.inbox
        try:
            if self._is_on_record(item):
                inbox.finish(item.path, note="it was already on record")
                return
            outcome = self._submit(item.submissions, item.at)
        except Exception as error:
            if _is_outage(error):
                raise
            inbox.finish(item.path, cause_of(error), **traceback_of(error))
            return
        inbox.finish(item.path, **({"note": "; ".join(outcome.repeats)} if outcome.repeats else {}))
        self._report(outcome)

    def _is_on_record(self, item: Item) -> bool:
        """Whether the item was recorded before a crash, as any one of its keys shows.

        An event that said nothing new stored no key, and must not get a second try.
        """
        return bool(
            self._store.records(
                RECORDS.c.rulebook == item.submissions[0].intake.rulebook.name,
                RECORDS.c.subject.in_({each.intake.subject for each in item.submissions}),
                RECORDS.c.key.in_([each.key for each in item.submissions]),
            )
        )

    def _submit(self, submissions: Sequence[Submission], at: datetime | None = None) -> Outcome:
        """Decide them within one turn if that can be done, or else only record them."""
        turn_ends = time.monotonic() + self._turn_seconds
        run = partial(self._plugins.run, is_unwanted=lambda: time.monotonic() > turn_ends)
        engine = Engine(self._store, self._clock, run, is_busy=self._subjects.is_held_up)
        subjects = {each.subject_key for each in submissions}
        if not any(map(self._subjects.is_held_up, subjects)):
            with suppress(Interrupted):
                return engine.submit(submissions, received=at)
        return engine.submit(submissions, decides=False, received=at)

    def _report(self, outcome: Outcome) -> None:
        log_outcome(outcome)
        if any(record.type == "notice" for record in outcome.records):
            self._wake_delivery()
        for event, reason in set_aside_events(self._store, outcome):
            where = {"rulebook": event.rulebook, "subject": event.subject}
            log(logging.WARNING, "event set aside", **where, record=event.id, reason=reason)
            if self._inbox:
                self._inbox.refuse_taken(event.key, reason)
