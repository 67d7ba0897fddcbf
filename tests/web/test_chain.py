import shutil
import sqlite3
from contextlib import closing

from tests.support.desk import CLEAN, Desk
from tests.web.pages import read
from workflow.store import Store


def chain(client):
    return client.get("/api/v1/chain").json()


def alter(db, statement):
    with closing(sqlite3.connect(db, isolation_level=None)) as connection:
        triggers = connection.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        for (name,) in triggers.fetchall():
            connection.execute(f"DROP TRIGGER {name}")
        connection.execute(statement)


def test_the_status_says_when_and_how_far_the_chain_was_verified(console, location):
    with Store(location) as store:
        desk = Desk(store)
        desk.give_input(CLEAN)
        client = console(location)
        assert "The first verification is running" in read(client.get("/chain"))
        client.watch.check()
        desk.finish()
        head = store.record(3).hash
    # The store's own record, the input and its decision; then the cut-off and its notice.
    status = chain(client)
    assert (status["state"], status["records"], status["records_now"]) == ("verified", 3, 5)
    assert status["head"] == head
    page = read(client.get("/chain"))
    assert "The trail was intact on Mon 2026-01-05 09:00: 3 records" in page
    assert "Not verified 2 of 5" in page


def test_an_edited_record_is_named_and_every_page_warns(demo, demo_db):
    alter(demo_db, "UPDATE records SET body = replace(body, 'final', 'FINAL') WHERE id = 7")
    demo.watch.check()
    assert (chain(demo)["state"], chain(demo)["fault"]["record"]) == ("broken", 7)
    assert "The trail is broken" in read(demo.get("/chain"))
    assert "The trail failed verification" in read(demo.get("/compliance"))


def test_the_chain_page_still_shows_when_records_cannot_be_read(console, demo_db):
    alter(demo_db, "UPDATE records SET body = 'not json'")
    client = console(demo_db, raises=False)
    client.watch.check()
    assert "at record 1" in read(client.get("/chain"))
    assert "a damaged record may be the cause" in read(client.get("/"), status=500)


def test_a_trail_put_back_to_an_earlier_copy_is_noticed(console, tmp_path):
    db, earlier = tmp_path / "store.db", tmp_path / "earlier.db"
    with Store(db) as store:
        Desk(store).give_input(CLEAN)
    shutil.copy(db, earlier)
    with Store(db) as store:
        Desk(store).finish()
    client = console(db)
    client.watch.check()
    with closing(sqlite3.connect(earlier)) as source, closing(sqlite3.connect(db)) as target:
        source.backup(target)
    client.watch.check()
    assert "Record 5 is gone or has changed" in chain(client)["fault"]["message"]


def test_signed_checkpoints_are_checked_and_losing_them_is_not_a_pass(
    console, demo_db, priceclock, tmp_path
):
    priceclock("audit", "keygen", "key")
    priceclock("audit", "checkpoint", "--out", "signed", "--key", "key", "--db", demo_db)
    client = console(demo_db, checkpoints=["signed"], public_key="key.pub")
    client.watch.check()
    assert chain(client)["signed_records"] == chain(client)["records_now"] > 0
    shutil.rmtree(tmp_path / "signed")
    client.watch.check()
    assert chain(client)["state"] == "error"
    assert "The trail could not be verified" in read(client.get("/chain"))
    refused = priceclock("web", "--checkpoint", "signed", "--db", demo_db, status=2)
    assert "needs --public-key" in refused.err
