"""What a store promises, on each database."""

import hashlib
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta, timezone
from itertools import pairwise

import pytest
from sqlalchemy import func, select
from sqlalchemy.exc import IntegrityError

from tests.delivery.bulletin import START, Office, duty
from tests.store.writing import NOON, append, entry, everything, run_sql
from workflow.errors import BadInput, StoreUnavailable
from workflow.rulebook import SHARED_SUBJECT, CutOff
from workflow.store import Conflict, Store
from workflow.store.tables import CONTENTS, DUTIES, OUTBOX, RECORDS


def rows(store, query):
    with store.database.reading() as connection:
        return [tuple(row) for row in connection.execute(query)]


def assert_one_chain(records):
    assert [each.id for each in records] == list(range(1, len(records) + 1))
    assert records[0].previous == "0" * 64
    assert all(later.previous == earlier.hash for earlier, later in pairwise(records))
    for record in records:
        stored = "\n".join(str(column) for column in record[:-1])
        assert record.hash == hashlib.sha256(stored.encode()).hexdigest()


def test_a_new_store_is_empty(store):
    assert (store.head(), store.identity(), store.records()) == (0, None, [])
    assert (store.record(1), store.next_wake(), store.open_subjects()) == (None, None, [])


def test_records_come_back_as_they_were_hashed(store, location):
    awkward = "Ōtāhuhu 🌏 'quoted' \"twice\" 100% \\ \n \x00 \u2028"
    written = append(store, entry(awkward, periods=[1, 50], parties=["Acme Gas"]))
    written += append(store, entry(type="notice", due=NOON))
    with Store(location) as reopened:
        assert reopened.records() == written
    assert_one_chain(written)
    assert [each.type for each in written] == ["store", "event", "notice"]


@pytest.mark.parametrize(
    "instant",
    [
        NOON,
        datetime(1969, 12, 31, 23, 59, 59, 999_999, UTC),
        datetime(2199, 12, 31, 23, 59, 59, 1, timezone(timedelta(hours=13))),
    ],
    ids=["today", "before 1970", "far ahead"],
)
def test_times_keep_their_microseconds(store, instant):
    append(store, entry(at=instant))
    assert store.record(2).instant == store.next_wake() == instant
    assert store.due_subjects(instant - timedelta(microseconds=1)) == []
    assert store.due_subjects(instant) == [("book", "monday")]


def test_an_append_that_fails_at_its_last_step_stores_nothing(store, location):
    append(store)
    before = everything(location)
    # The views are written last, and cannot be made from a decision with this body.
    with pytest.raises(ValueError, match="DecisionBody"):
        append(store, entry(type="decision"), entry(type="notice"), contents={"abc": b"prices"})
    assert everything(location) == before
    assert [each.id for each in append(store)] == [3]


def test_a_notice_enters_the_outbox_with_its_record(store):
    append(store, entry(), entry(type="notice"), entry(type="notice"))
    assert sorted(rows(store, select(OUTBOX))) == [(3,), (4,)]


def test_a_writer_whose_subject_has_moved_is_refused(store, location):
    append(store)
    monday, tuesday = store.position("book", "monday"), store.position("book", "tuesday")
    with Store(location) as rival:
        append(rival)
    with pytest.raises(Conflict):
        append(store, read=[monday])
    assert store.head() == 3
    append(store, entry(subject="tuesday"), read=[tuesday])


def test_a_shared_event_moves_every_subject_of_its_rulebook(store):
    append(store)
    monday = store.position("book", "monday")
    append(store, entry(subject=SHARED_SUBJECT))
    with pytest.raises(Conflict):
        append(store, read=[monday])


def test_writers_that_start_together_on_nothing_make_one_store_and_one_chain(location):
    together = threading.Barrier(4)

    def count_up(_):
        together.wait(30)
        with Store(location) as store:
            done = 0
            while done < 8:
                position = store.position("book", "monday")
                try:
                    append(store, entry(str(len(position.records))), read=[position])
                except Conflict:
                    continue
                done += 1

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(count_up, range(4)))

    with Store(location) as store:
        first, *counted = records = store.records()
    assert_one_chain(records)
    assert first.type == "store"
    assert [each.body for each in counted] == [f'{{"text":"{n}"}}' for n in range(32)]


