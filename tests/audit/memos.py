"""A rulebook that publishes what it is told to, so that a test knows each notice by heart."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

from pydantic import BaseModel

from workflow.calendars import parse_instant
from workflow.clock import FrozenClock
from workflow.engine import Engine, take_in
from workflow.rulebook import (
    CutOff,
    Dated,
    Duty,
    Event,
    Machine,
    Notice,
    Parameter,
    Rulebook,
    Standing,
)

PERTH = ZoneInfo("Australia/Perth")
FEE = Parameter("fee", "Charged for each memo.", int, [Dated(date.min, 5, "a test")])


class Memo(Notice):
    figures: dict = {}


class Publish(Event):
    name = "publish"
    notice: dict


class Owe(Event):
    name = "owe"
    duties: list[Duty] = []
    cut_offs: list[CutOff] = []


class Owed(BaseModel):
    duties: list[Duty] = []
    cut_offs: list[CutOff] = []


class Memos(Rulebook):
    name = "memos"
    title = "Memos"
    zone = PERTH
    publisher = "clerk"
    machine = Machine({"filed": "it is filed"}, [])
    state_type = Owed
    events = (Publish, Owe)
    parameters = (FEE,)

    def start(self, step):
        return Owed()

    def on_event(self, state, event, step):
        if isinstance(event, Owe):
            state.duties, state.cut_offs = event.duties, event.cut_offs
            return
        fee = step.parameter(self.parameter("fee"), step.at.date())
        usual = {"kind": "memo", "rule": "1", "title": "Memo", "text": f"Pay {fee}.", "to": ["all"]}
        step.publish(Memo(**{**usual, **event.notice}))

    def standing(self, state, step):
        return Standing(state="filed", summary="filed", is_finished=True, **state.model_dump())


def perth(text):
    return datetime.fromisoformat(text).replace(tzinfo=PERTH)


class Clerk:
    def __init__(self, store):
        self.store = store

    def give(self, when, subject, event, fields):
        engine = Engine(self.store, FrozenClock(parse_instant(when, PERTH)))
        outcome = engine.submit([take_in("memos", subject, event, fields)])
        assert not outcome.failures
        return outcome.records[-1].id

    def publish(self, when="2020-03-02 09:00", subject="a", **notice):
        """Returns the notice's id."""
        return self.give(when, subject, "publish", {"notice": notice})

    def owe(self, when, subject, *duties, cut_offs=()):
        self.give(when, subject, "owe", {"duties": duties, "cut_offs": cut_offs})
