"""Connections and transactions, on SQLite or PostgreSQL."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cached_property, partial
from pathlib import Path
from typing import Any, cast

from sqlalchemy import Connection, Engine, Insert, Table, create_engine, event
from sqlalchemy.exc import ArgumentError, DataError, DBAPIError, IntegrityError
from sqlalchemy.pool import NullPool, StaticPool

from workflow.errors import BadInput, StoreUnavailable, Unstorable
from workflow.store.locations import UNREADABLE_URL, has_several_servers, name_of, url_of
from workflow.store.unwritable import connect_to_read, is_unwritable, left_alone

IN_MEMORY = ":memory:"
_LOCK_WAIT_SECONDS = 60
# If the server's machine loses power in mid-query, the kernel alone would wait two hours.
_POSTGRES_TIME_OUTS = {
    "connect_timeout": 10,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
    "tcp_user_timeout": 60_000,
}
_WRITER_LOCK = int.from_bytes(b"pricecl")
# A writer that freezes while it holds the lock must not stop the others. And a notice may be
# sent as soon as it commits, so the commit must be on disk, whatever the server's default.
_POSTGRES_WRITER_SETTINGS = f"""
    SELECT set_config('idle_in_transaction_session_timeout', '{_LOCK_WAIT_SECONDS}s', true),
        CASE current_setting('synchronous_commit')
            WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END"""
# These are PostgreSQL's error codes.
_TOO_LARGE = "54"
_NOT_IN_ENCODING = "22P05"
_READ_ONLY = "25006"


def sqlite_driver(connection: Connection) -> sqlite3.Connection:
    """The driver's own connection, for what SQLAlchemy cannot do, or does too slowly."""
    return cast(sqlite3.Connection, connection.connection.driver_connection)


class Database:
    """`location` is a file path, a database URL, or ":memory:" (for one thread only)."""

    def __init__(self, location: str | Path, *, read_only: bool = False) -> None:
        self.is_read_only = read_only
        self.url = url_of(str(location))
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        in_memory = self.url.database in (None, "", IN_MEMORY)
        self.path = Path(str(self.url.database)) if self.is_sqlite and not in_memory else None
        self.name = str(self.path or name_of(self.url))
        """The name is shown in messages, so it holds no password."""
        self._was_writable = False
        self._engine = self._sqlite_engine() if self.is_sqlite else self._postgres_engine()

    def __str__(self) -> str:
        return self.name

    @property
    def is_unwritable(self) -> bool:
        """Whether it is a file that this account can only read. That may be mended at any time."""
        if self.path and not self._was_writable:
            self._was_writable = not is_unwritable(self.path)
        return self.path is not None and not self._was_writable

    def _sqlite_engine(self) -> Engine:
        engine = create_engine(
            self.url,
            connect_args={"timeout": _LOCK_WAIT_SECONDS, "check_same_thread": False},
            **({"max_overflow": -1} if self.path else {"poolclass": StaticPool}),
        )
        event.listen(engine, "connect", self._configure_sqlite)
        return engine

    @cached_property
    def _unwritable_engine(self) -> Engine:
        """It keeps no connection, since one that reads the main file alone sees no later write."""
        assert self.path
        connect = partial(connect_to_read, self.path, _LOCK_WAIT_SECONDS)
        engine = create_engine(self.url, creator=connect, poolclass=NullPool)
        event.listen(engine, "connect", self._configure_sqlite)
        return engine

    def _configure_sqlite(self, connection: sqlite3.Connection, _record: object) -> None:
        connection.isolation_level = None  # The driver would begin too late to take a lock.
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute(f"PRAGMA query_only = {self.is_read_only}")

    def _postgres_engine(self) -> Engine:
        defaults: dict[str, Any] = dict(_POSTGRES_TIME_OUTS)
        if has_several_servers(self.url) and not self.is_read_only:
            # libpq would take the first server that answers, even a standby.
            defaults["target_session_attrs"] = os.environ.get("PGTARGETSESSIONATTRS", "read-write")
        try:
            return create_engine(
                self.url,
                pool_pre_ping=True,
                # A writer must see what was committed while it waited for the lock.
                isolation_level="READ COMMITTED",
                execution_options={"postgresql_readonly": self.is_read_only},
                connect_args={
                    **{key: value for key, value in defaults.items() if key not in self.url.query},
                    "client_encoding": "utf8",
                    # Behind a pooler, the next transaction may be in another session.
                    "prepare_threshold": None,
                },
            )
        except ArgumentError:
            raise BadInput(UNREADABLE_URL) from None
        except ImportError:
            raise BadInput(
                "PostgreSQL needs the postgres extra: pip install '.[postgres]'"
            ) from None

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection on which each statement sees at least what was committed when it opened.

        A value that the database refuses raises `Unstorable`, and never `StoreUnavailable`.
        """
        path = self.path if self.is_unwritable else None
        engine = self._unwritable_engine if path else self._engine
        try:
            with left_alone(path) if path else nullcontext(), engine.connect() as connection:
                yield connection
        except IntegrityError:
            raise
        except DBAPIError as error:
            raise self._explained(error) from error
        except UnicodeEncodeError as error:
            text = error.object[error.start : error.end]
            raise Unstorable(f"{text!r} is not text, and cannot be stored") from error

    def _explained(self, error: DBAPIError) -> Exception:
        cause = (str(error.orig).strip() or type(error.orig).__name__).splitlines()[0]
        code = getattr(error.orig, "sqlstate", None) or ""
        if code == _NOT_IN_ENCODING:
            cause += ". Move the store to a UTF8 database, with priceclock backup"
        if isinstance(error, DataError) or code.startswith(_TOO_LARGE):
            return Unstorable(f"the store {self} cannot hold this: {cause}")
        if code == _READ_ONLY:
            self._engine.dispose()  # After a failover, new connections find the new primary.
        return StoreUnavailable(f"cannot use the store {self}: {cause}")

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """A connection on which every statement sees the same moment. Writers go on meanwhile."""
        with self.reading() as connection:
            connection.exec_driver_sql(
                "BEGIN" if self.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
            )
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction that holds the database's own writer lock from its start."""
        if self.is_unwritable:
            raise StoreUnavailable(
                f"the store {self}, or its folder, is read-only for this account"
            )
        with self.reading() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql(_POSTGRES_WRITER_SETTINGS)
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")
            yield connection
            connection.commit()

    def insert_if_new(self, table: Table) -> Insert:
        if self.is_sqlite:
            return table.insert().prefix_with("OR IGNORE")
        from sqlalchemy.dialects.postgresql import insert

        return insert(table).on_conflict_do_nothing()

    def close(self) -> None:
        self._engine.dispose()
