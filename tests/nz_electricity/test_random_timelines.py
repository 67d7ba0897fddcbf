"""Random events at random times over overlapping days, and what must hold whatever they are."""

from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from rules.new_zealand import ZONE, trading_day
from tests.support.desk import CASES, CLEAN, INFEASIBLE, WASHER, Desk, local
from workflow.clock import FrozenClock
from workflow.engine import Engine, Submission, take_in
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS, Intake
from workflow.store import Store
from workflow.store.position import Received
from workflow.store.tables import DUTIES, RECORDS, SUBJECTS

BOOK = RULEBOOKS["nz-electricity"]
# An ordinary week, Easter with Anzac Day, and both changes of the clocks.
FIRST_DAYS = [date(2006, 7, 10), date(2011, 4, 19), date(2006, 9, 29), date(2024, 4, 5)]
HIGHEST_REAL_PRICE = 750

PERIODS = [5, 36, 37]

periods = st.sampled_from(PERIODS)
period_sets = st.lists(periods, max_size=2)
parties = st.sampled_from(["grid_owner", "system_operator", "generator"])
rows = st.lists(
    st.fixed_dictionaries(
        {
            "period": periods,
            "node": st.just("WKM"),
            "mw": st.sampled_from([INFEASIBLE, WASHER, 245, CLEAN]),
            "quality": st.sampled_from(["actual"] * 5 + ["initial_estimate"]),
        }
    ),
    min_size=1,
    max_size=3,
    unique_by=lambda row: row["period"],
)
choices = st.integers(0, 9)


class Market(RuleBasedStateMachine):
    @initialize(first=st.sampled_from(FIRST_DAYS), data=st.lists(rows, min_size=2, max_size=2))
    def open(self, first, data):
        self.desk = Desk(Store())
        self.next_day = first
        self.outages = []
        self.relaxed = Counter()
        self.input_at = {}
        for each in data:
            self.give_input(each, [], 0)

    @property
    def now(self):
        return self.desk.clock.now()

    def send(self, subject, event, **fields):
        """Whether it was accepted. A refusal must store nothing."""
        head = self.desk.store.head()
        submission = take_in(BOOK.name, subject, event, fields, folder=CASES)
        try:
            assert not self.desk.engine.submit([submission]).failures
        except BadInput:
            assert self.desk.store.head() == head
            return False
        return True

    def some_day(self, choice):
        waiting = [day for day in self.input_at if not self.desk.status(day).standing.is_finished]
        days = waiting if waiting and choice else list(self.input_at)
        return days[choice % len(days)]

    @rule(data=rows, scada=st.one_of(st.just([]), period_sets), delay=st.sampled_from([0, 0, 4]))
    def give_input(self, data, scada, delay):
        day, self.next_day = str(self.next_day), self.next_day + timedelta(1)
        self.desk.wait_until(local(f"{self.next_day} 07:15") + timedelta(hours=delay))
        assert self.send(day, "input_information", case="ring", rows={"demand": data}, scada=scada)
        self.input_at[day] = self.now

    @rule(choice=choices, offset=st.sampled_from([-1800, 0, 1]), data=rows)
    def revise_at_a_cut_off(self, choice, offset, data):
        day = self.some_day(choice)
        if cut_off := self.desk.status(day).standing.next_cut_off:
            self.desk.wait_until(cut_off.at + timedelta(seconds=offset))
        self.send(day, "revised_data", by="grid_owner", rows={"demand": data})

    @rule(choice=choices, loads=st.permutations([CLEAN, WASHER, INFEASIBLE, INFEASIBLE]))
    def work_through_the_cut_offs(self, choice, loads):
        """Single events seldom mend every period, and so seldom reach the later rules."""
        day = self.some_day(choice)
        for mw in loads:
            if cut_off := self.desk.status(day).standing.next_cut_off:
                self.desk.wait_until(cut_off.at)
                data = [
                    {"period": period, "node": "WKM", "mw": load, "quality": "actual"}
                    for period, load in zip(PERIODS, (CLEAN, mw, CLEAN), strict=True)
                ]
                fields = {"rows": {"demand": data}, "scada_resolved": PERIODS}
                self.send(day, "revised_data", by="grid_owner", **fields)
                self.desk.wait_until(self.now + timedelta(minutes=1))

    @rule(choice=choices, by=parties, data=rows, resolved=period_sets, notice=st.booleans())
    def revise(self, choice, by, data, resolved, notice):
        fields = {"rows": {"demand": data}, "scada_resolved": resolved, "notice": notice}
        self.send(self.some_day(choice), "revised_data", by=by, **fields)

    @rule(choice=choices, period=periods, notice=st.booleans())
    def relax(self, choice, period, notice):
        day = self.some_day(choice)
        counts = not self.desk.status(day).standing.is_finished
        if self.send(day, "revised_data", by="system_operator", relax=[period], notice=notice):
            self.relaxed[day, period] += counts and not self.is_final(day, period)

    def is_final(self, day, period):
        return period in self.desk.status(day).standing.periods.get("final", [])

    @rule(choice=choices, by=parties, period=periods, is_scada=st.booleans())
    def give_notice(self, choice, by, period, is_scada):
        if is_scada:
            self.send(self.some_day(choice), "scada_notice", periods=[period])
        else:
            self.send(self.some_day(choice), "revised_data_notice", by=by)

    @rule(choice=choices)
    def pass_a_cut_off(self, choice):
        if cut_off := self.desk.status(self.some_day(choice)).standing.next_cut_off:
            self.desk.wait_until(cut_off.at + timedelta(minutes=1))

    @rule(hours=st.sampled_from([1, 3, 30]))
    def go_down(self, hours):
        self.outages.append((self.now, self.now + timedelta(hours=hours)))
        self.desk.clock.advance_to(self.outages[-1][1])
        assert not self.desk.engine.run_due().failures

    def teardown(self):
        if not hasattr(self, "desk"):
            return
        self.desk.wait_until(self.now + timedelta(days=30))
        assert self.desk.store.records(RECORDS.c.type == "failure") == []
        assert set(self.relaxed.values()) <= {0, 1}
        published = self.desk.notices()
        for day in self.input_at:
            notices = [notice for notice in published if notice.subject == day]
            check_final_prices(day, notices)
            check_spring_washer_notices(notices)
            self.check_lateness(day, notices)
        self.check_rebuilt_state()
        self.desk.store.close()

    def check_lateness(self, day, notices):
        for notice in (notice for notice in notices if notice.late):
            was_down = any(start <= notice.due and notice.at == end for start, end in self.outages)
            arrived = self.input_at[day].astimezone(ZONE)
            had_no_input = (
                notice.due < arrived or arrived.date() > notice.due.astimezone(ZONE).date()
            )
            assert was_down or had_no_input, notice

    def check_rebuilt_state(self):
        """The events alone, through a new engine with the same outages, give the same state."""
        live = self.desk.store
        with Store() as rebuilt:
            clock = FrozenClock(local("2006-01-01 00:00"))
            for record in live.records(RECORDS.c.type.in_(["event", "decision"])):
                clock.advance_to(record.instant)
                if record.type == "event":
                    Engine(rebuilt, clock).submit([resubmitted(record, live)])
                elif record.kind in BOOK.machine.cut_offs and is_behind(rebuilt, live, record):
                    Engine(rebuilt, clock).advance(BOOK.name, record.subject)
            assert standings(rebuilt) == standings(live)


