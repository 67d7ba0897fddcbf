"""A correction goes to every channel that had a notice which it supersedes."""

import json

from sqlalchemy import Connection, select

from workflow.delivery.tables import CANCELLED, DELIVERIES
from workflow.store.tables import RECORDS

CORRECTION = "correction"
"""The kind of notice that says which others no longer stand."""


def channels_to_correct(connection: Connection, notice_id: int) -> set[str]:
    """The channels that had, may have had or will get a notice that this one supersedes."""
    body = connection.scalar(
        select(RECORDS.c.body).where(RECORDS.c.id == notice_id, RECORDS.c.kind == CORRECTION)
    )
    superseded = json.loads(body)["details"].get("supersedes", []) if body else []
    # An attempt that seemed to fail may have arrived.
    may_have_it = (DELIVERIES.c.state != CANCELLED) | (DELIVERIES.c.attempts > 0)
    query = select(DELIVERIES.c.channel).where(DELIVERIES.c.notice_id.in_(superseded), may_have_it)
    return set(connection.scalars(query))
