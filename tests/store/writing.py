"""Writing to a store directly, with no engine."""

from contextlib import closing
from datetime import UTC, datetime

from pydantic import BaseModel
from sqlalchemy import MetaData

from workflow.store import Store
from workflow.store.database import Database
from workflow.store.records import Entry
from workflow.store.schema import migrate

NOON = datetime(2024, 4, 7, 0, 0, 0, 123_457, tzinfo=UTC)


class Words(BaseModel):
    text: str


def entry(text="hello", type="event", subject="monday", **more):
    return Entry(type, "book", subject, Words(text=text), **more)


def append(store, *entries, contents=None, read=(), mode="live", stamp=lambda: NOON):
    return store.append(entries or [entry()], contents or {}, read=read, mode=mode, stamp=stamp)


def run_sql(location, *statements):
    with closing(Database(location)) as database, database.writing() as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)


def everything(location):
    """Every row of every table, whatever the format, and without migrating it."""
    with closing(Database(location)) as database, database.snapshot() as connection:
        tables = MetaData()
        tables.reflect(connection)
        return {
            name: sorted(map(tuple, connection.execute(table.select())), key=repr)
            for name, table in tables.tables.items()
        }


def make_first_format(location):
    """A store of format 0001 that holds a notice in its outbox. Returns its rows."""
    with Store() as source, closing(Database(location)) as old, old.writing() as writer:
        append(source, entry(), entry(type="notice", digests=["abc"]), contents={"abc": b"prices"})
        migrate(writer, "0001")
        tables = MetaData()
        tables.reflect(writer, only=["records", "contents", "subjects", "outbox"])
        with source.database.reading() as reader:
            for table in tables.sorted_tables:
                writer.execute(table.insert(), reader.execute(table.select()).mappings().all())
    return everything(location)
