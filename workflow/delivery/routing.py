"""Turning the outbox, and duties that will soon fall due, into deliveries."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, bindparam, exists, select

from workflow.delivery.corrections import CORRECTION, channels_to_correct
from workflow.delivery.messages import REMINDER
from workflow.delivery.settings import Channel
from workflow.delivery.tables import DELIVERIES, PENDING, REMINDERS, next_id
from workflow.store.database import Database
from workflow.store.records import to_micros
from workflow.store.tables import DUTIES, OUTBOX, RECORDS
from workflow.wording import listed

# Few enough that a long backlog never keeps the writer lock from a deadline.
_NOTICES_A_TRANSACTION = 200
_DUTY_KEY = ("rulebook", "subject", "party", "rule", "due")

_ANY_IN_OUTBOX = select(OUTBOX).limit(1)
_OUTBOX = (
    select(RECORDS.c.id, RECORDS.c.rulebook, RECORDS.c.kind, RECORDS.c.body)
    .where(
        RECORDS.c.id.in_(
            select(OUTBOX.c.notice_id).order_by(OUTBOX.c.notice_id).limit(_NOTICES_A_TRANSACTION)
        )
    )
    .order_by(RECORDS.c.id)
)
_OF_THE_DUTY: list[ColumnElement[bool]] = [REMINDERS.c[key] == DUTIES.c[key] for key in _DUTY_KEY]
_UNREMINDED: Select[Any] = (
    select(DUTIES)
    .where(
        DUTIES.c.status == "open",
        DUTIES.c.due <= bindparam("horizon"),
        ~exists().where(*_OF_THE_DUTY, REMINDERS.c.minutes <= bindparam("minutes")),
    )
    .order_by(DUTIES.c.due, DUTIES.c.rulebook, DUTIES.c.subject, DUTIES.c.number)
)


def route_notices(database: Database, channels: Mapping[str, Channel]) -> None:
    """A notice leaves the outbox in the transaction that makes its deliveries."""
    while _finds(database, _ANY_IN_OUTBOX):
        with database.writing() as connection:
            notices = connection.execute(_OUTBOX).all()
            if not notices:
                return
            routed = select(DELIVERIES.c.notice_id, DELIVERIES.c.channel).where(
                DELIVERIES.c.notice_id.in_([notice.id for notice in notices])
            )
            had = {(row.notice_id, row.channel) for row in connection.execute(routed)}
            wanted: list[dict[str, object]] = []
            for notice in notices:
                to = json.loads(notice.body)["to"]
                names = _takers(channels, notice.rulebook, notice.kind, to)
                if notice.kind == CORRECTION:
                    # What it supersedes may be among these, so they are stored first.
                    _add_deliveries(connection, wanted)
                    wanted = []
                    misled = channels_to_correct(connection, notice.id)
                    names = [name for name in channels if name in names or name in misled]
                wanted += [
                    {"notice_id": notice.id, "channel": name}
                    for name in names
                    if (notice.id, name) not in had
                ]
            _add_deliveries(connection, wanted)
            connection.execute(OUTBOX.delete().where(OUTBOX.c.notice_id <= notices[-1].id))


def reroute(database: Database, first_id: int) -> int:
    """Put notices back in the outbox, for channels that have not had them. Says how many."""
    notices = select(RECORDS.c.id).where(RECORDS.c.type == "notice", RECORDS.c.id >= first_id)
    with database.writing() as connection:
        rows = [{"notice_id": each} for each in connection.scalars(notices)]
        if rows:
            connection.execute(database.insert_if_new(OUTBOX), rows)
    return len(rows)


def route_reminders(
    database: Database, channels: Mapping[str, Channel], leads: Iterable[int], now: datetime
) -> None:
    """`leads` are in minutes. Where several have passed, the shortest stands for them all."""
    for minutes in sorted(leads):
        bounds = {"horizon": to_micros(now + timedelta(minutes=minutes)), "minutes": minutes}
        if not _finds(database, _UNREMINDED, bounds):
            continue
        with database.writing() as connection:
            alike = defaultdict(list)
            for duty in connection.execute(_UNREMINDED, bounds).mappings():
                alike[tuple(duty[key] for key in _DUTY_KEY)].append(duty)
            for number, duties in enumerate(alike.values(), next_id(connection, REMINDERS)):
                duty = duties[0]
                connection.execute(
                    REMINDERS.insert().values(
                        id=number,
                        minutes=minutes,
                        what=listed(each["what"] for each in duties),
                        assumed=all(each["assumed"] for each in duties),
                        at=to_micros(now),
                        **{key: duty[key] for key in _DUTY_KEY},
                    )
                )
                names = _takers(channels, duty["rulebook"], REMINDER, [duty["party"]])
                _add_deliveries(
                    connection, [{"reminder_id": number, "channel": name} for name in names]
                )


def is_still_owed(connection: Connection, reminder_id: int) -> bool:
    """False once the duty has been met, waived, or given another time."""
    owed = exists().where(REMINDERS.c.id == reminder_id, DUTIES.c.status == "open", *_OF_THE_DUTY)
    return bool(connection.scalar(select(owed)))


def _finds(database: Database, query: Select[Any], bounds: Mapping[str, int] | None = None) -> bool:
    """A look without the writer lock, since there is usually nothing to do."""
    with database.reading() as connection:
        return connection.execute(query, bounds).first() is not None


def _takers(
    channels: Mapping[str, Channel], rulebook: str, kind: str, to: Sequence[str]
) -> list[str]:
    return [name for name, channel in channels.items() if channel.takes(rulebook, kind, to)]


def _add_deliveries(connection: Connection, wanted: Sequence[Mapping[str, object]]) -> None:
    if not wanted:
        return
    new = DELIVERIES.insert().values(
        state=PENDING, attempts=0, waits_from=0, waits_until=0, holds_channel=False, reached=""
    )
    numbered = enumerate(wanted, next_id(connection, DELIVERIES))
    connection.execute(new, [{"id": number, **each} for number, each in numbered])
