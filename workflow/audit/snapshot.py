"""One moment of a store, read as it lies, with nothing trusted to be well formed.

It uses the driver's own cursors: SQLAlchemy would convert values that must be seen as they are,
and it takes longer over a lookup than the database does.
"""

import sqlite3
import zlib
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from typing import Any

from workflow.audit.faults import Fault
from workflow.errors import StoreUnavailable
from workflow.store import Store
from workflow.store.records import Record

Row = tuple[Any, ...]

PIECE = 1 << 20
"""Content is unpacked this many bytes at a time, so that no content can fill the memory."""

_SQLITE_DAMAGE = (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
# Bad data, a missing table or column or one of another type, and corruption.
_POSTGRES_DAMAGE = ("22", "42P01", "427", "428", "XX")


class Snapshot:
    def __init__(self, driver: Any, *, is_sqlite: bool) -> None:
        self.is_sqlite = is_sqlite
        self._driver = driver
        self._streams: list[Generator[Row]] = []

    def records(self) -> Iterator[Row]:
        return self.stream(f"SELECT {', '.join(Record._fields)} FROM records ORDER BY id")

    def content(self, digest: str) -> Iterator[bytes]:
        """Raises `KeyError` if it is missing, and `ValueError` if it cannot be unpacked."""
        found = self.rows("SELECT compressed FROM contents WHERE digest = ?", digest)
        if not found:
            raise KeyError(digest)
        if len(found) > 1:
            raise ValueError("it is stored twice")
        packed, unpacker = found[0][0], zlib.decompressobj()
        try:
            while piece := unpacker.decompress(packed, PIECE):
                yield piece
                if unpacker.eof:
                    break
                packed = unpacker.unconsumed_tail
        except (zlib.error, TypeError):
            raise ValueError("it cannot be unpacked") from None
        if not unpacker.eof or unpacker.unused_data:
            raise ValueError("it does not end where it should")

    def rows(self, query: str, *values: object) -> list[Row]:
        """A short result. `query` marks its values with question marks."""
        if not self.is_sqlite:
            query = query.replace("?", "%s")
        try:
            found: list[Row] = self._driver.execute(query, values).fetchall()
        except sqlite3.OperationalError as error:
            self._allow_bad_text(error)
            return self.rows(query, *values)
        return found

    def stream(self, query: str) -> Iterator[Row]:
        """A result of any length, in a fixed order."""
        self._streams.append(rows := self._stream(query, f"audit_{len(self._streams)}"))
        return rows

    def close(self) -> None:
        """A fault leaves a stream half read, and the connection is about to be used by others."""
        for rows in self._streams:
            rows.close()
        if self.is_sqlite:
            self._driver.text_factory = str

    def _stream(self, query: str, name: str) -> Generator[Row]:
        if not self.is_sqlite:
            with self._driver.cursor(name) as cursor:
                cursor.execute(query)
                while rows := cursor.fetchmany(500):
                    yield from rows
            return
        taken = 0
        while True:
            try:
                with closing(self._driver.execute(f"{query} LIMIT -1 OFFSET {taken}")) as cursor:
                    for row in cursor:
                        yield row
                        taken += 1
            except sqlite3.OperationalError as error:
                self._allow_bad_text(error)
            else:
                return

    def _allow_bad_text(self, error: sqlite3.OperationalError) -> None:
        """Decode leniently from now on. It is not the default, because it is slower."""
        if "decode" not in str(error) or self._driver.text_factory is not str:
            raise error
        self._driver.text_factory = _lenient_text


class _BadText(str):
    """Stored text that is not UTF-8. Its own type makes it fail the check of a column's type."""


def _lenient_text(stored: bytes) -> str:
    try:
        return stored.decode()
    except UnicodeDecodeError:
        return _BadText(stored.decode(errors="surrogateescape"))


@contextmanager
def snapshot_of(store: Store) -> Iterator[Snapshot]:
    """Damage that stops a query is raised as a `Fault`. A lost connection is no such evidence."""
    database = store.database
    with database.snapshot() as connection:
        driver = connection.connection.driver_connection
        try:
            with closing(Snapshot(driver, is_sqlite=database.is_sqlite)) as snapshot:
                yield snapshot
        except connection.dialect.loaded_dbapi.Error as error:
            cause = (str(error).strip() or type(error).__name__).splitlines()[0]
            if _is_damage(error):
                raise Fault("unreadable", f"The store cannot be read: {cause}.") from error
            raise StoreUnavailable(f"cannot use the store {database}: {cause}") from error


def _is_damage(error: Exception) -> bool:
    if code := getattr(error, "sqlite_errorcode", None):
        return code & 0xFF in _SQLITE_DAMAGE
    return (getattr(error, "sqlstate", None) or "").startswith(_POSTGRES_DAMAGE)
