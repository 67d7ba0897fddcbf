"""Sharing deliveries between processes. Every transaction here is short, and none spans a send.

A pending delivery may be waiting: leased to a process that is sending it, or backing off after a
failure. During a lease or an outage its whole channel waits, which keeps the channel in order.
After a failure of one message others may pass it, unless that could leave the wrong price standing.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, Update, bindparam, exists, select

from workflow.clock import Clock
from workflow.delivery.messages import Result
from workflow.delivery.reminders import is_still_owed
from workflow.delivery.settings import DeliverySettings
from workflow.delivery.tables import (
    ATTEMPTS,
    CANCELLED,
    DELIVERED,
    DELIVERIES,
    OWED,
    PENDING,
    REFUSED,
)
from workflow.escaping import visible
from workflow.store.database import Database
from workflow.store.records import CORRECTION_KEY, to_micros
from workflow.store.tables import RECORDS

# Machines' clocks may differ by this much. A wait that starts further ahead than that was set
# before the clock went back, and is void: it could otherwise last as long as the jump.
_SKEW_MICROS = 30_000_000
_LONGEST_RETRY_AFTER_SECONDS = 3600
_MOST_DOUBLINGS = 40


def _would_overtake() -> ColumnElement[bool]:
    """Whether a delivery must stay behind a pending one of the same subject and channel."""
    own, earlier, ahead = RECORDS.alias(), RECORDS.alias(), DELIVERIES.alias()
    has_prices = earlier.c.body.contains('"price_status":"', autoescape=True)
    return (
        exists()
        .where(
            own.c.id == DELIVERIES.c.notice_id,
            earlier.c.rulebook == own.c.rulebook,
            earlier.c.subject == own.c.subject,
            earlier.c.id < own.c.id,
            ahead.c.notice_id == earlier.c.id,
            ahead.c.channel == DELIVERIES.c.channel,
            # Its state is hidden from the index, which would be searched through a whole backlog.
            ahead.c.state + "" == PENDING,
            # One full mailbox must not keep final prices from the addresses that work.
            ahead.c.reached == "",
            has_prices | (earlier.c.key == CORRECTION_KEY) | (own.c.key == CORRECTION_KEY),
        )
        .correlate(DELIVERIES)
    )


_IS_PENDING = DELIVERIES.c.state == PENDING
_IS_WAITING = (DELIVERIES.c.waits_from - _SKEW_MICROS <= bindparam("now")) & (
    DELIVERIES.c.waits_until > bindparam("now")
)
_HELD = (
    select(DELIVERIES.c.channel)
    .where(_IS_PENDING, DELIVERIES.c.holds_channel, _IS_WAITING)
    .correlate(None)
)
_IS_READY = _IS_PENDING & ~_IS_WAITING & DELIVERIES.c.channel.not_in(_HELD) & ~_would_overtake()
_READY_CHANNELS = select(DELIVERIES.c.channel).where(_IS_READY).distinct()
_NEXT = (
    select(DELIVERIES)
    .where(_IS_READY, DELIVERIES.c.channel == bindparam("name"))
    .where(DELIVERIES.c.id > bindparam("after"))
    .order_by(DELIVERIES.c.id)
    .limit(1)
)


@dataclass
class Lease:
    delivery_id: int
    attempt: int
    """The attempt's number. Once there is a later one, this lease has lapsed and sets no waits."""
    notice_id: int | None
    reminder_id: int | None
    reached: list[str]
    renewed_at: datetime


