from datetime import date

import pytest

from tests.engine.quotes import DAY, at
from workflow.audit.compliance import compliance_report
from workflow.audit.dossier import dossier_of
from workflow.audit.search import NoticeFilter, find_notices
from workflow.errors import BadInput, PluginFailed
from workflow.plugins import PLUGINS, Plugin
from workflow.rulebook import Duty
from workflow.views import missing_days, moments
from workflow.views.price_history import PriceFilter, find_prices

NEXT_DAY = "2024-03-05"


def report(exchange, **options):
    return compliance_report(exchange.store, exchange.clock.now(), **options)


def test_a_void_supersedes_only_the_notices_that_come_out_otherwise(exchange):
    exchange.quote(50)
    exchange.quote(560)
    exchange.void()
    assert exchange.kinds() == ["provisional", "(provisional)", "correction"]
    _, wrong, correction = exchange.notices()
    assert (correction.supersedes, correction.to) == ([wrong.id], ("trader",))
    assert exchange.status().warnings == []
    exchange.run_at("12:00")
    assert exchange.prices() == [("final", 50)]


def test_taking_back_a_final_price_needs_an_authority_and_nothing_is_back_dated(exchange):
    exchange.quote(50)
    exchange.quote(560)
    exchange.run_at("12:00")
    exchange.run_at("15:00")
    before = exchange.store.records()
    with pytest.raises(BadInput, match="needs a named authority"):
        exchange.void()
    assert exchange.store.records() == before
    exchange.void(authority="the Board")
    assert exchange.store.records()[: len(before)] == before
    assert exchange.kinds()[1:] == ["(provisional)", "(final)", "correction", "refund", "final"]
    wrong, correction, _, final = exchange.notices()[2:]
    assert (correction.to, correction.details["authority"]) == (("trader", "bank"), "the Board")
    assert (final.at, final.late) == (at("15:00"), True)
    assert list(find_prices(exchange.store, PriceFilter(subject=DAY))) == [
        ("quotes", DAY, 1, at("2024-03-04 00:00"), "A", "50", "final", final.id)
    ]
    assert next(find_prices(exchange.store, PriceFilter(as_of=at("14:00")))).price == "560"

    listed = find_notices(exchange.store, NoticeFilter(kind="final"))
    assert [each.superseded_by for each in listed] == [correction.id, None]
    told = {each.record_id: each for each in moments(exchange.store.records())}
    assert told[wrong.id].superseded_by == correction.id
    void_id = told[exchange.events()[1].id].voided_by
    assert "on the authority of the Board: mistyped" in told[void_id].text
    assert [each.voided_by for each in dossier_of(exchange.store, final.id).events] == [
        None,
        void_id,
    ]


def test_an_event_on_which_no_final_price_rests_needs_no_authority(exchange):
    exchange.quote(560)
    exchange.quote(50)
    exchange.run_at("12:00")
    exchange.void(event=exchange.events()[0].id)
    assert exchange.kinds() == ["(provisional)", "provisional", "final", "correction"]


def test_one_void_after_another(exchange):
    for price in (40, 50, 60):
        exchange.quote(price)
    exchange.run_at("12:00")
    for hour, price in [("13:00", 50), ("14:00", 40)]:
        exchange.run_at(hour)
        exchange.void(authority="the Board")
        assert exchange.prices() == [("final", price)]
    assert [kind for kind in exchange.kinds() if "final" in kind] == ["(final)", "(final)", "final"]
    with pytest.raises(BadInput, match="was voided in record"):
        exchange.void(event=exchange.events()[2].id)


def test_a_cut_off_that_nobody_ran_publishes_no_price_of_the_voided_event(exchange):
    exchange.quote(50)
    exchange.quote(560)
    exchange.clock.advance_to(at("12:30"))
    exchange.void()
    assert exchange.kinds() == ["provisional", "(provisional)", "correction", "final"]


def test_a_mistyped_day_closes_and_leaves_no_breach(exchange):
    exchange.quote(50)
    exchange.quote(50, subject="2024-03-01")
    assert len(report(exchange).breaches) == 2
    assert report(exchange).missing_days == {"quotes": [date(2024, 3, 2), date(2024, 3, 3)]}
    assert report(exchange, since="2024-03-05").missing_days == {}
    exchange.run_at("08:30")
    exchange.void("2024-03-01", everything=True, authority="the Board")
    status = exchange.status("2024-03-01")
    assert (status.standing.state, status.is_open) == ("void", False)
    assert [duty.status() for duty in status.standing.duties] == ["released"]
    assert (report(exchange).breaches, missing_days(exchange.store)) == ([], {})
    assert len(report(exchange, as_of=at("08:15")).breaches) == 2


def test_a_day_that_the_service_opened_still_owes_its_input_after_a_void(exchange):
    exchange.give("opened")
    exchange.quote(560)
    exchange.void(everything=True)
    assert [duty.what for duty in exchange.status().owed] == ["a quote"]


def test_a_parameter_change_is_voided_in_every_subject_that_used_it(exchange):
    exchange.change("fee", 700, since=DAY)
    exchange.quote(50)
    exchange.quote(60, subject=NEXT_DAY)
    exchange.run_at("12:00")
    assert exchange.prices() == [("final", 750)]
    with pytest.raises(BadInput, match="needs a named authority"):
        exchange.void("shared")
    exchange.void("shared", authority="the Board")
    assert exchange.kinds()[0] == "(parameter_change)"
    exchange.run_at("2024-03-06 12:00")
    assert (exchange.prices(), exchange.prices(NEXT_DAY)) == ([("final", 50)], [("final", 60)])


