"""Reading and appending to the chain."""

import json
import uuid
import zlib
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from sqlalchemy import ColumnElement, Connection, bindparam, func, select

from workflow.errors import BadInput, StoreUnavailable
from workflow.rulebook import SHARED_SUBJECT, PublishedNotice
from workflow.store.bodies import Mode, StoreBody
from workflow.store.database import IN_MEMORY, Database
from workflow.store.position import Position
from workflow.store.records import NO_PREVIOUS, Entry, Record, from_micros, to_micros
from workflow.store.schema import make_current
from workflow.store.tables import CONTENTS, DUTIES, OUTBOX, RECORDS, SUBJECTS

SubjectKey = tuple[str, str]
"""A rulebook's name and one of its subjects."""


def _of_subject(columns: Any) -> ColumnElement[bool]:
    is_it: ColumnElement[bool] = (columns.rulebook == bindparam("book")) & (
        columns.subject == bindparam("name")
    )
    return is_it


# Built once: these run at every step, and building costs more than running.
_HEAD = select(RECORDS.c.id, RECORDS.c.hash).order_by(RECORDS.c.id.desc()).limit(1)
_SUBJECT_RECORDS = (
    select(RECORDS)
    .where(_of_subject(RECORDS.c), RECORDS.c.id <= bindparam("up_to"))
    .order_by(RECORDS.c.id)
)
_CONTENT = select(CONTENTS.c.compressed).where(CONTENTS.c.digest == bindparam("digest"))
_NEXT_WAKE = select(func.min(SUBJECTS.c.wake_at))
_DUE = (
    select(SUBJECTS.c.rulebook, SUBJECTS.c.subject)
    .where(SUBJECTS.c.wake_at <= bindparam("now"))
    .order_by(SUBJECTS.c.wake_at, SUBJECTS.c.rulebook, SUBJECTS.c.subject)
)
_OPEN = select(SUBJECTS.c.rulebook, SUBJECTS.c.subject).where(SUBJECTS.c.closed_at.is_(None))
_CLEAR_VIEWS = [table.delete().where(_of_subject(table.c)) for table in (SUBJECTS, DUTIES)]
_ANY_ID = 2**62


class Conflict(Exception):
    """Another writer moved the subject on first. Read it again and decide again."""