class Leases:
    def __init__(self, database: Database, clock: Clock, settings: DeliverySettings) -> None:
        self._database = database
        self._clock = clock
        self._settings = settings

    def ready_channels(self) -> set[str]:
        with self._database.reading() as connection:
            return set(connection.scalars(_READY_CHANNELS, {"now": to_micros(self._clock.now())}))

    def take(self, channel: str, after: int) -> Lease | None:
        """Lease the channel's oldest ready delivery whose id is above `after`."""
        with self._database.writing() as connection:
            now = self._clock.now()
            wanted = {"name": channel, "after": after, "now": to_micros(now)}
            while row := connection.execute(_NEXT, wanted).first():
                if row.reminder_id is None or is_still_owed(connection, row.reminder_id):
                    return self._begin(connection, row, now)
                connection.execute(
                    _pending(row.id).values(state=CANCELLED, closed_at=to_micros(now))
                )
        return None

    def _begin(self, connection: Connection, row: Any, now: datetime) -> Lease:
        attempt = row.attempts + 1
        wait = _wait(now, self._settings.lease_seconds)
        connection.execute(_pending(row.id).values(attempts=attempt, holds_channel=True, **wait))
        connection.execute(
            ATTEMPTS.insert().values(
                delivery_id=row.id, number=attempt, started_at=to_micros(now), delivered=False
            )
        )
        return Lease(row.id, attempt, row.notice_id, row.reminder_id, row.reached.split(), now)

    def keep(self, lease: Lease) -> None:
        """Renew the lease of a slow attempt, once a third of it has gone or the clock jumps."""
        seconds = self._settings.lease_seconds
        if abs(self._clock.now() - lease.renewed_at) < timedelta(seconds=seconds / 3):
            return
        with self._database.writing() as connection:
            lease.renewed_at = self._clock.now()
            # The attempt may have ended meanwhile, and its back-off must stand.
            if connection.scalar(select(ATTEMPTS.c.ended_at).where(*_attempt(lease))) is None:
                connection.execute(_still_leased(lease).values(_wait(lease.renewed_at, seconds)))

    def give_back(self, lease: Lease, result: Result) -> None:
        # An outcome that the database refused would stop all delivery.
        outcome = visible(result.outcome)
        with self._database.writing() as connection:
            now = self._clock.now()
            connection.execute(
                ATTEMPTS.update()
                .where(*_attempt(lease))
                .values(ended_at=to_micros(now), delivered=result.is_delivered, outcome=outcome)
            )
            if result.is_delivered:
                change = (
                    DELIVERIES.update()
                    .where(DELIVERIES.c.id == lease.delivery_id, DELIVERIES.c.state != DELIVERED)
                    .values(state=DELIVERED, closed_at=to_micros(now))
                )
            else:
                change = _still_leased(lease).values(
                    state=REFUSED if result.is_refused else PENDING,
                    holds_channel=result.is_outage,
                    reached=" ".join([*lease.reached, *result.reached]),
                    **_wait(now, self._back_off(lease.attempt, result)),
                )
            connection.execute(change)

    def _back_off(self, attempt: int, result: Result) -> float:
        doubled = self._settings.retry_seconds * 2.0 ** min(attempt - 1, _MOST_DOUBLINGS)
        return max(
            min(doubled, self._settings.longest_retry_seconds),
            min(result.retry_after, _LONGEST_RETRY_AFTER_SECONDS),
        )


def cancel(database: Database, channel: str, now: datetime, notice_id: int | None = None) -> int:
    """Give up what is pending or refused on a channel, and say how many deliveries that was."""
    change = _of_channel(channel, notice_id).where(DELIVERIES.c.state.in_(OWED))
    with database.writing() as connection:
        return connection.execute(change.values(state=CANCELLED, closed_at=to_micros(now))).rowcount


def resend(database: Database, channel: str, notice_id: int | None = None) -> int:
    """Queue again what a channel refused, and say how many deliveries that was."""
    change = _of_channel(channel, notice_id).where(DELIVERIES.c.state == REFUSED)
    with database.writing() as connection:
        return connection.execute(change.values(state=PENDING, waits_until=0)).rowcount


def _of_channel(channel: str, notice_id: int | None) -> Update:
    change = DELIVERIES.update().where(DELIVERIES.c.channel == channel)
    return change if notice_id is None else change.where(DELIVERIES.c.notice_id == notice_id)


def _wait(now: datetime, seconds: float) -> dict[str, int]:
    until = now + timedelta(seconds=seconds)
    return {"waits_from": to_micros(now), "waits_until": to_micros(until)}


def _pending(delivery_id: int) -> Update:
    return DELIVERIES.update().where(DELIVERIES.c.id == delivery_id, _IS_PENDING)


def _still_leased(lease: Lease) -> Update:
    return _pending(lease.delivery_id).where(DELIVERIES.c.attempts == lease.attempt)


def _attempt(lease: Lease) -> tuple[Any, Any]:
    return ATTEMPTS.c.delivery_id == lease.delivery_id, ATTEMPTS.c.number == lease.attempt