def resubmitted(record, store):
    body = Received.of(record).body
    contents = {digest: store.content(digest) for digest in record.digests.split()}
    intake = Intake(BOOK, record.subject, CASES, contents=contents)
    return Submission(BOOK.event_type(body.event)(**body.fields), intake, {}, "", body.event)


def is_behind(rebuilt, live, record):
    then = live.position(BOOK.name, record.subject, record.id).decision
    return rebuilt.position(BOOK.name, record.subject).decision.basis.step < then.basis.step


def standings(store):
    with store.database.reading() as connection:
        days = connection.scalars(SUBJECTS.select().with_only_columns(SUBJECTS.c.subject)).all()
        duties = sorted(connection.execute(DUTIES.select()), key=lambda row: row[:3])
    decisions = {day: store.position(BOOK.name, day).decision for day in days}
    return duties, {day: (each.state, each.standing) for day, each in decisions.items()}


def check_final_prices(day, notices):
    finals = [notice for notice in notices if notice.kind == "final_prices"]
    priced = sorted(int(period) for notice in finals for period in notice.tables["prices"])
    assert priced == list(trading_day(day).periods)
    for notice in finals:
        for prices in notice.tables["prices"].values():
            assert all(abs(Decimal(price)) <= HIGHEST_REAL_PRICE for price in prices.values())
        later = [other for other in notices if other.id > notice.id]
        assert not any(set(other.periods) & set(notice.periods) for other in later)


def check_spring_washer_notices(notices):
    named = set()
    for notice in (notice for notice in notices if notice.kind == "situation"):
        for period, situations in notice.details["situations"].items():
            if "spring_washer" in situations:
                assert situations == ["spring_washer"]  # 3.7A
                if notice.rule in ("3.18.4", "3.21.3"):
                    assert period not in named  # 3.18A, 3.21A
                named.add(period)


TestMarket = pytest.mark.slow(Market.TestCase)
# Shrinking a failing timeline takes many minutes.
TestMarket.settings = settings(phases=[Phase.generate], max_examples=30, stateful_step_count=20)
