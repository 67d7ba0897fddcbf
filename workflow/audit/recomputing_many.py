"""Choosing the subjects to recompute, and sharing them among processes."""

from collections.abc import Iterator, Sequence
from functools import partial

from sqlalchemy import func, select

from workflow.audit.recomputing import Recomputation, recompute_subject
from workflow.audit.search import NoticeFilter, spellings
from workflow.store import Store
from workflow.store.store import SubjectKey
from workflow.store.tables import RECORDS
from workflow.workers import is_shared, share_work

_LARGEST_SHARE = 16


def decided_subjects(store: Store, wanted: NoticeFilter) -> list[SubjectKey]:
    """Those with a decision that fits the filter's rulebook, subject and time, oldest first."""
    columns = RECORDS.c
    query = select(columns.rulebook, columns.subject).where(
        columns.type == "decision", wanted.published.condition(columns.at, columns.rulebook)
    )
    if wanted.rulebook:
        query = query.where(columns.rulebook == wanted.rulebook)
    if wanted.subject:
        query = query.where(columns.subject.in_(spellings(wanted.subject)))
    query = query.group_by(columns.rulebook, columns.subject).order_by(func.min(columns.id))
    with store.database.reading() as connection:
        return [(row.rulebook, row.subject) for row in connection.execute(query)]


def recompute_subjects(
    store: Store, subjects: Sequence[SubjectKey], jobs: int = 1
) -> Iterator[Recomputation]:
    """Each subject's result, in the order given."""
    database, jobs = store.database, min(jobs, len(subjects))
    if not is_shared(jobs) or (database.is_sqlite and database.path is None):
        yield from (recompute_subject(store, *key) for key in subjects)
        return
    path = database.path and database.path.resolve()
    location = str(path or database.url.render_as_string(hide_password=False))
    size = min(_LARGEST_SHARE, 1 + len(subjects) // (8 * max(jobs, 1)))
    shares = (subjects[start : start + size] for start in range(0, len(subjects), size))
    for results in share_work(partial(_recompute_at, location), shares, jobs):
        yield from results


def _recompute_at(location: str, keys: Sequence[SubjectKey]) -> list[Recomputation]:
    with Store(location, read_only=True) as store:
        return [recompute_subject(store, *key) for key in keys]
