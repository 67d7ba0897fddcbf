"""A rulebook that publishes and owes whatever a test tells it to, and a live store to run it in."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from pydantic import BaseModel

from workflow.delivery import Courier, DeliverySettings
from workflow.delivery.progress import list_deliveries
from workflow.engine import Engine, take_in
from workflow.rulebook import CutOff, Duty, Event, Machine, Notice, Rulebook, Standing

START = datetime(2024, 4, 2, 21, 0, tzinfo=UTC)  # 10:00 on the 3rd in Auckland.


class Announce(Event):
    name = "announce"

    kind: str = "price"
    title: str = "A price"
    to: tuple[str, ...] = ("generator",)
    due: datetime | None = None
    price_status: str | None = None


class Stand(Event):
    name = "stand"

    duties: list[Duty] = []
    cut_offs: list[CutOff] = []


class Board(BaseModel):
    duties: list[Duty] = []
    cut_offs: list[CutOff] = []


class Bulletin(Rulebook[Board]):
    name = "bulletin"
    title = "The bulletin"
    zone = ZoneInfo("Pacific/Auckland")
    publisher = "market_operator"
    machine = Machine({"open": "it is open"}, [])
    state_type = Board
    events = (Announce, Stand)

    def start(self, step):
        return Board()

    def on_event(self, state, event, step):
        if isinstance(event, Announce):
            step.publish(Notice(rule="1.1", text="It is $50 at Ōtāhuhu.", **event.model_dump()))
        else:
            state.duties, state.cut_offs = event.duties, event.cut_offs

    def standing(self, state, step):
        return Standing(state="open", summary="open", is_finished=True, **dict(state))

    def files(self, notice):
        if notice.kind == "unprintable":
            raise KeyError("no template")
        return {f"{notice.id}-prices.csv": "node,price\nŌtāhuhu,50.00\n"}


class LiveClock:
    """Passes for the real clock, and moves either way when it is told to."""

    is_frozen = False

    def __init__(self, instant=START):
        self.instant = instant

    def now(self):
        return self.instant

    def move(self, **by):
        self.instant += timedelta(**by)


class Office:
    def __init__(self, store):
        self.store = store
        self.clock = LiveClock()
        self.engine = Engine(store, self.clock)

    def publish(self, subject="monday", **fields):
        """The new notice's id."""
        outcome = self.engine.submit([take_in("bulletin", subject, "announce", fields)])
        return outcome.records[-1].id

    def stand(self, *duties, subject="monday", cut_offs=()):
        fields = {"duties": duties, "cut_offs": cut_offs}
        self.engine.submit([take_in("bulletin", subject, "stand", fields)])

    def courier(self, store=None, **settings):
        return Courier(store or self.store, self.clock, DeliverySettings(**settings))

    def outcomes(self, notice_id):
        [delivery] = list_deliveries(self.store, notice_id=notice_id)
        return [attempt.outcome for attempt in delivery.attempts]


def duty(party="grid_owner", rule="2.1", what="revised data", hours=2, **more):
    """Due so many hours after the start."""
    due = None if hours is None else START + timedelta(hours=hours)
    return Duty(party=party, rule=rule, what=what, due=due, **more)
