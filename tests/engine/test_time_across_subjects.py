"""A decision sees other subjects exactly as they stood at its own instant."""

import random
from datetime import timedelta
from pathlib import Path

import pytest

from tests.engine.quotes import DAY, at
from tests.support.desk import CASES, CLEAN, INFEASIBLE, demand, local
from workflow.audit import substance
from workflow.audit.recomputing import recompute_subject
from workflow.calendars import parse_instant
from workflow.clock import FrozenClock
from workflow.engine import Engine, take_in
from workflow.engine.previews import look
from workflow.errors import BadInput, NotAllowed
from workflow.replay import read_scenario
from workflow.rulebook import RULEBOOKS
from workflow.store import Store
from workflow.store.event_log import decision_of
from workflow.store.tables import RECORDS

WA = "wa-price-limits"
TWO_YEARS = read_scenario(Path(__file__).parents[2] / "fixtures" / WA / "two-years.yaml")
NEXT_DAY = "2024-03-05"


def perth(text):
    return parse_instant(text, RULEBOOKS[WA].zone)


@pytest.fixture
def reviews():
    """The limits of 2015/16 are in force, and those of 2016/17 await approval."""
    with Store() as store:
        engine = Engine(store, FrozenClock(TWO_YEARS.events[0].at))
        for event in TWO_YEARS.events[:6]:
            engine.clock.advance_to(event.at)
            engine.submit([TWO_YEARS.submission(event)])
        yield engine


def test_an_event_sees_the_earlier_events_of_its_own_file(reviews):
    reviews.clock.advance_to(perth("2016-06-21 09:00"))
    approval = take_in(WA, "2016/17", "approved", {"effective": "2016-07-01 08:00"})
    price = take_in(WA, "2015/16", "distillate_price", {"month": "2016-07", "price": "13.56"})
    with pytest.raises(NotAllowed, match="give the price for 2016-07 to 2016/17"):
        reviews.submit([approval, price])


def test_a_cut_off_that_nobody_ran_does_not_see_a_later_event(reviews):
    reviews.clock.advance_to(perth("2016-07-05 09:00"))
    reviews.submit([take_in(WA, "2016/17", "approved", {"effective": "2016-07-06 08:00"})])
    notices = reviews.run_due().notices(reviews.store)
    assert [(each.kind, each.subject) for each in notices] == [("review_owed", "2015/16")]
    assert recompute_subject(reviews.store, WA, "2015/16").differences == []


def test_an_event_sees_another_subjects_cut_off_that_nobody_ran(exchange):
    exchange.quote(50)
    exchange.clock.advance_to(at("12:30"))
    exchange.give("follow", NEXT_DAY, day=DAY)
    assert exchange.prices(NEXT_DAY) == [("provisional", 50)]


@pytest.mark.parametrize("was_decided", [True, False])
def test_opening_a_day_sets_no_earliest_time_of_receipt(exchange, was_decided):
    ahead = Engine(exchange.store, FrozenClock(at("2024-03-15 08:00")))
    day = "2024-03-14"
    ahead.submit([exchange.event("opened", day)], decides=was_decided)
    exchange.quote(50, subject=day)
    assert exchange.prices(day) == [("provisional", 50)]
    assert exchange.status(day).standing.duties[0].met_at == at("08:00")


def test_a_second_parser_gets_its_own_result(desk):
    desk.give_input(CLEAN)
    digest = desk.store.records(RECORDS.c.type == "event")[0].digests

    def read_twice(_state, step):
        return step.read(digest, type), step.read(digest, bool)

    assert look(desk.store, "nz-electricity", "2006-07-10", desk.clock.now(), read_twice) == (
        dict,
        True,
    )


def random_reviews(rng):
    """The two years' events, with the last ones at random times around the end of the year."""
    fixed = [(event.at, TWO_YEARS.submission(event)) for event in TWO_YEARS.events[:6]]
    days = [perth("2016-06-20 09:00") + timedelta(rng.randrange(20)) for _ in range(3)]
    later = [
        (rng.choice(days), take_in(WA, "2016/17", "approved", {"effective": "2016-07-15 08:00"}))
    ]
    for price in range(11, 16):
        fields = {"month": rng.choice(["2016-08", "2016-09"]), "price": price}
        year = rng.choice(["2015/16", "2016/17"])
        later.append((rng.choice(days), take_in(WA, year, "distillate_price", fields)))
    rng.shuffle(later)
    return fixed + sorted(later, key=lambda each: each[0])


