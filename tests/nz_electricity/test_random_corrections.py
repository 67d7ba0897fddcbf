"""Random timelines with holds, approvals and voids, and what must hold whatever they are."""

import random
from collections import Counter
from contextlib import suppress
from datetime import timedelta

import pytest

from rules.new_zealand import trading_day
from tests.support.desk import CASES, CLEAN, INFEASIBLE, MONDAY, WASHER, Desk, demand, local
from workflow.audit.recomputing import recompute_subject
from workflow.audit.verification import verify
from workflow.engine import take_in
from workflow.errors import BadInput
from workflow.store import Store
from workflow.store.tables import RECORDS
from workflow.views import held_events, standing_tables

BOOK = "nz-electricity"
DAYS = [MONDAY, "2006-07-11"]
LOADS = [CLEAN, 120, WASHER, INFEASIBLE]


def random_event(rng, day):
    name, fields = rng.choice(
        [
            *[("revised_data", {"by": "grid_owner", "rows": demand(rng.choice(LOADS))})] * 3,
            ("revised_data", {"by": "system_operator", "relax": [36]}),
            ("scada_notice", {"periods": [5]}),
            ("generator_metering", {}),
            (
                "direction",
                {"action": "reprice", "periods": [36], "authority": "a test", "rows": demand(120)},
            ),
        ]
    )
    return take_in(BOOK, day, name, fields)


def the_input(rng, day):
    fields = {"case": "ring", "rows": demand(rng.choice(LOADS))}
    return take_in(BOOK, day, "input_information", fields, folder=CASES)


def change(parameter, value):
    fields = {"parameter": parameter, "value": value, "since": "2006-01-01", "source": "a test"}
    return take_in(BOOK, None, "parameter_change", fields | {"consultation": "a test"})


def attempt(desk, action, *arguments, **options):
    """Whether it was accepted. A refusal must store nothing."""
    head = desk.store.head()
    try:
        assert action(*arguments, **options).failures == []
    except BadInput:
        assert desk.store.head() == head
        return False
    return True


def approve_all(desk):
    while held := held_events(desk.store):
        desk.engine.approve(BOOK, held[0].subject, "checked", event=held[0].event_id)
        desk.engine.run_due()


def random_move(desk, rng):
    engine, day = desk.engine, rng.choice(DAYS)
    match rng.choice(["send"] * 3 + ["void"] * 3 + ["wait"] * 3 + ["approve", "change", "input"]):
        case "send":
            attempt(desk, engine.submit, [random_event(rng, day)])
        case "input":
            attempt(desk, engine.submit, [the_input(rng, day)])
        case "change":
            attempt(desk, engine.submit, [change("trigger_ratio", rng.choice([2, 50]))])
        case "approve":
            approve_all(desk)
        case "void":
            event = rng.choice(desk.store.records(RECORDS.c.type == "event")[1:])
            attempt(
                desk, engine.void, BOOK, event.subject, "a slip", event=event.id, authority="a test"
            )
        case "wait":
            desk.wait_until(desk.clock.now() + timedelta(hours=rng.choice([1, 3, 26])))


def final_periods(desk, day):
    """How many final prices that stand each period has."""
    return Counter(
        int(period)
        for notice in desk.notices()
        if (notice.subject, notice.kind, notice.superseded_by) == (day, "final_prices", None)
        for period in notice.tables["prices"]
    )


@pytest.mark.parametrize("seed", range(9))
def test_each_period_ends_with_one_final_price_and_the_chain_verifies_and_recomputes(seed):
    rng = random.Random(seed)
    with Store() as store:
        desk = Desk(store)
        desk.engine.submit([change("review", ["warn", "hold", "hold_all"][seed % 3])])
        for day, morning in zip(DAYS, ("2006-07-11 07:15", "2006-07-12 07:15"), strict=True):
            desk.wait_until(morning)
            desk.engine.submit([the_input(rng, day)])
        for _ in range(14):
            random_move(desk, rng)
            assert all(count == 1 for day in DAYS for count in final_periods(desk, day).values())
        approve_all(desk)
        for day in DAYS:  # Its input may have been voided.
            attempt(desk, desk.engine.submit, [the_input(rng, day)])
        approve_all(desk)
        desk.finish()
        assert store.records(RECORDS.c.type == "failure") == []
        assert verify(store).fault is None
        for day in DAYS:
            assert final_periods(desk, day) == dict.fromkeys(trading_day(day).periods, 1)
        for subject in (*DAYS, "shared"):
            assert recompute_subject(store, BOOK, subject).differences == []


def final_prices_after(events, slip_at=None, slip=None, is_held=False):
    """The events come at set times. The slip is voided before the day's next cut-off."""
    with Store() as store:
        desk = Desk(store)
        for when, submission in sorted(
            [*events, (slip_at, slip)] if slip else events, key=lambda each: each[0]
        ):
            desk.wait_until(when)
            if submission is not slip:
                with suppress(BadInput):
                    desk.engine.submit([submission])
                approve_all(desk)
                continue
            if is_held:
                desk.engine.submit([change("review", "hold_all")])
            with suppress(BadInput):
                if desk.engine.submit([slip]).records:
                    desk.wait_until(when + timedelta(minutes=10))
                    desk.engine.void(BOOK, MONDAY, "a slip", authority="a test")
        desk.finish()
        tables = standing_tables(store, BOOK, MONDAY)
        return {period: (each.status, each.prices) for period, each in tables.items()}


@pytest.mark.parametrize("seed", range(8))
def test_voiding_an_event_before_the_next_cut_off_is_as_if_it_was_never_sent(seed):
    rng = random.Random(seed)
    times = [
        local(f"2006-07-{day} {hour}:20") for day in (11, 12, 13) for hour in ("08", "11", "15")
    ]
    slip_at, *others = rng.sample(times[:5], 1) + rng.sample(times, 3)
    events = [(local("2006-07-11 07:15"), the_input(rng, MONDAY))]
    events += [(when - timedelta(minutes=5), random_event(rng, MONDAY)) for when in others]
    slip = take_in(BOOK, MONDAY, "revised_data", {"by": "grid_owner", "rows": demand(100)})
    never_sent = final_prices_after(events)
    assert {status for status, _ in never_sent.values()} == {"final"}
    assert final_prices_after(events, slip_at, slip, is_held=bool(seed % 2)) == never_sent
