"""The pricing manager's desk: an engine on a frozen clock, driven one event at a time."""

from pathlib import Path

from rules.new_zealand import ZONE
from workflow.calendars import parse_instant
from workflow.clock import FrozenClock
from workflow.engine import Engine, take_in
from workflow.store.tables import RECORDS
from workflow.views import subject_status

CASES = Path(__file__).parents[2] / "fixtures" / "nz-electricity"
MONDAY = "2006-07-10"

# On the ring, 240 MW at WKM fills TKU_WKM, and no dispatch serves more than 266.7 MW.
CLEAN, WASHER, INFEASIBLE = 200, 241, 300


def demand(mw, period=36, **columns):
    return {"demand": [{"period": period, "node": "WKM", "mw": mw, **columns}]}


def local(text):
    return parse_instant(text, ZONE)


class Desk:
    def __init__(self, store):
        self.store = store
        self.clock = FrozenClock(local("2006-01-01 00:00"))
        self.engine = Engine(store, self.clock)

    def wait_until(self, when):
        """Decide each cut-off before this time as it falls."""
        until = local(when) if isinstance(when, str) else when
        while (wake := self.store.next_wake()) and wake < until:
            self.clock.advance_to(wake)
            if self.engine.run_due().failures:
                break
        self.clock.advance_to(until)

    def give(self, when, event, subject=MONDAY, **fields):
        self.wait_until(when)
        return self.engine.submit([take_in("nz-electricity", subject, event, fields, folder=CASES)])

    def give_input(self, mw, when="2006-07-11 07:15", subject=MONDAY, **fields):
        fields = {"case": "ring", "rows": demand(mw), **fields}
        return self.give(when, "input_information", subject, **fields)

    def finish(self):
        self.wait_until("2006-12-31 00:00")

    def notices(self):
        return [self.store.notice(each) for each in self.store.records(RECORDS.c.type == "notice")]

    def rules(self):
        return [notice.rule for notice in self.notices()]

    def status(self, subject=MONDAY):
        return subject_status(self.store, "nz-electricity", subject)

    def duties(self, subject=MONDAY):
        now = self.clock.now()
        duties = self.status(subject).standing.duties
        return {(duty.party, duty.rule): duty.status(now) for duty in duties}

    def remarks(self, subject=MONDAY):
        """What the latest decision said."""
        return " ".join(self.store.position("nz-electricity", subject).decision.remarks)
