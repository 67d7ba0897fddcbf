"""A notice's files, and hints for the search form."""

from sqlalchemy import select

from workflow.notice_files import files_of
from workflow.rulebook import PublishedNotice
from workflow.rulebook.installed import installed
from workflow.store import Store
from workflow.store.tables import RECORDS

_SAMPLED = 1000


def files_for(notice: PublishedNotice) -> dict[str, str]:
    return files_of(notice) if installed(notice.rulebook) else {}


def recent_kinds_and_parties(store: Store) -> tuple[list[str], list[str]]:
    latest = (
        select(RECORDS.c.kind, RECORDS.c.parties)
        .where(RECORDS.c.type == "notice")
        .order_by(RECORDS.c.at.desc())
        .limit(_SAMPLED)
    )
    with store.database.reading() as connection:
        rows = connection.execute(select(latest.subquery()).distinct()).all()
    parties = {party for row in rows for party in row.parties.split()}
    return sorted({row.kind for row in rows}), sorted(parties)
