"""The contract between the engine and a market's rules."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, Generic, TypeVar
from zoneinfo import ZoneInfo

from pydantic import BaseModel

from workflow.calendars import TradingDay
from workflow.errors import BadInput
from workflow.plugins import Registry
from workflow.rulebook.events import Event, Opened, ParameterChange
from workflow.rulebook.inputs import StoredInputs
from workflow.rulebook.machine import Machine
from workflow.rulebook.notices import PublishedNotice
from workflow.rulebook.parameters import Parameter
from workflow.rulebook.safeguards import SAFEGUARDS
from workflow.rulebook.standing import CutOff, Standing
from workflow.rulebook.step import Step
from workflow.rulebook.why import PriceExplanation
from workflow.wording import unknown

State = TypeVar("State", bound=BaseModel)

SHARED_SUBJECT = "shared"
"""Where the trail files events that concern every subject, such as a parameter change."""


class Rulebook(ABC, Generic[State]):
    """One market's timetable. A subject (a trading day, a contingency) has one `State`.

    The methods see the world only through their `Step`, so each decision can be made again from
    the trail. They change `state` in place; if they raise, the engine throws the changes away.
    """

    name: str
    title: str
    zone: ZoneInfo
    publisher: str
    """The party in whose name notices go out."""
    regulator: str = "regulator"
    """The party that changes parameters and gives directions."""
    machine: Machine
    state_type: type[State]
    events: Sequence[type[Event]]
    parameters: Sequence[Parameter[Any]] = ()
    version: str = "1"
    """Raise it whenever a rule, a time or a figure could come out differently."""
    currency: str = "$"
    """The sign that goes before an amount of money."""
    case_event: str | None = None
    """The event that `priceclock run CASE` records, with the path in its `case` field."""
    demo: Path | None = None
    """A scenario for `priceclock demo`."""
    inputs: StoredInputs = StoredInputs()
    """Shows the stored inputs, and writes them out again."""
    public_audience: Sequence[str] = ("public",)
    """A notice that is addressed to every one of these is public. Any other is its parties' own."""

    @property
    def all_parameters(self) -> list[Parameter[Any]]:
        """The rulebook's own parameters, and after them those that every rulebook has."""
        own = {parameter.name for parameter in self.parameters}
        return [*self.parameters, *(each for each in SAFEGUARDS if each.name not in own)]

    def canonical_subject(self, text: str) -> str:
        """The subject's one spelling. Raise `BadInput` if it names none."""
        return text.strip()

    def trading_day(self, subject: str) -> TradingDay | None:
        """The subject's periods, so that views can show their times. None if it is not a day."""
        return None

    @abstractmethod
    def start(self, step: Step) -> State:
        """The state of a subject about which nothing has been received."""

    @abstractmethod
    def on_event(self, state: State, event: Event, step: Step) -> None:
        """Take an event. Raise `BadInput` or `NotAllowed` to refuse it."""

    def on_cut_off(self, state: State, cut_off: CutOff, step: Step) -> None:
        """Decide a cut-off that `standing` set. The state holds only what had come by then."""
        raise NotImplementedError(f"{self.name} set the cut-off {cut_off.name} and must decide it")

    def on_shared_event(self, state: State, step: Step) -> None:
        """Called for each open subject after a shared event, before `standing` is taken anew."""
        return

    @abstractmethod
    def standing(self, state: State, step: Step) -> Standing:
        """Where the subject stands after a step: its cut-offs, and who owes what."""

    def on_correction(self, superseded: Sequence[PublishedNotice], step: Step) -> None:
        """Publish what must follow when notices no longer stand, such as credit notes."""
        return

    def files(self, notice: PublishedNotice) -> dict[str, str]:
        """The documents that go with a notice, by file name, made from the notice alone."""
        return {}

    def why(
        self, state: State, step: Step, notice: PublishedNotice, period: int, node: str
    ) -> PriceExplanation | None:
        """Explain a price of a notice, from the state just after the decision that published it."""
        return None

    def routine_subjects(self, since: datetime, until: datetime) -> list[str]:
        """Subjects that come round by the calendar in this time, for the service to open."""
        return []

    def event_type(self, name: str) -> type[Event]:
        kinds: list[type[Event]] = [*self.events, ParameterChange, Opened]
        known = {kind.name: kind for kind in kinds}
        if name not in known:
            raise BadInput(unknown(f"{self.name} event", name, known))
        return known[name]

    def parameter(self, name: str) -> Parameter[Any]:
        known = {parameter.name: parameter for parameter in self.all_parameters}
        if name not in known:
            raise BadInput(unknown(f"{self.name} parameter", name, known))
        return known[name]


RULEBOOKS: Registry[Rulebook[Any]] = Registry("priceclock.rulebooks", "rulebook")
