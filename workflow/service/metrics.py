"""Prometheus metrics. They are read from the store at each scrape, so all processes agree."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from workflow.clock import Clock
from workflow.delivery import refused, undelivered
from workflow.errors import StoreUnavailable
from workflow.rulebook import RULEBOOKS
from workflow.service.health import Health, cause_of
from workflow.service.inboxes import Inboxes
from workflow.service.logs import log
from workflow.store import Store
from workflow.store.records import to_micros
from workflow.store.tables import RECORDS
from workflow.views import SubjectStatus, held_events, moments, open_subjects


class Metrics(Collector):
    def __init__(self, clock: Clock, health: Health, inbox: Inboxes | None) -> None:
        self._clock = clock
        self._health = health
        self._inbox = inbox
        self.store: Store | None = None
        """The service sets this once it has opened the store."""

    def collect(self) -> Iterator[GaugeMetricFamily]:
        of_store: list[GaugeMetricFamily] = []
        try:
            of_store += _of_store(self.store, self._clock.now()) if self.store else []
        except StoreUnavailable:
            of_store = []
        except Exception as error:
            of_store = []
            log(logging.ERROR, "metrics could not be read", error=cause_of(error))
        yield _gauge("healthy", "1 if /health has no problem.", not self._health.problems())
        yield _gauge("store_up", "1 if the store could be read.", bool(of_store))
        yield from of_store
        if self._inbox:
            waiting = self._inbox.backlog().waiting
            yield _gauge("inbox_waiting", "Whole items not yet recorded.", waiting)
            with suppress(OSError):
                yield _gauge("inbox_refused", "Items in refused/.", self._inbox.refused_count())


def _of_store(store: Store, now: datetime) -> Iterator[GaugeMetricFamily]:
    statuses = open_subjects(store)
    overdue = GaugeMetricFamily(
        "priceclock_overdue_duties",
        "Open duties past a time that a rule sets.",
        labels=["rulebook"],
    )
    for name in RULEBOOKS.names():
        own = (status for status in statuses if status.rulebook == name)
        overdue.add_metric([name], sum(_overdue_duties(status, now) for status in own))
    yield overdue
    cut_offs = [cut_off.at for status in statuses for cut_off in status.standing.cut_offs]
    yield _gauge(
        "next_cut_off_seconds",
        "Time to the earliest undecided cut-off. Negative if it has passed.",
        (min(cut_offs) - now).total_seconds() if cut_offs else float("inf"),
    )
    yield _gauge("undelivered_notices", "Notices still owed to a channel.", undelivered(store))
    yield _gauge("open_subjects", "Subjects that are not finished.", len(statuses))
    failing = sum(status.failure is not None for status in statuses)
    yield _gauge("failing_subjects", "Subjects whose latest attempt failed.", failing)
    yield _gauge("recent_warnings", "Warnings in the last 24 hours.", _recent_warnings(store, now))
    yield _gauge("refused_deliveries", "Deliveries that were refused for good.", refused(store))
    yield _gauge("held_events", "Events that wait for approve or void.", len(held_events(store)))


def _overdue_duties(status: SubjectStatus, now: datetime) -> int:
    judged_at = status.duty_time(now)
    return sum(duty.status(judged_at) == "overdue" and not duty.assumed for duty in status.owed)


def _recent_warnings(store: Store, now: datetime) -> int:
    """A day that went final on a slip is closed, so the open subjects would not show it."""
    recent = store.records(
        RECORDS.c.type.in_(["event", "decision", "action"]),
        RECORDS.c.at > to_micros(now - timedelta(days=1)),
    )
    return sum(moment.type == "warning" for moment in moments(recent))


def _gauge(name: str, description: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"priceclock_{name}", description, value=value)
