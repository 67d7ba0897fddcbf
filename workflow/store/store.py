"""Reading and appending to the chain."""

import json
import uuid
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from sqlalchemy import ColumnElement, Connection, bindparam, func, select

from workflow.errors import BadInput, StoreDamaged
from workflow.rulebook import PublishedNotice
from workflow.store.bodies import Mode, StoreBody
from workflow.store.database import IN_MEMORY, Database
from workflow.store.position import Position
from workflow.store.reading import has_moved, read_latest, read_position, refresh_views
from workflow.store.records import (
    CORRECTION_KEY,
    LAST_ID,
    NO_PREVIOUS,
    Entry,
    Record,
    from_micros,
    to_micros,
)
from workflow.store.schema import make_current
from workflow.store.statements import Statement
from workflow.store.tables import CONTENTS, OUTBOX, RECEIPTS, RECORDS, SUBJECTS

if TYPE_CHECKING:
    from pandas import DataFrame

SubjectKey = tuple[str, str]
"""A rulebook's name and one of its subjects."""


# These are built once, since they run at every step and building costs more than running.
_HEAD = Statement(select(RECORDS.c.id, RECORDS.c.hash).order_by(RECORDS.c.id.desc()).limit(1))
_IDENTITIES = select(RECORDS.c.id, RECORDS.c.body).where(RECORDS.c.type == "store")
_CORRECTIONS = select(RECORDS.c.id, RECORDS.c.body).where(
    RECORDS.c.rulebook == bindparam("book"),
    RECORDS.c.subject.in_(bindparam("names", expanding=True)),
    RECORDS.c.id > bindparam("after"),
    RECORDS.c.type == "notice",
    RECORDS.c.key == CORRECTION_KEY,
)
_KNOWN_DIGESTS = select(CONTENTS.c.digest).where(
    CONTENTS.c.digest.in_(bindparam("digests", expanding=True))
)
_CONTENT = Statement(select(CONTENTS.c.compressed).where(CONTENTS.c.digest == bindparam("digest")))
_NEXT_WAKE = select(func.min(SUBJECTS.c.wake_at))
_DUE = (
    select(SUBJECTS.c.rulebook, SUBJECTS.c.subject)
    .where(SUBJECTS.c.wake_at <= bindparam("now"))
    .order_by(SUBJECTS.c.wake_at, SUBJECTS.c.rulebook, SUBJECTS.c.subject)
)
_OPEN = select(SUBJECTS.c.rulebook, SUBJECTS.c.subject).where(SUBJECTS.c.closed_at.is_(None))
_ADD_RECORD = Statement(RECORDS.insert())
_ADD_TO_OUTBOX = Statement(OUTBOX.insert())
_WORTH_LOOKING_UP = 20_000
"""Fewer bytes than this are compressed sooner than the database is asked about them."""
_COMPRESSION = 4
"""On a day's prices, zlib's default level takes over twice as long to save 6% more."""
_MOST_BIND_VALUES = 10_000
"""A database takes only so many values in one statement."""


class Conflict(Exception):
    """Another writer moved the subject on first. Read it again and decide again."""


