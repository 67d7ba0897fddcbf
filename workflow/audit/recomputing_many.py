"""Choosing the subjects to recompute, and sharing them among processes."""

from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from functools import cache, partial
from multiprocessing import get_context

from sqlalchemy import func, select

from workflow.audit.recomputing import Recomputation, recompute_subject
from workflow.audit.search import NoticeFilter, spellings
from workflow.errors import BadInput
from workflow.store import Store
from workflow.store.store import SubjectKey
from workflow.store.tables import RECORDS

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
    if jobs <= 1 or (database.is_sqlite and database.path is None):
        yield from (recompute_subject(store, *key) for key in subjects)
        return
    location = str(database.path or database.url.render_as_string(hide_password=False))
    share = min(_LARGEST_SHARE, 1 + len(subjects) // (8 * jobs))
    # A fork would copy open connections and the solver's threads.
    pool = ProcessPoolExecutor(jobs, get_context("spawn"))
    try:
        yield from pool.map(partial(_recompute_at, location), subjects, chunksize=share)
    except BrokenExecutor:
        raise BadInput(
            f"one of {jobs} processes died, as from lack of memory: try fewer jobs"
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _recompute_at(location: str, key: SubjectKey) -> Recomputation:
    return recompute_subject(_store_of_this_process(location), *key)


@cache
def _store_of_this_process(location: str) -> Store:
    return Store(location, read_only=True)
