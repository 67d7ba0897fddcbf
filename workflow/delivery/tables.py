"""Delivery's tables. They are working records, outside the chain.

Ids are given out under the writer lock, not by a sequence, so a copy of the rows is a whole copy.
"""

from typing import Any

from sqlalchemy import BigInteger, Connection, Index, Table, Text, UniqueConstraint, func, select
from sqlmodel import Field

from workflow.store.tables import Row

PENDING, DELIVERED, REFUSED, CANCELLED = "pending", "delivered", "refused", "cancelled"
OWED = (PENDING, REFUSED)
HOLD = "hold of event "
"""In a reminder of a held event, this and the event's id stand in place of a rule."""


def _id() -> Any:
    return Field(primary_key=True, sa_type=BigInteger, sa_column_kwargs={"autoincrement": False})


class ReminderRow(Row, table=True):
    """A reminder of a party's duties under one rule, `minutes` before they fall due."""

    __tablename__ = "reminders"
    __table_args__ = (UniqueConstraint("rulebook", "subject", "party", "rule", "due", "minutes"),)

    id: int = _id()
    rulebook: str = Field(sa_type=Text)
    subject: str = Field(sa_type=Text)
    party: str = Field(sa_type=Text)
    rule: str = Field(sa_type=Text)
    due: int = Field(sa_type=BigInteger)
    minutes: int
    what: str = Field(sa_type=Text)
    assumed: bool
    at: int = Field(sa_type=BigInteger)


class DeliveryRow(Row, table=True):
    """One notice, or one reminder, on its way through one channel."""

    __tablename__ = "deliveries"
    __table_args__ = (
        UniqueConstraint("notice_id", "channel"),
        Index("deliveries_by_state", "state", "channel", "id"),
    )

    id: int = _id()
    notice_id: int | None = Field(sa_type=BigInteger)
    reminder_id: int | None = Field(sa_type=BigInteger)
    channel: str = Field(sa_type=Text)
    state: str = Field(sa_type=Text)
    attempts: int
    # A lease or a back-off. Its start is kept so that a clock that was set back can be noticed.
    waits_from: int = Field(sa_type=BigInteger)
    waits_until: int = Field(sa_type=BigInteger)
    holds_channel: bool
    """Whether the channel's other deliveries wait too."""
    reached: str = Field(sa_type=Text)
    """Email addresses that already have it, separated by spaces."""
    closed_at: int | None = Field(sa_type=BigInteger)


class AttemptRow(Row, table=True):
    """Written before the attempt is made, so that one cut short by a crash is on record too."""

    __tablename__ = "delivery_attempts"

    delivery_id: int = _id()
    number: int = Field(primary_key=True)
    started_at: int = Field(sa_type=BigInteger)
    ended_at: int | None = Field(sa_type=BigInteger)
    delivered: bool
    outcome: str | None = Field(sa_type=Text)


REMINDERS: Table = Row.metadata.tables["reminders"]
DELIVERIES: Table = Row.metadata.tables["deliveries"]
ATTEMPTS: Table = Row.metadata.tables["delivery_attempts"]


def next_id(connection: Connection, table: Table) -> int:
    return (connection.scalar(select(func.max(table.c.id))) or 0) + 1
