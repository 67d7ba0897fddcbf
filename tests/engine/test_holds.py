import pytest

from tests.engine.quotes import DAY, at
from workflow.audit.compliance import compliance_report
from workflow.backtest.running import backtest
from workflow.errors import BadInput
from workflow.service.health import Health
from workflow.service.metrics import Metrics
from workflow.views import held_events, open_subjects, owed_next


def breaches(exchange):
    report = compliance_report(exchange.store, exchange.clock.now())
    return [(each.party, each.status) for each in report.breaches]


def test_only_an_event_with_a_warning_is_held(exchange):
    exchange.change("review", "hold")
    assert exchange.quote(50).held == []
    assert exchange.quote(560).held == [("quotes", DAY)]
    assert exchange.prices() == [("provisional", 50)]
    (held,) = held_events(exchange.store)
    assert (held.account, held.due, held.warnings[0].check) == ("ann", at("09:00"), "high")
    assert exchange.status().held == held
    assert owed_next(open_subjects(exchange.store))[0].type == "approval"


def test_a_held_event_keeps_its_time_and_the_cut_off_waits(exchange):
    exchange.change("review", "hold_all")
    exchange.give("opened")
    exchange.quote(50)
    assert exchange.run_at("14:00").records == []
    assert exchange.store.next_wake() is None
    assert held_events(exchange.store)[0].is_overdue(at("14:00"))
    assert breaches(exchange) == [("exchange", "overdue")]
    exchange.approve()
    assert exchange.prices() == [("final", 50)]
    assert exchange.status().standing.duties[0].met_at == at("08:00")
    assert breaches(exchange) == [("exchange", "late")] * 2
    assert [each.event for each in held_events(exchange.store, as_of=at("13:00"))] == ["quote"]
    assert held_events(exchange.store) == []


def test_the_right_event_waits_behind_the_held_one_and_is_in_time_after_a_void(exchange):
    exchange.change("review", "hold")
    exchange.quote(560)
    assert exchange.quote(56).held == [("quotes", DAY)]
    wrong, right = exchange.events()[1:]
    with pytest.raises(BadInput, match=f"waits behind event {wrong.id}"):
        exchange.approve(event=right.id)
    exchange.run_at("12:30")
    exchange.void(event=wrong.id)
    assert exchange.kinds() == ["provisional", "final"]
    assert (exchange.prices(), exchange.status().warnings) == ([("final", 56)], [])


def test_voiding_the_only_event_of_a_held_day_closes_it(exchange):
    exchange.change("review", "hold")
    exchange.quote(560)
    exchange.void()
    assert (exchange.status().standing.state, exchange.store.open_subjects()) == ("void", [])
    exchange.quote(56)
    assert exchange.prices() == [("provisional", 56)]


def test_an_event_that_was_recorded_undecided_is_held_when_its_turn_comes(exchange):
    exchange.change("review", "hold")
    exchange.engine.submit([exchange.event("quote", prices={1: 560})], decides=False)
    outcome = exchange.run_at("09:00")
    assert (outcome.held, len(outcome.warnings), exchange.kinds()) == ([("quotes", DAY)], 1, [])


def test_a_second_person_must_approve_and_the_sender_cannot_switch_that_off(exchange):
    exchange.change("review", "hold")
    exchange.change("second_person", True)
    exchange.quote(560)
    assert exchange.change("second_person", False).held == [("quotes", "shared")]
    for subject in (DAY, "shared"):
        with pytest.raises(BadInput, match="another account must approve"):
            exchange.approve(subject, account="ann")
    exchange.approve(account="bob")
    assert exchange.prices() == [("provisional", 560)]


def test_one_person_cannot_void_the_need_for_a_second(exchange):
    exchange.change("review", "hold")
    exchange.change("second_person", True)
    exchange.change("second_person", False)
    exchange.void("shared")  # The held change never came into force, so it may be taken back.
    for which in ({}, {"everything": True}):
        with pytest.raises(BadInput, match="second_person is set, so it cannot be voided"):
            exchange.void("shared", **which)
    assert exchange.quote(560).held == [("quotes", DAY)]