def test_the_database_itself_refuses_a_fork(store):
    head = append(store)[-1]
    with pytest.raises(IntegrityError), store.database.writing() as connection:
        connection.execute(RECORDS.insert(), head._replace(id=3)._asdict())


def test_the_database_refuses_to_change_the_trail(store, location):
    append(store, contents={"abc": b"prices"})
    before = everything(location)
    changes = [
        "UPDATE records SET body = '{}'",
        "UPDATE contents SET digest = 'def'",
        "DELETE FROM records WHERE id = 2",
        "DELETE FROM records",
        "DELETE FROM contents",
    ]
    if store.database.is_sqlite:
        changes.append("INSERT OR REPLACE INTO records SELECT * FROM records")
        run_sql(location, "INSERT OR REPLACE INTO contents VALUES ('abc', x'00')")  # Ignored.
    else:
        changes += ["TRUNCATE records", "TRUNCATE contents"]
    for change in changes:
        with pytest.raises(IntegrityError, match="append-only"):
            run_sql(location, change)
    assert everything(location) == before


@pytest.mark.parametrize(("first", "second"), [("live", "replay"), ("replay", "live")])
def test_a_store_is_live_or_a_replay_for_good(store, location, first, second):
    with Store(location) as opened_while_empty:
        opened_while_empty.require_mode(second)
        append(store, mode=first)
        kind = {"live": "live", "replay": "practice"}[first]
        with pytest.raises(BadInput, match=f"is a {kind} store"):
            append(opened_while_empty, mode=second)
    assert (store.identity().mode, store.head()) == (first, 2)


def test_a_content_is_stored_once_and_compressed(store):
    content = bytes(range(256)) * 4000
    digest = hashlib.sha256(content).hexdigest()
    for _ in range(2):
        append(store, entry(digests=[digest]), contents={digest: content})
    assert store.content(digest) == content
    [(size,)] = rows(store, select(func.length(CONTENTS.c.compressed)))
    assert size < len(content) / 10
    with pytest.raises(StoreUnavailable, match="lost or damaged content 123"):
        store.content("123")


def test_a_snapshot_does_not_see_a_later_commit_or_hold_it_up(store):
    append(store)
    count = select(func.count()).select_from(RECORDS)
    with store.database.snapshot() as connection:
        assert connection.scalar(count) == 2
        append(store)
        assert connection.scalar(count) == 2
    assert store.head() == 3


def test_a_store_opened_to_read_cannot_be_written(store, location):
    append(store)
    with Store(location, read_only=True) as reader:
        with pytest.raises(StoreUnavailable, match=r"read-?only"):
            append(reader)
        assert reader.head() == 2


def test_subjects_sort_by_their_characters_in_any_locale(store):
    append(store, *(entry(subject=name) for name in ("2024-10", "2024-2", "20240", "B", "a")))
    assert store.subject_names("book", "2024-", "2024-9") == ["2024-10", "2024-2"]
    assert store.subject_names("book", "A", "Z") == ["B"]


@pytest.mark.usefixtures("bulletin")
def test_the_views_follow_each_subjects_latest_decision(store):
    office = Office(store)
    soon, later = (CutOff(name="close", what="", at=START + timedelta(hours=n)) for n in (1, 2))
    office.stand(duty(), cut_offs=[later])
    office.stand(cut_offs=[soon], subject="tuesday")
    assert store.next_wake() == soon.at
    assert store.due_subjects(later.at) == [("bulletin", "tuesday"), ("bulletin", "monday")]
    assert rows(store, select(DUTIES.c.subject, DUTIES.c.status)) == [("monday", "open")]

    office.stand(duty(met_at=START))
    assert store.open_subjects() == store.due_subjects(later.at) == [("bulletin", "tuesday")]
    assert rows(store, select(DUTIES.c.subject, DUTIES.c.status)) == [("monday", "met")]