def random_quotes(rng):
    """Days that quote one another's final prices, while the fee changes."""
    days = [f"2024-03-0{number}" for number in range(1, 6)]
    instants = [at("2024-03-02 09:00") + timedelta(hours=8 * rng.randrange(14)) for _ in range(8)]
    events = []
    for number in range(24):
        change = {"parameter": "fee", "value": number, "since": days[0], "source": "the Board"}
        name, fields = rng.choice(
            [("quote", {"prices": {1: number}}), ("follow", {"day": rng.choice(days)})] * 4
            + [("parameter_change", change)]
        )
        events.append((rng.choice(instants), take_in("quotes", rng.choice(days), name, fields)))
    return sorted(events, key=lambda each: each[0])


def random_stacked_days(rng):
    """A weekend's days, whose deadlines on Monday depend on the older days."""
    events = []
    for day in (7, 8, 9):
        fields = {"case": "ring", "rows": demand(rng.choice([CLEAN, INFEASIBLE, INFEASIBLE]))}
        when = local(rng.choice([f"2006-07-{day + 1:02} 07:15", "2006-07-10 07:15"]))
        overrides = {"stack_deadlines": True}
        subject = f"2006-07-0{day}"
        given = take_in(
            "nz-electricity",
            subject,
            "input_information",
            fields,
            folder=CASES,
            overrides=overrides,
        )
        events.append((when, given))
    return sorted(events, key=lambda each: each[0])


def run_punctually(engine, until):
    while (wake := engine.store.next_wake()) and wake < until:
        engine.clock.advance_to(wake)
        assert engine.run_due().failures == []


def play_apart(store, events, end):
    """Send each event alone, and run at every cut-off. Returns the events that were accepted."""
    engine, accepted = Engine(store, FrozenClock(events[0][0])), []
    for instant, submission in events:
        run_punctually(engine, instant)
        engine.clock.advance_to(instant)
        try:
            engine.submit([submission])
        except BadInput:
            continue
        accepted.append((instant, submission))
    run_punctually(engine, end)
    return accepted


def play_in_files(store, events, accepted, end, rng):
    """Group the events of one instant into files at random, and seldom run."""
    engine, file = Engine(store, FrozenClock(events[0][0])), []
    for (instant, submission), following in zip(events, [*events[1:], (end, None)], strict=True):
        if instant > engine.clock.now() and rng.random() < 0.2:
            engine.clock.advance_to(instant - timedelta(minutes=1))
            engine.run_due()
        engine.clock.advance_to(instant)
        if any(submission is each for _, each in accepted):
            file.append(submission)
        else:
            with pytest.raises(BadInput):
                engine.submit([*file, submission])
        if following[0] > instant or rng.random() < 0.3:
            assert engine.submit(file).failures == []
            file = []
    engine.clock.advance_to(end)
    assert engine.run_due().failures == []


def decisions(store):
    """Each subject's decisions, without the times that follow from when a notice went out."""
    found = {}
    for record in store.records(RECORDS.c.type.in_(["decision", "notice"])):
        if record.type == "decision":
            decision = decision_of(record)
            said = (decision.cause.name, decision.standing.state, decision.set_aside)
            if decision.cause.type == "shared_event" and record.subject != "shared":
                continue
        else:
            said = substance.of_notice(store.notice(record), store.content)
            said = [said[name] for name in ("kind", "rule", "periods")] + [said.get("prices")]
            said.append(store.notice(record).details.get("figures", {}).get("price"))
        found.setdefault(record.subject, []).append(said)
    return found


@pytest.mark.parametrize(
    ("make", "seed"),
    [(random_quotes, seed) for seed in range(8)]
    + [(random_reviews, seed) for seed in range(4)]
    + [(random_stacked_days, seed) for seed in range(2)],
)
def test_the_decisions_depend_neither_on_files_nor_on_how_often_it_runs(quotes, make, seed):
    rng = random.Random(seed)
    events = make(rng)
    end = events[-1][0] + (timedelta(hours=10) if make is random_stacked_days else timedelta(40))
    with Store() as punctual, Store() as lazy:
        accepted = play_apart(punctual, events, end)
        play_in_files(lazy, events, accepted, end, rng)
        assert decisions(lazy) == decisions(punctual)
        rulebook = events[0][1].intake.rulebook.name
        for subject in decisions(lazy):
            assert recompute_subject(lazy, rulebook, subject).differences == []
