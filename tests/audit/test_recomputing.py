import json
import zlib
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from tests.audit.memos import FEE
from tests.support.desk import CLEAN, INFEASIBLE, MONDAY, Desk, demand
from workflow.audit.recomputing import recompute_subject
from workflow.audit.recomputing_many import decided_subjects, recompute_subjects
from workflow.audit.search import NoticeFilter
from workflow.audit.verification import verify
from workflow.engine import take_in
from workflow.plugins import PLUGINS, Plugin
from workflow.replay import replay
from workflow.rulebook import Dated
from workflow.store import Store

FIXTURES = Path(__file__).parents[2] / "fixtures"
SCENARIOS = sorted(
    path for path in FIXTURES.glob("*/*.yaml") if "events:" in path.read_text("utf-8")
)


@pytest.mark.slow
@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_every_scenario_verifies_and_recomputes_with_no_difference(path):
    with Store() as store:
        replay(path, store)
        found = list(recompute_subjects(store, decided_subjects(store, NoticeFilter())))
        types = [record.type for record in store.records()]
        assert verify(store).fault is None
    assert [each.to_json() for each in found if not each.ok] == []
    assert sum(each.decisions for each in found) == types.count("decision") > 0
    assert sum(each.notices for each in found) == types.count("notice")


@contextmanager
def pricing(*, version=None, extra="0"):
    """The nodal plug-in, with so much more on the price at WKM in period 1."""
    real = PLUGINS["nodal-prices"]

    def dearer(request):
        solved = real.function(request)
        if 1 in solved:
            solved[1].prices["WKM"] += Decimal(extra)
        return solved

    with PLUGINS.using("nodal-prices", Plugin(version or real.version, dearer)):
        yield


def notice_id(priceclock, db, rule):
    return priceclock("audit", "list", "--db", db, "--rule", rule, "--json").json["notices"][0][
        "id"
    ]


def test_one_notice_is_priced_afresh_though_its_decision_reused_an_old_solution(
    priceclock, week_db
):
    final = notice_id(priceclock, week_db, "3.18.2")
    same = priceclock("audit", "recompute", final, "--db", week_db, "--json").json
    assert (same["subjects"], same["plugin_calls"], same["differences"]) == (1, 2, [])
    with pricing(extra="0.01"):
        said = priceclock("audit", "recompute", final, "--db", week_db, status=1).text
    assert (
        f"record {final}: the final_prices notice differs in 1 value "
        'prices.1.WKM: stored "50.00", recomputed "50.01"'
    ) in said


def test_a_new_plugin_version_is_reported_even_when_every_price_is_the_same(priceclock, week_db):
    recorded = PLUGINS["nodal-prices"].version
    with pricing(version="next"):
        found = priceclock("audit", "recompute", "--db", week_db, "--json", status=1).json
        said = priceclock("audit", "recompute", "--db", week_db, "--subject", MONDAY, status=1).text
    assert found["differences"] == []
    (change,) = found["version_changes"]
    assert (change["recorded"], change["installed"]) == (recorded, "next")
    assert f"2 decisions used version {recorded}, and version next is installed" in said


def test_a_plugin_that_now_fails_is_reported_for_each_day(priceclock, week_db):
    with PLUGINS.using("nodal-prices", Plugin("next", lambda request: 1 / 0)):
        found = priceclock("audit", "recompute", "--db", week_db, "--json", status=1).json
    failed = [each for each in found["differences"] if "ZeroDivisionError" in str(each["examples"])]
    assert {each["subject"] for each in failed} == {"2006-07-10", "2006-07-11", "2006-07-12"}


def test_a_stored_price_that_was_changed_is_a_difference(priceclock, week_db, week_admin):
    final = notice_id(priceclock, week_db, "3.18.2")
    digest, packed = week_admin.run(
        "SELECT digest, compressed FROM contents JOIN records ON digest = digests WHERE id = ?",
        final,
    ).fetchone()
    tables = json.loads(zlib.decompress(packed))
    tables["prices"]["36"]["OTA"] = "5.00"
    forged = zlib.compress(json.dumps(tables).encode())
    week_admin.change("UPDATE contents SET compressed = ? WHERE digest = ?", forged, digest)
    said = priceclock("audit", "recompute", final, "--db", week_db, status=1).text
    assert 'prices.36.OTA: stored "5.00", recomputed "50.00"' in said


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        (
            "DELETE FROM records WHERE kind = 'board_report'",
            "board_report notice under 3.11.3 is not on",
        ),
        ("UPDATE records SET body = replace(body, 'released', 'missed')", "the decision differs"),
        (
            "UPDATE records SET body = '{' WHERE id = 3",
            "record 3: the decision cannot be made again",
        ),
        ("DELETE FROM contents", "has lost or damaged content"),
    ],
)
def test_other_departures_are_reported(priceclock, week_db, week_admin, statement, expected):
    week_admin.change(statement)
    assert expected in priceclock("audit", "recompute", "--db", week_db, status=1).text


def test_the_parameters_on_record_are_used_in_place_of_todays(clerk, memos):
    clerk.publish()
    memos.parameters = [replace(FEE, values=[Dated(date.min, 9, "a later release")])]
    clerk.publish()
    assert '"Pay 9."' in clerk.store.record(clerk.store.head()).body
    found = recompute_subject(clerk.store, "memos", "a")
    assert (found.notices, found.differences) == (2, [])


def test_withdrawn_and_refused_events_are_set_aside_again():
    desk = Desk(Store())
    with PLUGINS.using("nodal-prices", Plugin("1", lambda request: 1 / 0)):
        desk.give_input(INFEASIBLE)
    desk.engine.withdraw("nz-electricity", MONDAY, "the wrong day's case")
    fields = {"by": "grid_owner", "rows": demand(CLEAN)}
    desk.engine.submit([take_in("nz-electricity", MONDAY, "revised_data", fields)], decides=False)
    desk.give_input(CLEAN, "2006-07-11 07:20")
    desk.finish()
    assert sum('"set_aside":"' in record.body for record in desk.store.records()) == 2
    found = recompute_subject(desk.store, "nz-electricity", MONDAY)
    assert (found.notices, found.differences) == (1, [])


def test_processes_share_the_subjects_and_find_the_same(priceclock, admin, location):
    admin.change("DELETE FROM records WHERE kind = 'board_report'")
    command = ["audit", "recompute", "--db", location, "--json"]
    alone = priceclock(*command, status=1).json
    assert (alone["subjects"], len(alone["differences"])) == (
        5,
        1,
    )  # Four days, and the shared subject.
    assert priceclock(*command, "--jobs", 2, status=1).json == alone


def test_subjects_are_chosen_by_filter_and_a_choice_of_none_is_refused(priceclock, week_db):
    command = ["audit", "recompute", "--db", week_db]
    assert "of 3 subjects" in priceclock(*command, "--since", "2006-07-14").text
    assert "no decision matches" in priceclock(*command, "--subject", "2001-01-01", status=2).err
    assert "not both" in priceclock(*command, 5, "--subject", MONDAY, status=2).err
