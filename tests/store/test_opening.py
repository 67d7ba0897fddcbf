"""Formats, migrations, and things that are not stores."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect

from tests.store.writing import append, everything, make_first_format, run_sql
from tests.support.postgres import free_port
from workflow.delivery import undelivered
from workflow.errors import BadInput
from workflow.store import Store
from workflow.store.database import Database
from workflow.store.schema import REVISIONS, VERSION_TABLE
from workflow.store.tables import Row


def test_the_migrations_make_exactly_what_the_models_describe(store):
    with store.database.reading() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, Row.metadata) == []
        # Alembic compares neither primary keys nor, on SQLite, unique constraints with no name.
        inspector = inspect(connection)
        for name, table in Row.metadata.tables.items():
            keys = [inspector.get_pk_constraint(name)["constrained_columns"]]
            keys += [each["column_names"] for each in inspector.get_unique_constraints(name)]
            assert sorted(keys) == sorted(each.columns.keys() for each in table.constraints)


def test_an_older_store_is_migrated_once_with_its_rows(location):
    before = make_first_format(location)
    assert before.pop(VERSION_TABLE) == [("0001",)]

    with ThreadPoolExecutor(3) as threads:
        list(threads.map(lambda _: Store(location).close(), range(3)))

    after = everything(location)
    assert after[VERSION_TABLE] == [(REVISIONS[-1],)]
    assert {name: after[name] for name in before} == before
    with Store(location) as store:
        assert (store.content("abc"), undelivered(store)) == (b"prices", 1)
        assert append(store)[0].previous == store.record(3).hash


def test_a_migration_that_fails_leaves_the_old_format_whole(location, priceclock):
    make_first_format(location)
    run_sql(location, "CREATE TABLE delivery_attempts (mine TEXT)")  # The last that 0002 makes.
    before = everything(location)
    assert "already exists" in priceclock("status", "--db", location, status=2).err
    assert everything(location) == before


def test_a_reader_does_not_migrate(location):
    before = make_first_format(location)
    with pytest.raises(BadInput, match="older store format 0001"):
        Store(location, read_only=True)
    assert everything(location) == before


def test_a_newer_format_is_refused_and_left_alone(store, location, priceclock):
    append(store)
    run_sql(location, f"UPDATE {VERSION_TABLE} SET version_num = '9999'")
    before = everything(location)
    for command in (["run"], ["status"], ["backup", "copy.db"]):
        refusal = priceclock(*command, "--db", location, status=2).err
        assert "store format 9999, from a newer Priceclock" in refusal
    assert everything(location) == before


def test_another_programs_database_is_refused_and_left_alone(location, priceclock):
    run_sql(location, "CREATE TABLE recipes (name TEXT)", "INSERT INTO recipes VALUES ('pavlova')")
    assert "another program's database" in priceclock("run", "--db", location, status=2).err
    assert everything(location) == {"recipes": [("pavlova",)]}


@pytest.mark.parametrize("content", [b"node,price\n" * 100, b"\n"], ids=["a table", "one byte"])
def test_a_file_that_is_no_database_is_refused_and_left_alone(priceclock, tmp_path, content):
    (tmp_path / "prices.csv").write_bytes(content)
    refusal = priceclock("run", "--db", "prices.csv", status=2).err
    assert "prices.csv" in refusal
    assert "not a database" in refusal
    assert (tmp_path / "prices.csv").read_bytes() == content


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql://clock:s3cret@127.0.0.1:{port}/prices", "127.0.0.1"),
        ("postgresql://clock@127.0.0.1:{port}/prices?password=s3cret", "127.0.0.1"),
        ("postgresql://clock:s3cret@127.0.0.1:port/prices", "cannot be read"),
        ("mysql://clock:s3cret@127.0.0.1:{port}/prices", "mysql is not supported"),
        ("host=127.0.0.1 port={port} password=s3cret dbname=prices", "cannot be read"),
        ("postgresql:/clock:s3cret@127.0.0.1:{port}/prices", "cannot be read"),
    ],
    ids=["down", "in the query", "bad port", "another database", "libpq", "one slash"],
)
def test_no_message_holds_a_password(priceclock, url, cause):
    pytest.importorskip("psycopg")
    refusal = priceclock("status", "--db", url.format(port=free_port()), status=2).err
    assert cause in refusal
    assert "s3cret" not in refusal


def test_a_password_with_a_bare_at_sign_is_refused_before_it_passes_for_a_host():
    pytest.importorskip("psycopg")
    with pytest.raises(BadInput, match="%40") as refusal:
        Database("postgresql://clock:x@s3cret@127.0.0.1/prices")
    assert "s3cret" not in str(refusal.value)


def test_a_missing_database_is_named_without_the_password(postgres, priceclock):
    url = postgres.url("typo").replace("priceclock@", "priceclock:s3cret@")
    refusal = priceclock("status", "--db", url, status=2).err
    assert '"typo" does not exist' in refusal
    assert "s3cret" not in refusal


def test_an_open_store_carries_on_after_postgresql_crashes(postgres):
    with Store(postgres.new_database()) as store:
        head = append(store)[-1]
        postgres.restart()
        assert append(store)[0].previous == head.hash
