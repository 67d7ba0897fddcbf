"""Whatever is done to a store at random, verification names the first record that it touched."""

import copy
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.audit.tampering import COLUMNS, rechained, rehashed
from workflow.audit.verification import verify

_LETTERS = st.characters(min_codepoint=1, codec="utf-8")
_LOOKUPS = {
    "notice": ["type", "rulebook", "subject", "at", "due", "kind", "rule", "periods", "parties"],
    "decision": ["type", "due", "kind", "rule", "periods"],
    "event": ["type", "due", "kind", "rule", "periods"],
    "failure": ["type", "due", "kind", "rule", "periods"],
    "store": ["type", "rulebook", "subject", "kind"],
}


def other_than(value, draw):
    if isinstance(value, bool):
        return not value
    if not isinstance(value, str):
        return (value or 0) + draw(st.integers(1, 10**9)) * draw(st.sampled_from([1, -1]))
    place = draw(st.integers(0, len(value)))
    letter = draw(_LETTERS.filter(lambda letter: letter != value[place : place + 1]))
    return value[:place] + letter + value[place + 1 :]


def place_in(rows, draw, *, spare=0):
    return draw(st.integers(0, len(rows) - 1 - spare))


def edit_a_column(tables, draw):
    record = draw(st.sampled_from(tables["records"]))
    column = draw(st.sampled_from(COLUMNS[1:]))
    record[column] = other_than(record[column], draw)
    return "chain", record["id"]


def edit_a_record_and_its_hash(tables, draw):
    records = tables["records"]
    place = place_in(records, draw, spare=1)
    records[place] = rehashed({**records[place], "key": other_than(records[place]["key"], draw)})
    # A notice's key follows from its body, so that record objects before the next one can.
    return ("lookup", place + 1) if records[place]["type"] == "notice" else ("chain", place + 2)


def remove_a_record(tables, draw):
    place = place_in(tables["records"], draw, spare=1)
    del tables["records"][place]
    if draw(st.booleans()):
        renumber(tables["records"])
    return "chain", place + 1


def insert_a_record(tables, draw):
    """It is linked and hashed as well as can be, so the next record is the one that objects."""
    records = tables["records"]
    place = 1 + place_in(records, draw, spare=1)
    event = draw(st.sampled_from([each for each in records if each["type"] == "event"]))
    forged = rehashed(
        {**event, "id": place + 1, "previous": records[place - 1]["hash"], "key": "x"}
    )
    displaced = records[place]
    displaced["previous"] = forged["hash"]
    records.insert(place, forged)
    renumber(records)
    # Where a decision has said that its notice comes, the forgery itself is caught.
    return "chain", place + (1 if displaced["type"] == "notice" else 2)


def swap_two_records(tables, draw):
    records = tables["records"]
    first = place_in(records, draw, spare=1)
    second = draw(st.integers(first + 1, len(records) - 1))
    records[first], records[second] = records[second], records[first]
    renumber(records)
    return "chain", first + 1


def misfile_a_record_and_rebuild(tables, draw):
    record = draw(st.sampled_from(tables["records"]))
    column = draw(st.sampled_from(_LOOKUPS[record["type"]]))
    record[column] = other_than(record[column], draw)
    tables["records"] = rechained(tables["records"])
    return "lookup", record["id"]


def alter_a_content(tables, draw):
    content = draw(st.sampled_from(tables["contents"]))
    packed = content["compressed"]
    edited = zlib.compress(other_than(zlib.decompress(packed).decode(), draw).encode())
    cut = packed[: place_in(packed, draw)]
    content["compressed"] = draw(st.sampled_from([edited, cut, packed + b"\0", packed[::-1]]))
    return "content", first_holder(tables, content)


def remove_a_content(tables, draw):
    content = tables["contents"].pop(place_in(tables["contents"], draw))
    return "content", first_holder(tables, content)


def alter_a_view(tables, draw):
    rows = tables[draw(st.sampled_from(["subjects", "duties"]))]
    row = draw(st.sampled_from(rows))
    column = draw(st.sampled_from([*sorted(row.keys() - {"number"}), "remove", "add"]))
    if column == "remove":
        rows.remove(row)
    elif column == "add":
        rows.append({**row, "subject": "2005-01-01"})
    else:
        row[column] = other_than(row[column], draw)
    return "view", None


def cut_off_the_tail(tables, draw):
    place = place_in(tables["records"], draw)
    del tables["records"][place:]
    return "checkpoint", place + 1


def rewrite_a_notice_and_rebuild(tables, draw):
    notice = draw(st.sampled_from([each for each in tables["records"] if each["type"] == "notice"]))
    notice["body"] = notice["body"].replace('"text":"', '"text":"Not so. ')
    tables["records"] = rechained(tables["records"])
    return "checkpoint", len(tables["records"])


def renumber(records):
    for number, record in enumerate(records, 1):
        record["id"] = number


def first_holder(tables, content):
    return next(each["id"] for each in tables["records"] if content["digest"] in each["digests"])


@pytest.mark.parametrize(
    "alter",
    [
        edit_a_column,
        edit_a_record_and_its_hash,
        remove_a_record,
        insert_a_record,
        swap_two_records,
        misfile_a_record_and_rebuild,
        alter_a_content,
        remove_a_content,
        alter_a_view,
        cut_off_the_tail,
        rewrite_a_notice_and_rebuild,
    ],
)
def test_every_alteration_is_caught_and_the_untouched_store_passes(
    store, admin, checkpoint, key, alter
):
    original = admin.read()

    @settings(max_examples=50 if admin.is_sqlite else 12)
    @given(st.data())
    def check(data):
        tables = copy.deepcopy(original)
        kind, record_id = alter(tables, data.draw)
        admin.write(tables)
        fault = verify(store, [checkpoint] if kind == "checkpoint" else [], key.public_key()).fault
        assert fault is not None
        assert fault.kind == kind, fault
        assert record_id in (None, fault.record_id), fault

    check()
    admin.write(original)
    assert verify(store, [checkpoint], key.public_key()).signed_records == len(original["records"])
