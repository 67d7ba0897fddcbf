"""A correction goes to every channel that had a notice which it supersedes."""

from sqlalchemy import Connection, select

from workflow.delivery.tables import CANCELLED, DELIVERIES
from workflow.store.records import CORRECTION_KEY
from workflow.store.store import superseded_ids
from workflow.store.tables import RECORDS


def channels_to_correct(connection: Connection, notice_id: int) -> set[str]:
    """The channels that had, may have had or will get a notice that this one supersedes."""
    body = connection.scalar(
        select(RECORDS.c.body).where(RECORDS.c.id == notice_id, RECORDS.c.key == CORRECTION_KEY)
    )
    superseded = superseded_ids(body) if body else []
    # An attempt that seemed to fail may have arrived.
    may_have_it = (DELIVERIES.c.state != CANCELLED) | (DELIVERIES.c.attempts > 0)
    query = select(DELIVERIES.c.channel).where(DELIVERIES.c.notice_id.in_(superseded), may_have_it)
    return set(connection.scalars(query))
