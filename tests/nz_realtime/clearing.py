"""A clearing manager's desk on a frozen clock."""

from rules.new_zealand import ZONE
from workflow.calendars import parse_instant
from workflow.clock import FrozenClock
from workflow.engine import Engine, take_in
from workflow.views import subject_status

FRIDAY = "2024-05-10"


def rows(*prices, node="OTA2201", day=FRIDAY):
    return [{"time": f"{day} {time}", "node": node, "price": price} for time, price in prices]


class ClearingManager:
    def __init__(self, store, day=FRIDAY, clock_type=FrozenClock):
        self.store = store
        self.day = day
        self.clock = clock_type(parse_instant(f"{day} 00:00", ZONE))
        self.engine = Engine(store, self.clock)

    def wait(self, until, day=None):
        self.clock.advance_to(parse_instant(f"{day or self.day} {until}", ZONE))
        return self.engine.run_due()

    def give(self, event, **fields):
        outcome = self.engine.submit([take_in("nz-realtime", self.day, event, fields)])
        assert not outcome.failures
        return outcome

    def prices(self, outcome):
        (notice,) = outcome.notices(self.store)
        return notice.tables["prices"]

    @property
    def status(self):
        return subject_status(self.store, "nz-realtime", self.day)

    @property
    def owed(self):
        return [duty.what for duty in self.status.owed]

    def duties(self, party):
        duties = self.store.position("nz-realtime", self.day).decision.standing.duties
        return [(duty.what, duty.status()) for duty in duties if duty.party == party]
