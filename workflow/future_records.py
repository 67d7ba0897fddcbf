"""Finding records that a clock which ran ahead has dated in the future."""

from datetime import datetime

from sqlalchemy import func, select

from workflow.defaults import CLOCK_TOLERANCE_SECONDS
from workflow.store import Store
from workflow.store.records import from_micros
from workflow.store.tables import RECORDS

# Asked for one type at a time, the database answers from an index.
_LATEST = select(
    *(
        select(func.max(RECORDS.c.at)).where(RECORDS.c.type == kind).scalar_subquery()
        for kind in ("store", "event", "decision", "failure", "action")
    )
)


def latest_instant(store: Store) -> datetime | None:
    with store.database.reading() as connection:
        latest = connection.execute(_LATEST).one()
    return max((from_micros(micros) for micros in latest if micros is not None), default=None)


def future_records(
    store: Store, now: datetime, tolerance_seconds: float = CLOCK_TOLERANCE_SECONDS
) -> str | None:
    """A sentence about them, or None if there are none."""
    latest = latest_instant(store)
    if latest is None or (latest - now).total_seconds() <= tolerance_seconds:
        return None
    return (
        f"the store has records dated as late as {latest:%Y-%m-%d %H:%M} UTC, which is in the "
        "future: either the clock ran ahead then, or it is behind now"
    )
