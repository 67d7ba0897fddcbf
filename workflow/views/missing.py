"""Trading days that the store has nothing about, although it has days on both sides."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import groupby

from sqlalchemy import select

from workflow.rulebook.installed import installed
from workflow.store import Store
from workflow.store.records import to_micros
from workflow.store.tables import RECORDS, SUBJECTS
from workflow.views.past import latest_as_of

_WITH_A_VOID = select(RECORDS.c.rulebook, RECORDS.c.subject).where(
    RECORDS.c.type == "action", RECORDS.c.kind == "void"
)


def missing_days(
    store: Store, rulebook: str | None = None, as_of: datetime | None = None
) -> dict[str, list[date]]:
    """The missing days of each rulebook that has any. A wholly voided day is not on record."""
    query = select(SUBJECTS.c.rulebook, SUBJECTS.c.subject)
    if rulebook:
        query = query.where(SUBJECTS.c.rulebook == rulebook)
    if as_of:
        query = query.where(SUBJECTS.c.opened_at <= to_micros(as_of))
    with store.database.reading() as connection:
        keys = connection.execute(query).all()
        with_a_void = set(connection.execute(_WITH_A_VOID))
    books = {name: installed(name) for name in {key.rulebook for key in keys}}
    on_record: dict[str, set[date]] = defaultdict(set)
    for key in keys:
        if key in with_a_void and latest_as_of(store, key.rulebook, key.subject, as_of).is_blank:
            continue
        if (book := books[key.rulebook]) and (trading := book.trading_day(key.subject)):
            on_record[key.rulebook].add(trading.date)
    gaps = {name: _gaps(days) for name, days in sorted(on_record.items())}
    return {name: days for name, days in gaps.items() if days}


def runs_of(days: Sequence[date]) -> list[str]:
    """Days that follow one another are given by their first and last.

    >>> runs_of([date(2024, 2, 28), date(2024, 2, 29), date(2024, 3, 1), date(2024, 3, 5)])
    ['2024-02-28 to 2024-03-01', '2024-03-05']
    """
    runs = groupby(enumerate(days), lambda each: each[1].toordinal() - each[0])
    in_runs = ([day for _, day in run] for _, run in runs)
    return [f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in in_runs]


def _gaps(days: set[date]) -> list[date]:
    first = min(days)
    between = (first + timedelta(offset) for offset in range((max(days) - first).days))
    return [day for day in between if day not in days]
