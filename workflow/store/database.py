"""Connections and transactions, on SQLite or PostgreSQL."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, Insert, Table, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, IntegrityError
from sqlalchemy.pool import StaticPool

from workflow.errors import BadInput, StoreUnavailable

IN_MEMORY = ":memory:"
_UNREADABLE_URL = "the database URL cannot be read: write postgresql://USER@HOST/NAME"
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


class Database:
    """`location` is a file path, a database URL, or ":memory:" (for one thread only)."""

    def __init__(self, location: str | Path, *, read_only: bool = False) -> None:
        self.is_read_only = read_only
        self.url = _url(str(location))
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        in_memory = self.url.database in (None, "", IN_MEMORY)
        self.path = Path(str(self.url.database)) if self.is_sqlite and not in_memory else None
        self._engine = self._sqlite_engine() if self.is_sqlite else self._postgres_engine()

    def __str__(self) -> str:
        """Its name for messages, with no password."""
        return str(self.path or self.url.set(query={}).render_as_string(hide_password=True))

    def _sqlite_engine(self) -> Engine:
        engine = create_engine(
            self.url,
            connect_args={"timeout": _LOCK_WAIT_SECONDS, "check_same_thread": False},
            **({"max_overflow": -1} if self.path else {"poolclass": StaticPool}),
        )

        @event.listens_for(engine, "connect")
        def _configure(connection: sqlite3.Connection, _record: object) -> None:
            connection.isolation_level = None  # The driver would begin too late to take a lock.
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute(f"PRAGMA query_only = {self.is_read_only}")

        return engine

    def _postgres_engine(self) -> Engine:
        try:
            return create_engine(
                self.url,
                pool_pre_ping=True,
                execution_options={"postgresql_readonly": self.is_read_only},
                connect_args=_POSTGRES_TIME_OUTS,
            )
        except ImportError:
            raise BadInput(
                "PostgreSQL needs the postgres extra: pip install '.[postgres]'"
            ) from None

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection on which each statement sees what is committed at that moment."""
        try:
            with self._engine.connect() as connection:
                yield connection
        except IntegrityError:
            raise
        except DBAPIError as error:
            cause = str(error.orig).strip().splitlines()[0]
            raise StoreUnavailable(f"cannot use the store {self}: {cause}") from error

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
        with self.reading() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                # A writer that freezes while it holds the lock must not stop the others.
                connection.exec_driver_sql(
                    f"SET LOCAL idle_in_transaction_session_timeout = '{_LOCK_WAIT_SECONDS}s'"
                )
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


def _url(location: str) -> URL:
    if not location.strip():
        raise BadInput("the store's path is empty")
    if "://" not in location:
        # Taken for a file's name, its password would be shown in every message.
        if re.search(r"^postgres(ql)?:|\b(host|dbname|password)=", location):
            raise BadInput(_UNREADABLE_URL)
        return URL.create("sqlite", database=location)
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise BadInput(_UNREADABLE_URL) from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        if "@" in f"{url.host}{url.database}":
            # The rest of the password would be taken for the host, and shown in messages.
            raise BadInput("in the database URL's password, write @ as %40 and / as %2F")
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite":
        raise BadInput(f"{url.get_backend_name()} is not supported: use SQLite or PostgreSQL")
    return url
