"""PostgreSQL as sites really set it up: other defaults, poolers, encodings and URLs."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest

from tests.delivery.bulletin import Office
from tests.store.writing import append, entry, everything, run_sql
from tests.support.postgres import find_pgbouncer, free_port
from workflow.audit.search import NoticeFilter, find_notices
from workflow.audit.verification import verify
from workflow.errors import StoreUnavailable, Unstorable
from workflow.store import Store, schema

pytestmark = pytest.mark.usefixtures("bulletin")


def assert_takes_concurrent_writers(url):
    with Store(url) as store, ThreadPoolExecutor(4) as threads:
        office = Office(store)
        notices = list(threads.map(office.publish, map(str, range(12))))
        # The store's own record, then an event, a decision and a notice for each.
        assert sorted(notices) == list(range(4, 38, 3))
        assert verify(store).summary.startswith("The trail is intact: 37 records")


@pytest.mark.parametrize("level", ["repeatable read", "serializable"])
def test_concurrent_writers_all_commit_whatever_the_default_isolation(postgres, level):
    assert_takes_concurrent_writers(postgres.new_database(default_transaction_isolation=level))


@pytest.mark.skipif(not find_pgbouncer(), reason="PgBouncer is not installed")
def test_a_store_works_behind_pgbouncer_in_transaction_mode(postgres):
    with postgres.pooled(postgres.new_database()) as url:
        assert_takes_concurrent_writers(url)


@pytest.mark.parametrize(("default", "used"), [("off", "on"), ("remote_apply", "remote_apply")])
def test_a_commit_waits_for_the_disk_whatever_the_default(postgres, default, used):
    url = postgres.new_database(synchronous_commit=default)
    with Store(url) as store, store.database.writing() as connection:
        assert connection.exec_driver_sql("SHOW synchronous_commit").scalar() == used


def test_a_sql_ascii_database_keeps_and_finds_any_name(postgres):
    with Store(postgres.new_database("ENCODING SQL_ASCII TEMPLATE template0")) as store:
        Office(store).publish("Tūrangi")
        [notice] = find_notices(store, NoticeFilter(text="ōTĀHUHU"))
        assert (notice.subject, notice.text) == ("Tūrangi", "It is $50 at Ōtāhuhu.")
        assert verify(store).ok


def test_no_store_is_made_in_a_latin1_database(postgres, priceclock, demo_db):
    url = postgres.new_database("ENCODING LATIN1 TEMPLATE template0")
    for command in (["demo", "--db", url], ["backup", url, "--db", demo_db]):
        [message] = priceclock(*command, status=2).err.splitlines()
        assert "encoding is LATIN1" in message
    assert everything(url) == {}


def test_a_store_already_in_latin1_carries_on_and_refuses_what_it_cannot_hold(
    postgres, monkeypatch
):
    url = postgres.new_database("ENCODING LATIN1 TEMPLATE template0")
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(schema, "_refuse_narrow_encoding", lambda connection: None)
        Store(url).close()
    with Store(url) as store:
        append(store, entry("café"))
        with pytest.raises(Unstorable, match="Move the store to a UTF8 database"):
            append(store, entry("Ōtāhuhu"))
        assert [record.body for record in store.records()[1:]] == ['{"text":"café"}']


def test_each_of_libpqs_urls_reaches_the_store(postgres):
    url = postgres.new_database()
    with Store(url) as store:
        append(store)
    name, port, down = url.rpartition("/")[2], postgres.port, free_port()
    folder = postgres.socket_folder
    for servers, options in [
        (f"127.0.0.1:{down},127.0.0.1:{port}", ""),
        (f"[::1]:{down},127.0.0.1:{port}", "target_session_attrs=primary&connect_timeout=2"),
        (f"{quote(folder, safe='')}:{port}", ""),
        (f"127.0.0.1:{down},{quote(folder, safe='')}:{port}", ""),
        ("", f"host={folder}&port={port}"),
        ("", f"host={folder}/none,127.0.0.1&port={port}"),
        ("", f"host=127.0.0.1,127.0.0.1&port={down},{port}"),
        ("", f"host=127.0.0.1:{down}&host=127.0.0.1:{port}"),
    ]:
        with Store(f"postgres://priceclock:s3cret@{servers}/{name}?{options}") as store:
            assert store.head() == 2
            assert str(port) in str(store.database)
            assert "s3cret" not in str(store.database)
            # This is how other processes are told where the store is.
            with Store(store.database.url.render_as_string(hide_password=False)) as again:
                assert again.head() == 2


def test_a_writer_with_several_servers_takes_none_that_is_read_only(postgres):
    url = postgres.new_database()
    Store(url).close()
    run_sql(url, f"ALTER DATABASE {url.rpartition('/')[2]} SET default_transaction_read_only = on")
    several = url.replace("@", f"@127.0.0.1:{postgres.port},")
    with pytest.raises(StoreUnavailable, match="session is read-only"):
        Store(several)
    with Store(several, read_only=True) as reader:
        assert reader.head() == 0


def test_a_role_that_may_only_select_can_audit_a_released_store(postgres, priceclock, fixtures):
    url = postgres.new_database()
    priceclock("backup", url, "--db", shutil.copy(fixtures / "stores" / "0.1.0.db", "old.db"))
    before = everything(url)
    run_sql(url, "CREATE ROLE auditor LOGIN IN ROLE pg_read_all_data")
    theirs = ("--db", url.replace("priceclock@", "auditor@"), "--json")
    assert priceclock("audit", "verify", *theirs).json["records"] == 96
    assert len(priceclock("audit", "list", *theirs).json["notices"]) == 43
    assert everything(url) == before


@pytest.mark.parametrize(
    "fields",
    [{"parties": ["Acme\0"]}, {"subject": os.urandom(8000).hex()}],
    ids=["a NUL", "too long for an index"],
)
def test_a_value_that_postgresql_refuses_is_bad_input_and_no_outage(postgres, fields):
    with Store(postgres.new_database()) as store:
        with pytest.raises(Unstorable, match="cannot hold this"):
            append(store, entry(**fields))
        assert append(store)[-1].id == 2


def test_a_byte_that_is_not_text_is_bad_input_on_either_database(store):
    with pytest.raises(Unstorable, match="is not text"):
        store.position("book", "caf\udce9")
