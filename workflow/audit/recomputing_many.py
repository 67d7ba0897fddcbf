"""Choosing the subjects to recompute, and sharing them among processes."""

from collections.abc import Iterator, Sequence

from sqlalchemy import func, select

from workflow.audit.recomputing import Recomputation, recompute_subject
from workflow.audit.search import NoticeFilter, spellings
from workflow.audit.sharing import for_each_in_store
from workflow.store import Store
from workflow.store.store import SubjectKey
from workflow.store.tables import RECORDS


def decided_subjects(store: Store, wanted: NoticeFilter) -> list[SubjectKey]:
    """The subjects with a decision that fits the filter's names and times, oldest first."""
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
    return for_each_in_store(store, _recompute, subjects, jobs)


def _recompute(store: Store, key: SubjectKey) -> Recomputation:
    return recompute_subject(store, *key)
