"""Copying a store while it is in use: to one SQLite file, or into an empty PostgreSQL database.

The copy keeps the source's format, so a backup taken before an upgrade suits the older version.
"""

import errno
import os
import shutil
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import Connection, MetaData, Table, inspect, select
from sqlalchemy.exc import DBAPIError

from workflow.errors import BadInput, StoreUnavailable
from workflow.future_records import latest_instant
from workflow.store import Store
from workflow.store.database import Database, sqlite_driver
from workflow.store.schema import VERSION_TABLE, migrate, stored_revision
from workflow.store.tables import RECORDS
from workflow.whole_files import sync_folder

_ROWS_AT_A_TIME = 200
_SIDE_FILES = ("-wal", "-shm", "-journal")
_NO_HARD_LINKS = (errno.EPERM, errno.EOPNOTSUPP, errno.ENOSYS)


class Copied(NamedTuple):
    destination: str
    """The copy's name for messages, which holds no password."""
    records: int
    head: str | None
    """The hash of the last record."""


def copy_store(source: str | Path, destination: str | Path, *, practice: bool = False) -> Copied:
    """Copy the store as it is at one moment. Nothing is overwritten, and no part copy is left.

    A `practice` copy is a replay store before it has its name, so it is never live for a moment.
    """
    with (
        closing(Database(source, read_only=True)) as original,
        closing(Database(destination)) as copy,
    ):
        if original.is_sqlite and not (original.path and original.path.exists()):
            raise BadInput(f"there is no store at {original}")
        if copy.is_sqlite and copy.path is None:
            raise BadInput("a backup must last: give a file or a PostgreSQL URL")
        if practice and copy.path is None:
            raise BadInput("a practice copy is one file: give its path")
        with original.snapshot() as reader:
            revision = stored_revision(original, reader)
            if revision is None:
                raise BadInput(f"there is no store at {original}")
            last = select(RECORDS.c.id, RECORDS.c.hash).order_by(RECORDS.c.id.desc()).limit(1)
            records, head = reader.execute(last).first() or (0, None)
            if copy.path is None:
                _copy_rows(original, reader, revision, copy)
            else:
                with _new_file(copy.path) as partial:
                    _copy_to_file(original, reader, revision, partial, copy.path)
                    if practice:
                        _make_practice(partial)
        return Copied(str(copy), records, head)


def _copy_to_file(
    original: Database, reader: Connection, revision: str, partial: Path, path: Path
) -> None:
    """Fill `partial`. Errors name `path`, which it is to become."""
    try:
        if original.path:
            shutil.copymode(original.path, partial)
            partial.chmod(partial.stat().st_mode | 0o600)
        else:
            with closing(Database(partial)) as copy:
                _copy_rows(original, reader, revision, copy)
        with closing(sqlite3.connect(partial)) as pages:
            if original.path:
                sqlite_driver(reader).backup(pages)
            # If the copy is put into service, its readers and its writer must work together.
            pages.execute("PRAGMA journal_mode = WAL")
    except sqlite3.Error as error:
        raise StoreUnavailable(f"cannot copy {original} to {path}: {error}") from error
    except StoreUnavailable as error:
        raise StoreUnavailable(str(error).replace(str(partial), str(path))) from error


def _make_practice(path: Path) -> None:
    """The mark is dated as the latest record is, so that practice can start from that time."""
    with Store(path) as store:
        if latest := latest_instant(store):
            store.make_practice(latest)


def _copy_rows(original: Database, reader: Connection, revision: str, copy: Database) -> None:
    """The tables and their rows are made in one transaction."""
    with copy.writing() as writer:
        if inspect(writer).get_table_names():
            raise BadInput(f"{copy} is not empty, and a backup overwrites nothing")
        migrate(writer, revision)
        tables = MetaData()
        tables.reflect(writer, only=lambda name, _: name != VERSION_TABLE)
        for table in tables.sorted_tables:
            for rows in _rows_of(original, reader, table):
                writer.execute(table.insert(), rows)


def _rows_of(
    original: Database, reader: Connection, table: Table
) -> Iterator[list[dict[str, Any]]]:
    in_order = select(table).order_by(*table.primary_key)
    try:
        with reader.execute(in_order.execution_options(yield_per=_ROWS_AT_A_TIME)) as found:
            for rows in found.partitions():
                yield [row._asdict() for row in rows]
    except DBAPIError as error:
        # Left alone, it would be blamed on the copy, whose transaction it passes through first.
        cause = str(error.orig).strip().splitlines()[0]
        raise StoreUnavailable(f"cannot read the store {original}: {cause}") from error


@contextmanager
def _new_file(path: Path) -> Iterator[Path]:
    """Yields a hidden file to fill, which takes the name `path` only once it is whole."""
    # SQLite would play a leftover log into the copy, and ruin it.
    for taken in (path, *_side_files(path)):
        if os.path.lexists(taken):
            raise _exists(taken)
    if not path.parent.is_dir():
        raise BadInput(f"there is no folder {path.parent}")
    partial = path.with_name(f".backup-{uuid.uuid4().hex}.part")
    try:
        partial.touch()
    except OSError as error:
        raise BadInput(f"cannot write to {path.parent}: {error.strerror}") from None
    try:
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        _name(partial, path)
        sync_folder(path.parent)
    finally:
        for each in (partial, *_side_files(partial)):
            each.unlink(missing_ok=True)


def _name(partial: Path, path: Path) -> None:
    try:
        os.link(partial, path)  # Unlike a rename, this fails if the name was taken meanwhile.
    except OSError as error:
        if os.path.lexists(path):
            raise _exists(path) from None
        if error.errno not in _NO_HARD_LINKS:
            raise
        partial.rename(path)


def _side_files(path: Path) -> list[Path]:
    return [Path(f"{path}{suffix}") for suffix in _SIDE_FILES]


def _exists(path: Path) -> BadInput:
    return BadInput(f"{path} exists, and a backup overwrites nothing")