def test_other_subjects_that_used_the_price_are_named_and_later_ones_get_the_new(exchange):
    exchange.quote(50)
    exchange.quote(90)
    exchange.run_at("12:00")
    exchange.give("follow", NEXT_DAY, day=DAY)
    exchange.run_at("13:00")
    outcome = exchange.void(authority="the Board")
    correction = outcome.notices(exchange.store)[0]
    assert correction.details["used_by"] == [{"rulebook": "quotes", "subject": NEXT_DAY}]
    assert [each.check for each in outcome.warnings] == ["used_elsewhere"]
    assert exchange.prices(NEXT_DAY) == [("provisional", 90)]
    exchange.give("follow", NEXT_DAY, day=DAY)
    assert exchange.prices(NEXT_DAY) == [("provisional", 50)]


def test_a_rulebook_reprices_one_period_and_the_other_stands(exchange):
    exchange.quote(50, 60)
    exchange.run_at("12:00")
    exchange.run_at("12:30")
    both = [exchange.event("reprice", prices={2: price}) for price in (8, 9)]
    exchange.engine.submit(both)
    finals = [each for each in exchange.notices() if each.kind == "final"]
    assert [each.tables["prices"] for each in finals if not each.superseded_by] == [
        {"1": {"A": "50"}},
        {"2": {"A": "9"}},
    ]
    for price in (8, 60):
        exchange.void(authority="the Board")
        assert exchange.prices() == [("final", 50), ("final", price)]
        standing = [each for each in exchange.notices() if not each.superseded_by]
        assert sorted(n for each in standing if each.kind == "final" for n in each.periods) == [
            1,
            2,
        ]


def test_a_void_whose_plugin_fails_stores_nothing(exchange):
    exchange.quote(50)
    exchange.quote(560)
    head = exchange.store.head()
    with PLUGINS.using("as-quoted", Plugin("1", lambda _: 1 / 0)), pytest.raises(PluginFailed):
        exchange.void()
    assert exchange.store.head() == head


def test_the_reason_why_a_notice_was_late_is_in_the_report(exchange):
    exchange.quote(50)
    exchange.run_at("14:00")
    on_time, late = exchange.notices()
    with pytest.raises(BadInput, match="was not late"):
        exchange.engine.explain_lateness(on_time.id, "none")
    exchange.engine.explain_lateness(late.id, "The power failed.")
    (breach,) = report(exchange).breaches
    assert (breach.notice_id, breach.reason) == (late.id, "The power failed.")


def test_a_provisional_price_that_a_void_publishes_anew_does_not_replace_a_later_one(exchange):
    exchange.quote(50)
    exchange.quote(60)
    exchange.give("surcharge", amount=1)
    exchange.quote(70)
    exchange.void(event=exchange.events()[1].id)
    standing = [each for each in exchange.notices() if each.tables and not each.superseded_by]
    assert [each.tables["prices"]["1"]["A"] for each in standing] == ["50", "51", "70"]
    assert exchange.prices() == [("provisional", 70)]


def test_the_right_event_is_in_time_after_a_void_at_the_very_cut_off(exchange):
    exchange.quote(40)
    exchange.quote(560)
    exchange.clock.advance_to(at("12:00"))
    exchange.void()
    exchange.quote(56)
    exchange.run_at("12:00")
    assert exchange.prices() == [("final", 56)]


def test_a_void_releases_the_voided_events_duty_and_no_other(exchange, quotes):
    def with_a_duty_for_each_quote(state, step, standing=quotes.standing):
        duties = [
            Duty(key=str(key), party="trader", rule="4", what=f"proof of {period}", due=None)
            for key, period in enumerate(state.quotes, 1)  # A ledger numbers them like this.
        ]
        return standing(state, step).model_copy(update={"duties": duties})

    quotes.standing = with_a_duty_for_each_quote
    exchange.give("quote", prices={1: 50})
    exchange.give("quote", prices={2: 60})
    exchange.void(event=exchange.events()[0].id)
    exchange.give("quote", prices={3: 70})
    assert [(each.what, each.status()) for each in exchange.status().standing.duties] == [
        ("proof of 2", "open"),
        ("proof of 3", "open"),
        ("proof of 1", "released"),
    ]


def test_an_event_that_waited_warns_that_the_price_it_uses_has_been_superseded(exchange):
    exchange.quote(50)
    exchange.quote(90)
    exchange.run_at("12:00")
    exchange.change("review", "hold_all")
    exchange.run_at("12:30")
    exchange.give("follow", NEXT_DAY, day=DAY)
    exchange.run_at("13:00")
    assert exchange.void(authority="the Board").warnings == []
    assert [each.check for each in exchange.approve(NEXT_DAY).warnings] == ["used_elsewhere"]
    assert [each.check for each in exchange.status(NEXT_DAY).warnings] == ["used_elsewhere"]


def test_a_void_warns_of_a_price_that_only_now_looks_odd(exchange):
    exchange.quote(90)
    exchange.quote(10)
    exchange.give("surcharge", amount=20)
    outcome = exchange.void(event=exchange.events()[1].id)
    assert [each.text for each in outcome.warnings] == ["110 is above 100"]


@pytest.mark.parametrize("action", ["void", "withdraw"])
def test_a_reason_typed_in_another_encoding_is_refused(exchange, action):
    exchange.engine.submit([exchange.event("quote", prices={1: 50})], decides=False)
    with pytest.raises(BadInput, match="not valid Unicode"):
        getattr(exchange.engine, action)("quotes", DAY, "caf\udce9")