@pytest.mark.parametrize(("act", "price"), [("approve", 57), ("void", 50)])
def test_a_held_parameter_change_holds_up_its_rulebook(exchange, act, price):
    exchange.change("review", "hold")
    exchange.quote(50)
    exchange.change("fee", 7, since="2024-01-01")
    exchange.run_at("12:30")
    assert exchange.kinds() == ["provisional"]
    assert (exchange.status().held.subject, exchange.status().held.due) == ("shared", at("13:00"))
    with pytest.raises(BadInput, match="approve it under shared"):
        exchange.approve()
    getattr(exchange, act)("shared")
    exchange.engine.run_due()
    assert exchange.prices() == [("final", price)]
    assert ("parameter_change" in exchange.kinds()) == (act == "approve")


def test_there_must_be_something_to_approve_and_a_reason(exchange):
    exchange.quote(50)
    with pytest.raises(BadInput, match="has no held event"):
        exchange.approve()
    with pytest.raises(BadInput, match="has no event 99"):
        exchange.approve(event=99)
    with pytest.raises(BadInput, match="give a reason"):
        exchange.engine.approve("quotes", DAY, " ")


def test_an_event_that_undoes_the_one_before_is_no_repeat_while_both_wait(exchange):
    exchange.change("review", "hold")
    exchange.quote(560)
    repeats = [bool(exchange.quote(price).repeats) for price in (50, 60, 50, 50)]
    exchange.void(event=exchange.events()[1].id)
    exchange.run_at("12:00")
    assert (repeats, exchange.prices()) == ([False, False, False, True], [("final", 50)])


def test_nor_is_a_held_change_that_undoes_the_one_before(exchange):
    exchange.change("review", "hold")
    exchange.quote(50)
    repeats = [bool(exchange.change("fee", fee, since=DAY).repeats) for fee in (7, 8, 7, 7)]
    while held_events(exchange.store):
        exchange.approve("shared")
    exchange.run_at("12:00")
    assert (repeats, exchange.prices()) == ([False, False, False, True], [("final", 57)])


def test_a_withdrawal_does_not_take_a_day_past_a_held_change(exchange):
    exchange.change("review", "hold")
    exchange.quote(50)
    exchange.change("fee", 7, since=DAY)
    exchange.quote(60)
    with pytest.raises(BadInput, match="waits for a held event of shared"):
        exchange.engine.withdraw("quotes", DAY, "it seems stuck")


@pytest.mark.parametrize(
    ("amount", "price", "warnings"), [(5, 55, []), (500, 50, ["left_without_effect"])]
)
def test_a_void_lets_in_no_event_that_would_have_been_held(exchange, amount, price, warnings):
    exchange.change("review", "hold")
    exchange.quote(50)
    exchange.give("surcharge", amount=100)
    exchange.give("surcharge", amount=amount)
    exchange.approve()  # The second surcharge has waited, and is now set aside.
    outcome = exchange.void(event=exchange.events()[2].id)
    assert exchange.prices() == [("provisional", price)]
    assert [each.check for each in outcome.warnings] == warnings


def test_the_metrics_do_not_call_the_sender_of_a_held_event_overdue(exchange):
    exchange.change("review", "hold_all")
    exchange.give("opened")
    exchange.quote(50)
    exchange.run_at("11:00")  # The quote was due at 10:00.
    metrics = Metrics(exchange.clock, Health(), None)
    metrics.store = exchange.store
    [overdue] = [each for each in metrics.collect() if each.name == "priceclock_overdue_duties"]
    assert {each.value for each in overdue.samples} == {0}


def test_a_backtest_counts_an_event_that_only_the_new_values_would_hold(exchange):
    day = "2024-03-06"
    exchange.change("review", "hold")
    exchange.change("second_person", True)
    exchange.quote(50, subject=day)
    exchange.run_at("2024-03-07 12:00")
    values = {"quotes": {"fee": 7, "usual_days_ahead": 0}}
    [found] = backtest(exchange.store, [("quotes", day)], values).findings
    assert [(each.was, each.would_be) for each in found.largest] == [("50", "57")]
    assert "would have been held. It is assumed" in found.notes[0]