class Store:
    """A store at a file path or database URL, made on first use. Safe across processes.

    With `read_only`, the database itself refuses every write, and nothing is made or migrated.
    """

    def __init__(self, location: str | Path = IN_MEMORY, *, read_only: bool = False) -> None:
        self.database = Database(location, read_only=read_only)
        self._identity: StoreBody | None = None
        self._just_stored: Mapping[str, bytes] = {}
        """The last commit's contents, if small. The next step usually starts from one of them."""
        self._add_content = Statement(self.database.insert_if_new(CONTENTS))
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
        if self._identity is None:
            with self.database.reading() as connection:
                latest = max(connection.execute(_IDENTITIES), default=None)
            self._identity = latest and StoreBody.model_validate_json(latest.body)
        return self._identity

    def make_practice(self, now: datetime) -> None:
        """Turn a copy of a live store into a replay store with an id of its own."""
        if original := self.identity():
            body = StoreBody(mode="replay", store_id=str(uuid.uuid4()), copy_of=original.store_id)
            entry = Entry("store", "", "", body)
            self.append([entry], {}, read=[], mode=original.mode, stamp=lambda: now)
            self._identity = body

    def require_mode(self, mode: Mode) -> None:
        if (identity := self.identity()) and identity.mode != mode:
            clock = "a frozen clock" if mode == "replay" else "the real clock"
            kind = "live" if mode == "replay" else "practice"
            raise BadInput(
                f"{self.database} is a {kind} store, and {clock} never writes to one. "
                "Choose another with --db"
            )

    def head(self) -> int:
        """The id of the latest record, or 0."""
        with self.database.reading() as connection:
            return _head(connection)[0]

    def record(self, record_id: int) -> Record | None:
        found = self.records(RECORDS.c.id == record_id) if 0 < record_id < LAST_ID else []
        return found[0] if found else None

    def records(self, *conditions: ColumnElement[bool]) -> list[Record]:
        """The records that meet conditions on `RECORDS`, oldest first."""
        with self.database.reading() as connection:
            rows = connection.execute(select(RECORDS).where(*conditions).order_by(RECORDS.c.id))
            return [Record(*row) for row in rows]

    def position(self, rulebook: str, subject: str, up_to: int = LAST_ID) -> Position:
        """A subject's records, as far as the record `up_to`."""
        with self.database.reading() as connection:
            return read_position(connection, rulebook, subject, up_to)

    def latest(self, rulebook: str, subject: str, up_to: int = LAST_ID) -> Position:
        """Like `position`, but with only the records that say where the subject now stands."""
        with self.database.reading() as connection:
            return read_latest(connection, rulebook, subject, up_to)

    def content(self, digest: str) -> bytes:
        if remembered := self._just_stored.get(digest):
            return remembered
        with self.database.reading() as connection:
            found = _CONTENT.rows(connection, digest=digest)
        try:
            return zlib.decompress(found[0][0] if found else b"")
        except zlib.error:
            raise StoreDamaged(
                f"{self.database} has lost or damaged content {digest}: run priceclock audit verify"
            ) from None

    def notice(self, record: Record) -> PublishedNotice:
        return self.notices([record])[0]

    def notices(self, records: Sequence[Record], with_tables: bool = True) -> list[PublishedNotice]:
        """Each notice, marked with the correction that has superseded it, if one has."""
        superseded = self.superseded(records)
        content = self.content if with_tables else None
        return [notice_of(each, content, superseded.get(each.id)) for each in records]

    def superseded(self, notices: Sequence[Record]) -> dict[int, int]:
        """The id of the correction for each of these that is superseded. It may list others too."""
        found: dict[int, int] = {}
        after = min((each.id for each in notices), default=0)
        with self.database.reading() as connection:
            for book in {each.rulebook for each in notices}:
                for names in _in_batches(
                    {each.subject for each in notices if each.rulebook == book}
                ):
                    wanted = {"book": book, "names": names, "after": after}
                    for row in connection.execute(_CORRECTIONS, wanted):
                        found |= dict.fromkeys(superseded_ids(row.body), row.id)
        return found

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

    def prices_frame(self, **filters: Any) -> "DataFrame":
        """The prices that stand, with the filters of `priceclock prices` as keywords."""
        from workflow.views.frames import prices_frame

        return prices_frame(self, **filters)

    def notices_frame(self, **filters: Any) -> "DataFrame":
        """The notices, with the filters of `priceclock audit list` as keywords."""
        from workflow.views.frames import notices_frame

        return notices_frame(self, **filters)

    def append(
        self,
        entries: Sequence[Entry],
        contents: Mapping[str, bytes],
        *,
        read: Sequence[Position],
        mode: Mode,
        stamp: Callable[[], datetime],
        read_to: int | None = None,
        needs_next_ids: bool = False,
        receipt: str | None = None,
    ) -> list[Record]:
        """Commit records, their contents, the outbox and the views, all or nothing.

        Raises `Conflict` if a position in `read` is out of date. `read_to` is the head at which
        they were read, and with `needs_next_ids` any record after it is a conflict. `stamp` is
        asked for the time once the lock is held, so that no record claims to be earlier than it is.
        A `receipt` is deleted with the commit, and it is a conflict if it has already gone.
        """
        self.require_mode(mode)
        packed = self._pack_new(contents)
        was_empty = self._identity is None
        with self.database.writing() as connection:
            record_id, previous = _head(connection)
            if was_empty and record_id:
                raise Conflict
            if record_id != read_to and (needs_next_ids or _any_moved(connection, read)):
                raise Conflict
            if receipt:
                _delete_receipt(connection, receipt)
            if was_empty:
                identity = StoreBody(mode=mode, store_id=str(uuid.uuid4()))
                entries = [Entry("store", "", "", identity), *entries]
            committed = stamp()
            records = []
            for entry in entries:
                records.append(record := entry.sealed(record_id + 1, previous, committed))
                record_id, previous = record.id, record.hash
            _ADD_RECORD.write(connection, [record._asdict() for record in records])
            self._add_content.write(connection, packed)
            notices = [{"notice_id": each.id} for each in records if each.type == "notice"]
            _ADD_TO_OUTBOX.write(connection, notices)
            refresh_views(connection, records, read)
        self._just_stored = dict(contents) if _are_small(contents) else {}
        return records

    def drop_receipt(self, receipt: str) -> None:
        """Raises `Conflict` if another writer has recorded its events first."""
        with self.database.writing() as connection:
            _delete_receipt(connection, receipt)

    def _pack_new(self, contents: Mapping[str, bytes]) -> list[dict[str, object]]:
        """Compress what the store lacks. Most of a file that grows all day is already there."""
        new = contents.keys() - self._just_stored.keys()
        if not _are_small(contents):
            with self.database.reading() as connection:
                for digests in _in_batches(contents):
                    new -= set(connection.scalars(_KNOWN_DIGESTS, {"digests": digests}))
        return [
            {"digest": key, "compressed": zlib.compress(contents[key], _COMPRESSION)}
            for key in sorted(new)
        ]


