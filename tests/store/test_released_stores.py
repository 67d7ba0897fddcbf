"""Every store in fixtures/stores was made by a released version, and must work for ever."""

import json
import runpy
import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest

from tests.delivery.bulletin import LiveClock
from tests.store.writing import everything
from workflow.audit.recomputing import recompute_subject
from workflow.delivery import Courier, DeliverySettings, undelivered
from workflow.delivery.progress import list_deliveries
from workflow.engine import Engine, take_in
from workflow.engine.previews import look
from workflow.store import Store
from workflow.store.backup import copy_store
from workflow.store.schema import REVISIONS, VERSION_TABLE

FOLDER = Path(__file__).parents[2] / "fixtures" / "stores"
STORES = sorted(FOLDER.glob("*.db"))


def assert_carries_on(original, location, priceclock, tmp_path):
    facts = json.loads(original.with_suffix(".json").read_text())
    # Even a reader makes files beside a store, and the fixtures' folder must stay as it is.
    copy_store(shutil.copy(original, tmp_path / "released.db"), location)
    priceclock("status", "--db", location)
    verified = priceclock("audit", "verify", "--db", location, "--json").json
    assert (verified["records"], verified["head"]) == (facts["records"], facts["head"])
    listed = priceclock("audit", "list", "--db", location, "--json").json["notices"]
    assert [each["id"] for each in listed] == facts["notices"]

    clock = LiveClock(datetime(2025, 3, 3, 21, 0, tzinfo=UTC))  # 10:00 on the 4th in Auckland.
    with Store(location) as store:
        assert [list(key) for key in store.open_subjects()] == facts["open"]
        assert undelivered(store) == facts["undelivered"]
        for key in facts["open"] + facts["finished"]:
            assert look(store, *key, clock.now(), lambda state, step: state) is not None

        engine = Engine(store, clock)
        relaxed = {"by": "system_operator", "relax": [36]}
        outcome = engine.submit([take_in("nz-electricity", "2025-03-03", "revised_data", relaxed)])
        clock.move(hours=1)
        outcome.add(engine.run_due())
        assert outcome.failures == []
        [final] = [each for each in outcome.notices(store) if each.subject == "2025-03-03"]
        assert (final.rule, final.tables["prices"]["36"]["WKM"]) == ("3.14", "50.00")

        folders = {name: {"path": tmp_path / name} for name in ("archive", "blocked")}
        Courier(store, clock, DeliverySettings(folders=folders)).run_once()
        assert list_deliveries(store, closed=0) == []
    new = len(outcome.notices(store, with_tables=False))
    assert len(list(tmp_path.glob("archive/notice-*.json"))) == new
    assert len(list(tmp_path.glob("blocked/notice-*.json"))) == new + len(facts["notices"])
    priceclock("audit", "verify", "--db", location)


@pytest.mark.parametrize("original", STORES, ids=lambda path: path.stem)
def test_a_released_store_opens_verifies_and_carries_on(original, location, priceclock, tmp_path):
    assert_carries_on(original, location, priceclock, tmp_path)


def test_there_is_a_store_of_todays_format(tmp_path):
    formats = [everything(shutil.copy(each, tmp_path))[VERSION_TABLE] for each in STORES]
    assert [(REVISIONS[-1],)] in formats


def test_the_script_still_makes_such_a_store(priceclock, tmp_path):
    runpy.run_path(FOLDER / "make.py")["make"](tmp_path / "next.db")
    assert_carries_on(tmp_path / "next.db", tmp_path / "store.db", priceclock, tmp_path)


def test_a_void_leaves_alone_the_released_notices_that_it_does_not_touch(tmp_path):
    """Today's notices have more fields than those of 0.1.0, which makes them no other notices."""
    with Store(shutil.copy(FOLDER / "0.1.0.db", tmp_path)) as store:
        engine = Engine(store, LiveClock(datetime(2025, 3, 3, 21, 0, tzinfo=UTC)))
        relaxed = {"by": "system_operator", "relax": [36]}
        engine.submit([take_in("nz-electricity", "2025-03-03", "revised_data", relaxed)])
        assert engine.void("nz-electricity", "2025-03-03", "a slip").notices(store) == []

        # The last event of this contingency gave the imbalances, on which no price rests.
        correction, *_ = engine.void("nz-gas", "2017-05-23", "a slip").notices(store)
        superseded = {store.record(each).kind for each in correction.supersedes}
        assert superseded == {"settlement", "invoice", "credit_note"}
        assert recompute_subject(store, "nz-gas", "2017-05-23").differences == []
