"""The few statements that run for every event."""

import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from sqlalchemy import CompoundSelect, Connection, Insert, Select, Update
from sqlalchemy.dialects import sqlite
from sqlalchemy.exc import DBAPIError

from workflow.store.database import sqlite_driver

Values = Mapping[str, object]


class Statement:
    """A statement that is compiled once, and on SQLite is given straight to the driver.

    SQLAlchemy takes several times as long to run a small statement as SQLite does. No type is
    converted on this path, so the columns must be integers, text or bytes.
    """

    def __init__(self, clause: Select[Any] | CompoundSelect[Any] | Insert | Update) -> None:
        self._clause = clause

    def rows(self, connection: Connection, **values: object) -> Sequence[Sequence[Any]]:
        if connection.dialect.name != "sqlite":
            return connection.execute(self._clause, values).all()
        sql, constants = self._for_sqlite
        with _driver(connection, sql) as driver:
            return driver.execute(sql, {**constants, **values}).fetchall()

    def write(self, connection: Connection, rows: Sequence[Values]) -> int:
        """Run it once for each of the rows, and return how many rows it changed."""
        if not rows:
            return 0
        if connection.dialect.name != "sqlite":
            return connection.execute(self._clause, rows).rowcount
        sql, constants = self._for_sqlite
        with _driver(connection, sql) as driver:
            return driver.executemany(sql, [{**constants, **row} for row in rows]).rowcount

    @cached_property
    def _for_sqlite(self) -> tuple[str, Values]:
        compiled = self._clause.compile(dialect=sqlite.dialect(paramstyle="named"))
        names = compiled.bind_names
        return str(compiled), {names[each]: each.value for each in names if not each.required}


@contextmanager
def _driver(connection: Connection, sql: str) -> Iterator[sqlite3.Connection]:
    """SQLite's own connection, with its errors raised as SQLAlchemy raises them."""
    try:
        yield sqlite_driver(connection)
    except sqlite3.Error as error:
        raise DBAPIError.instance(sql, None, error, sqlite3.Error) from error