class Store:
    """A store at a file path or database URL, made on first use. Safe across processes.

    With `read_only`, the database itself refuses every write, and nothing is made or migrated.
    """

    def __init__(self, location: str | Path = IN_MEMORY, *, read_only: bool = False) -> None:
        self.database = Database(location, read_only=read_only)
        self._identity: StoreBody | None = None
        try:
            make_current(self.database)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    def identity(self) -> StoreBody | None:
        """Whether the store is live or a replay, and its id. None until something is stored."""
        if self._identity is None and (first := self.record(1)):
            self._identity = StoreBody.model_validate_json(first.body)
        return self._identity

    def require_mode(self, mode: Mode) -> None:
        if (identity := self.identity()) and identity.mode != mode:
            clock = "a frozen clock" if mode == "replay" else "the real clock"
            raise BadInput(
                f"{self.database} is a {identity.mode} store, and {clock} never writes to one. "
                "Choose another with --db"
            )

    def head(self) -> int:
        """The id of the latest record, or 0."""
        with self.database.reading() as connection:
            return connection.execute(_HEAD).scalar() or 0

    def record(self, record_id: int) -> Record | None:
        found = self.records(RECORDS.c.id == record_id) if 0 < record_id < _ANY_ID else []
        return found[0] if found else None

    def records(self, *conditions: ColumnElement[bool]) -> list[Record]:
        """The records that meet conditions on `RECORDS`, oldest first."""
        with self.database.reading() as connection:
            rows = connection.execute(select(RECORDS).where(*conditions).order_by(RECORDS.c.id))
            return [Record(*row) for row in rows]

    def position(self, rulebook: str, subject: str, up_to: int = _ANY_ID) -> Position:
        """A subject's records, as far as the record `up_to`."""
        with self.database.reading() as connection:
            return read_position(connection, rulebook, subject, up_to)

    def content(self, digest: str) -> bytes:
        with self.database.reading() as connection:
            compressed = connection.execute(_CONTENT, {"digest": digest}).scalar()
        try:
            return zlib.decompress(compressed or b"")
        except zlib.error:
            raise StoreUnavailable(
                f"{self.database} has lost or damaged content {digest}: run priceclock audit verify"
            ) from None

    def notice(self, record: Record, with_tables: bool = True) -> PublishedNotice:
        body = json.loads(record.body)
        if with_tables and body["tables_digest"]:
            body["tables"] = json.loads(self.content(body["tables_digest"]))
        return PublishedNotice(
            id=record.id,
            rulebook=record.rulebook,
            subject=record.subject,
            at=record.instant,
            **body,
        )

    def subject_names(self, rulebook: str, first: str, last: str) -> list[str]:
        of_rulebook = select(SUBJECTS.c.subject).where(SUBJECTS.c.rulebook == rulebook)
        # PostgreSQL would otherwise sort by its locale, which skips punctuation.
        name = SUBJECTS.c.subject.collate("BINARY" if self.database.is_sqlite else "C")
        with self.database.reading() as connection:
            return sorted(connection.scalars(of_rulebook.where(name >= first, name <= last)))

    def open_subjects(self) -> list[SubjectKey]:
        with self.database.reading() as connection:
            return sorted((row.rulebook, row.subject) for row in connection.execute(_OPEN))

    def due_subjects(self, now: datetime) -> list[SubjectKey]:
        """Subjects that need the engine, longest waiting first."""
        with self.database.reading() as connection:
            rows = connection.execute(_DUE, {"now": to_micros(now)})
            return [(row.rulebook, row.subject) for row in rows]

    def next_wake(self) -> datetime | None:
        with self.database.reading() as connection:
            micros = connection.execute(_NEXT_WAKE).scalar()
        return None if micros is None else from_micros(micros)

    def append(
        self,
        entries: Sequence[Entry],
        contents: Mapping[str, bytes],
        *,
        read: Sequence[Position],
        mode: Mode,
        stamp: Callable[[], datetime],
    ) -> list[Record]:
        """Commit records, their contents, the outbox and the views, all or nothing.

        Raises `Conflict` if a position in `read` is out of date. `stamp` is asked for the time
        once the lock is held, so that no record claims to be earlier than it is.
        """
        self.require_mode(mode)
        packed = [{"digest": key, "compressed": zlib.compress(contents[key])} for key in contents]
        was_empty = self._identity is None
        with self.database.writing() as connection:
            record_id, previous = connection.execute(_HEAD).first() or (0, NO_PREVIOUS)
            if (was_empty and record_id) or any(_has_moved(connection, each) for each in read):
                raise Conflict
            if was_empty:
                identity = StoreBody(mode=mode, store_id=str(uuid.uuid4()))
                entries = [Entry("store", "", "", identity), *entries]
            committed = stamp()
            records = []
            for entry in entries:
                records.append(record := entry.sealed(record_id + 1, previous, committed))
                record_id, previous = record.id, record.hash
            connection.execute(RECORDS.insert(), [record._asdict() for record in records])
            if packed:
                connection.execute(self.database.insert_if_new(CONTENTS), packed)
            if notices := [{"notice_id": each.id} for each in records if each.type == "notice"]:
                connection.execute(OUTBOX.insert(), notices)
            _refresh_views(connection, records)
        return records


def read_position(
    connection: Connection, rulebook: str, subject: str, up_to: int = _ANY_ID
) -> Position:
    def records_of(name: str) -> list[Record]:
        rows = connection.execute(
            _SUBJECT_RECORDS, {"book": rulebook, "name": name, "up_to": up_to}
        )
        return [Record(*row) for row in rows]

    own = [] if subject == SHARED_SUBJECT else records_of(subject)
    return Position(rulebook, subject, own, records_of(SHARED_SUBJECT))


def _has_moved(connection: Connection, seen: Position) -> bool:
    current = read_position(connection, seen.rulebook, seen.subject)
    return (len(current.records), len(current.shared)) != (len(seen.records), len(seen.shared))


def _refresh_views(connection: Connection, records: Sequence[Record]) -> None:
    touched = {(record.rulebook, record.subject) for record in records if record.type != "store"}
    for rulebook, subject in list(touched):
        if subject == SHARED_SUBJECT:
            touched.remove((rulebook, subject))
            rows = connection.execute(_OPEN.where(SUBJECTS.c.rulebook == rulebook))
            touched.update((row.rulebook, row.subject) for row in rows)
    for rulebook, subject in sorted(touched):
        position = read_position(connection, rulebook, subject)
        for clear in _CLEAR_VIEWS:
            connection.execute(clear, {"book": rulebook, "name": subject})
        connection.execute(SUBJECTS.insert(), position.subject_row())
        if duties := position.duty_rows():
            connection.execute(DUTIES.insert(), duties)
