"""Bringing a database to the current schema."""

import threading
import time
from contextlib import closing
from functools import cache
from pathlib import Path

from sqlalchemy import Connection, inspect

from workflow.errors import BadInput, StoreUnavailable
from workflow.store.database import IN_MEMORY, Database, sqlite_driver

VERSION_TABLE = "priceclock_version"
_MIGRATIONS = Path(__file__).parent / "migrations"
# Read from the file names, so that opening a current store does not import Alembic.
REVISIONS = sorted(path.name[:4] for path in (_MIGRATIONS / "versions").glob("[0-9]*.py"))
# Later formats only add what no reader touches, so an auditor reads this one as it is.
_OLDEST_READABLE = "0002"
_LOCK_ATTEMPTS = 50
_ALEMBIC_GLOBALS = threading.Lock()


def make_current(database: Database) -> None:
    """Create the tables on first use, migrate an older store, and refuse a newer one."""
    if database.is_read_only and database.path and not database.path.exists():
        raise BadInput(f"there is no store at {database}")
    # SQLite takes a file of one byte for an empty database, and would write over it.
    if database.path and database.path.is_file() and database.path.stat().st_size == 1:
        raise BadInput(f"{database} is not a database")
    with database.snapshot() as connection:
        revision = stored_revision(database, connection)
        if revision == REVISIONS[-1]:
            return
        only_reads = _only_reads(database, connection)
    if only_reads:
        if revision and revision >= _OLDEST_READABLE:
            return
        raise BadInput(
            f"{database} has the older store format {revision}: priceclock status migrates it"
            if revision
            else f"there is no store at {database}"
        )
    if database.is_sqlite and not database.path:
        with database.reading() as connection:
            sqlite_driver(connection).executescript(_empty_store_script())
        return
    if database.path:
        _use_write_ahead_log(database)
    with database.writing() as connection:
        migrate(connection)


@cache
def _empty_store_script() -> str:
    """A replay or a backtest makes many stores in memory, and migrating each would be slow."""
    with closing(Database(IN_MEMORY)) as database, database.writing() as connection:
        migrate(connection)
        return "\n".join(sqlite_driver(connection).iterdump())


def _only_reads(database: Database, connection: Connection) -> bool:
    if database.is_read_only or database.is_sqlite:
        return database.is_read_only or database.is_unwritable
    query = (
        "SELECT pg_is_in_recovery() OR NOT has_table_privilege(to_regclass('records'), 'INSERT')"
    )
    return bool(connection.exec_driver_sql(query).scalar())


def migrate(connection: Connection, revision: str = "head") -> None:
    from alembic import command
    from alembic.config import Config

    _refuse_narrow_encoding(connection)
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    with _ALEMBIC_GLOBALS:
        command.upgrade(config, revision)


def _refuse_narrow_encoding(connection: Connection) -> None:
    """No new store is made where a name such as Ōtāhuhu would one day stop a notice."""
    if connection.dialect.name == "sqlite" or inspect(connection).has_table(VERSION_TABLE):
        return
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
    if encoding not in ("UTF8", "SQL_ASCII"):  # SQL_ASCII keeps whatever bytes it is given.
        raise BadInput(
            f"the database's encoding is {encoding}, which cannot hold every name. "
            "Make one with: createdb --encoding UTF8 --template template0 NAME"
        )


def stored_revision(database: Database, connection: Connection) -> str | None:
    tables = inspect(connection).get_table_names()
    if VERSION_TABLE not in tables:
        if tables:
            raise BadInput(f"{database} is another program's database, not a Priceclock store")
        return None
    revision = connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar()
    if revision not in REVISIONS:
        raise BadInput(
            f"{database} has store format {revision}, from a newer Priceclock; "
            f"this one reads formats up to {REVISIONS[-1]}. Upgrade Priceclock"
        )
    return str(revision)


def _use_write_ahead_log(database: Database) -> None:
    # SQLite does not wait for this lock when two processes create one store together.
    for attempts_left in reversed(range(_LOCK_ATTEMPTS)):
        try:
            with database.reading() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        except StoreUnavailable as error:
            if not attempts_left or "locked" not in str(error):
                raise
            time.sleep(0.05)
        else:
            return
