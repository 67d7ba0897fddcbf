"""Turning the outbox into deliveries."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, Select, select

from workflow.delivery.corrections import channels_to_correct
from workflow.delivery.settings import Channel
from workflow.delivery.tables import DELIVERIES, PENDING, next_id
from workflow.store.database import Database
from workflow.store.records import CORRECTION_KEY
from workflow.store.tables import OUTBOX, RECORDS

# Few enough that a long backlog never keeps the writer lock from a deadline.
_NOTICES_A_TRANSACTION = 200

_ANY_IN_OUTBOX = select(OUTBOX).limit(1)
_OUTBOX = (
    select(RECORDS.c.id, RECORDS.c.rulebook, RECORDS.c.kind, RECORDS.c.key, RECORDS.c.body)
    .where(
        RECORDS.c.id.in_(
            select(OUTBOX.c.notice_id).order_by(OUTBOX.c.notice_id).limit(_NOTICES_A_TRANSACTION)
        )
    )
    .order_by(RECORDS.c.id)
)


def route_notices(database: Database, channels: Mapping[str, Channel]) -> None:
    """A notice leaves the outbox in the transaction that makes its deliveries."""
    while has_rows(database, _ANY_IN_OUTBOX):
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
                names = matching_channels(channels, notice.rulebook, notice.kind, to)
                if notice.key == CORRECTION_KEY:
                    # What it supersedes may be among these, so they are stored first.
                    add_deliveries(connection, wanted)
                    wanted = []
                    misled = channels_to_correct(connection, notice.id)
                    names = [name for name in channels if name in names or name in misled]
                wanted += [
                    {"notice_id": notice.id, "channel": name}
                    for name in names
                    if (notice.id, name) not in had
                ]
            add_deliveries(connection, wanted)
            connection.execute(OUTBOX.delete().where(OUTBOX.c.notice_id <= notices[-1].id))


def reroute(database: Database, first_id: int) -> int:
    """Put notices back in the outbox, for channels that have not had them. Says how many."""
    notices = select(RECORDS.c.id).where(RECORDS.c.type == "notice", RECORDS.c.id >= first_id)
    with database.writing() as connection:
        rows = [{"notice_id": each} for each in connection.scalars(notices)]
        if rows:
            connection.execute(database.insert_if_new(OUTBOX), rows)
    return len(rows)


def has_rows(
    database: Database, query: Select[Any], bounds: Mapping[str, int] | None = None
) -> bool:
    """Look without taking the writer lock, since there is usually nothing to do."""
    with database.reading() as connection:
        return connection.execute(query, bounds).first() is not None


def matching_channels(
    channels: Mapping[str, Channel], rulebook: str, kind: str, to: Sequence[str]
) -> list[str]:
    return [name for name, channel in channels.items() if channel.takes(rulebook, kind, to)]


def add_deliveries(connection: Connection, wanted: Sequence[Mapping[str, object]]) -> None:
    if not wanted:
        return
    new = DELIVERIES.insert().values(
        state=PENDING, attempts=0, waits_from=0, waits_until=0, holds_channel=False, reached=""
    )
    numbered = enumerate(wanted, next_id(connection, DELIVERIES))
    connection.execute(new, [{"id": number, **each} for number, each in numbered])