def notice_of(
    record: Record, content: Callable[[str], bytes] | None, superseded_by: int | None = None
) -> PublishedNotice:
    """A notice's record as a notice. Its tables are read with `content`, if that is given."""
    body = json.loads(record.body)
    if content and body["tables_digest"]:
        body["tables"] = json.loads(content(body["tables_digest"]))
    return PublishedNotice(
        id=record.id,
        rulebook=record.rulebook,
        subject=record.subject,
        at=record.instant,
        superseded_by=superseded_by,
        **body,
    )


def superseded_ids(correction_body: str) -> list[int]:
    return list(json.loads(correction_body)["details"]["supersedes"])


def superseded_among(records: Iterable[Record]) -> dict[int, int]:
    """The id of the correction for each notice that a correction among these supersedes."""
    return {
        notice_id: record.id
        for record in records
        if record.type == "notice" and record.key == CORRECTION_KEY
        for notice_id in superseded_ids(record.body)
    }


def _are_small(contents: Mapping[str, bytes]) -> bool:
    return sum(map(len, contents.values())) <= _WORTH_LOOKING_UP


def _head(connection: Connection) -> tuple[int, str]:
    """The id and the hash of the latest record."""
    record_id, digest = next(iter(_HEAD.rows(connection)), (0, NO_PREVIOUS))
    return record_id, digest


def _delete_receipt(connection: Connection, receipt: str) -> None:
    if not connection.execute(RECEIPTS.delete().where(RECEIPTS.c.id == receipt)).rowcount:
        raise Conflict


def _any_moved(connection: Connection, read: Sequence[Position]) -> bool:
    return any(has_moved(connection, each) for each in read)


def _in_batches(values: Iterable[str]) -> list[list[str]]:
    listed = list(values)
    return [
        listed[start : start + _MOST_BIND_VALUES]
        for start in range(0, len(listed), _MOST_BIND_VALUES)
    ]
