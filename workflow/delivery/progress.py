"""How delivery stands: what is still to go, and what became of each attempt."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from sqlalchemy import Connection, Select, Table, false, func, literal, select, union, union_all

from workflow.delivery.messages import REMINDER
from workflow.delivery.tables import ATTEMPTS, DELIVERIES, OWED, PENDING, REFUSED, REMINDERS
from workflow.rulebook.installed import zone_of
from workflow.store import Store
from workflow.store.records import from_micros
from workflow.store.tables import OUTBOX, RECORDS
from workflow.wording import iso_time

IN_OUTBOX = "in_outbox"
"""The state of a notice that no courier has taken up yet."""
UNROUTED = "unrouted"
"""The state of a notice that matched no channel."""

_UNDELIVERED = select(func.count()).select_from(
    union(
        select(OUTBOX.c.notice_id),
        select(DELIVERIES.c.notice_id).where(
            DELIVERIES.c.state.in_(OWED), DELIVERIES.c.notice_id.is_not(None)
        ),
    ).subquery()
)


class Attempt(NamedTuple):
    number: int
    started_at: datetime
    ended_at: datetime | None
    delivered: bool
    outcome: str | None
    """None while it is under way, or if its process died."""

    @property
    def summary(self) -> str:
        return self.outcome or "under way, or cut short"


@dataclass(frozen=True)
class Delivery:
    type: str
    id: int
    """The id of the notice or the reminder."""
    rulebook: str
    subject: str
    kind: str
    at: datetime
    channel: str | None
    state: str
    next_attempt: datetime | None
    attempts: list[Attempt]

    @property
    def zone(self) -> ZoneInfo:
        return zone_of(self.rulebook)

    def to_json(self) -> dict[str, Any]:
        return {
            **vars(self),
            "at": iso_time(self.at, self.zone),
            "next_attempt": iso_time(self.next_attempt, self.zone),
            "attempts": [
                {
                    **each._asdict(),
                    "started_at": iso_time(each.started_at, self.zone),
                    "ended_at": iso_time(each.ended_at, self.zone),
                }
                for each in self.attempts
            ],
        }


def is_live(store: Store) -> bool:
    identity = store.identity()
    return identity is not None and identity.mode == "live"


def undelivered(store: Store) -> int:
    """How many notices have yet to reach a channel that they are owed to. A replay owes none."""
    if not is_live(store):
        return 0
    with store.database.reading() as connection:
        return connection.scalar(_UNDELIVERED) or 0


def refused(store: Store) -> int:
    """How many deliveries were refused for good, and wait for a person to resend or cancel them."""
    query = select(func.count()).where(DELIVERIES.c.state == REFUSED)
    with store.database.reading() as connection:
        return (connection.scalar(query) or 0) if is_live(store) else 0


def list_deliveries(
    store: Store, *, notice_id: int | None = None, closed: int | None = None
) -> list[Delivery]:
    """All that is still to go, and the last `closed` (by default, all) of the rest, oldest first.

    A notice that has no delivery is listed too, with no channel.
    """
    if not is_live(store):
        return []
    in_outbox = RECORDS.c.id.in_(select(OUTBOX.c.notice_id))
    notices = (
        select(*_columns("notice", RECORDS), RECORDS.c.kind, in_outbox.label("in_outbox"))
        .outerjoin_from(RECORDS, DELIVERIES, DELIVERIES.c.notice_id == RECORDS.c.id)
        .where(RECORDS.c.type == "notice")
    )
    reminders = select(*_columns(REMINDER, REMINDERS), literal(REMINDER), false()).join_from(
        REMINDERS, DELIVERIES, DELIVERIES.c.reminder_id == REMINDERS.c.id
    )
    chosen = (
        union_all(notices, reminders)
        if notice_id is None
        else notices.where(RECORDS.c.id == notice_id)
    ).subquery()
    is_to_go = chosen.c.in_outbox | func.coalesce(chosen.c.state, UNROUTED).in_(OWED)
    newest_first = [column.desc() for column in chosen.c["at", "type", "id", "channel"]]
    queries = [
        select(chosen).where(is_to_go),
        select(chosen).where(~is_to_go).order_by(*newest_first).limit(closed),
    ]
    with store.database.snapshot() as connection:
        found = [each for query in queries for each in _read(connection, query)]
    return sorted(found, key=lambda each: (each.at, each.type, each.id, each.channel or ""))


def _columns(message_type: str, source: Table) -> list[Any]:
    return [
        literal(message_type).label("type"),
        *source.c["id", "rulebook", "subject", "at"],
        DELIVERIES.c.id.label("delivery_id"),
        *DELIVERIES.c["channel", "state", "waits_until"],
    ]


def _read(connection: Connection, query: Select[Any]) -> list[Delivery]:
    theirs = ATTEMPTS.c.delivery_id.in_(select(query.subquery().c.delivery_id))
    attempts = defaultdict(list)
    for row in connection.execute(select(ATTEMPTS).where(theirs).order_by(ATTEMPTS.c.number)):
        ended_at = None if row.ended_at is None else from_micros(row.ended_at)
        attempts[row.delivery_id].append(
            Attempt(row.number, from_micros(row.started_at), ended_at, row.delivered, row.outcome)
        )
    return [
        Delivery(
            row.type,
            row.id,
            row.rulebook,
            row.subject,
            row.kind,
            from_micros(row.at),
            row.channel,
            row.state or (IN_OUTBOX if row.in_outbox else UNROUTED),
            from_micros(row.waits_until) if row.state == PENDING and row.waits_until else None,
            attempts[row.delivery_id],
        )
        for row in connection.execute(query)
    ]
