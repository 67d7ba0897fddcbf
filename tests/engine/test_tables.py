"""A row says it all, and a faulty table does not load."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest

from tests.support.desk import CLEAN
from workflow.rulebook import (
    RULEBOOKS,
    Deadline,
    Duty,
    Machine,
    Owes,
    Publishes,
    TableRulebook,
    Transition,
)
from workflow.rulebook.standing import keep_on_record
from workflow.rulebook.timetable import provisions

STATES = {"open": "bids are open", "done": "the price is out"}
NOON = Deadline("noon", "1200", lambda timeline: None, decides="the price")
PRICE = Publishes("price", lambda move: [], by="noon")
CLOSE = Transition("open", "noon", "done", "1", publishes=[PRICE])


def machine(*rows, states=STATES):
    return Machine(states, rows, deadlines=[NOON], final=["done"])


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ([replace(CLOSE, publishes=[replace(PRICE, by="nono")])], "unknown deadline 'nono'"),
        ([replace(CLOSE, opens=[Owes("a", "bidder", "2", "a bid", "dusk")])], "deadline 'dusk'"),
        ([replace(CLOSE, dest=None)], "no row leads to the state done"),
        ([replace(CLOSE, publishes=[])], "rule 1 reaches the final state done without a notice"),
        ([replace(CLOSE, publishes=[replace(PRICE, when=bool)])], "without a notice"),
        ([CLOSE, replace(CLOSE, rule="2")], "rule 2 can never be taken"),
        ([replace(CLOSE, trigger="bid")], "no row decides the cut-off noon"),
    ],
)
def test_a_faulty_table_is_an_error(rows, fault):
    with pytest.raises(ValueError, match=fault):
        machine(*rows)


def test_a_row_cannot_wait_for_an_event_that_the_rulebook_lacks():
    class Auction(TableRulebook):
        name, events = "auction", []

    Auction.machine = machine(CLOSE, Transition("open", "bid", None, "2"))
    with pytest.raises(ValueError, match="unknown event or deadline 'bid'"):
        Auction()


def test_a_row_with_effects_cannot_be_fired_without_them():
    with pytest.raises(TypeError, match="rule 1 has effects"):
        machine(CLOSE).fire("open", "noon")


def test_a_row_is_taken_only_on_the_days_on_which_it_is_in_force():
    amended = machine(
        replace(CLOSE, until=date(2020, 6, 30)), replace(CLOSE, rule="1A", since=date(2020, 7, 1))
    )
    assert amended.choose("open", "noon", on=date(2020, 6, 30)).rule == "1"
    assert amended.choose("open", "noon", on=date(2020, 7, 1)).rule == "1A"
    assert provisions(amended)[1].when == "In `open`, at 1200, for days from 2020-07-01."


def amend(monkeypatch, rule, *changes):
    """Put changed copies of one of the electricity rulebook's rows in its place."""
    book = RULEBOOKS["nz-electricity"]
    old = book.machine
    rows = [
        replace(row, **change)
        for row in old.table
        for change in (changes if row.rule == rule else [{}])
    ]
    terms = {"final": old.final, "follow_ups": old.follow_ups, "opens": old.opens}
    new = Machine(old.states, rows, deadlines=[*old.deadlines.values()], **terms)
    monkeypatch.setattr(book, "machine", new)


def test_renumbering_a_row_renumbers_its_notice(desk, monkeypatch):
    amend(monkeypatch, "3.4", {"rule": "3.4.1"})
    desk.give_input(CLEAN)
    desk.finish()
    assert [(each.kind, each.rule) for each in desk.notices()] == [("final_prices", "3.4.1")]


def test_an_amendment_goes_by_the_trading_day(desk, monkeypatch):
    monday, tuesday = date(2006, 7, 10), date(2006, 7, 11)
    amend(monkeypatch, "3.4", {"until": monday}, {"since": tuesday, "rule": "3.4A"})
    desk.give_input(CLEAN)
    desk.give_input(210, "2006-07-12 07:15", str(tuesday))
    desk.finish()
    assert desk.rules() == ["3.4", "3.4A"]


DUE = datetime(2020, 1, 1, tzinfo=UTC)
REPORT = Duty(party="bidder", rule="2", what="a report for May", due=DUE)


@pytest.mark.parametrize(("hours", "status"), [(0, "released"), (1, "missed")])
def test_a_dropped_duty_is_closed_by_whether_it_was_overdue(hours, status):
    (kept,) = keep_on_record([REPORT], [], DUE + timedelta(hours=hours))
    assert kept.status() == status


def test_a_reworded_duty_is_kept_once_and_the_next_one_hides_no_breach():
    later = DUE + timedelta(days=31)
    reworded = REPORT.model_copy(update={"what": "May's report"})
    assert keep_on_record([REPORT], [reworded], later) == [reworded]
    june = REPORT.model_copy(update={"what": "a report for June", "due": later})
    assert [each.status() for each in keep_on_record([REPORT], [june], later)] == ["open", "missed"]
