"""What is known about one trading day. It is stored, so a new field needs a default."""

from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from pydantic import AliasChoices, BaseModel, Field

from rules.nz_electricity.notices import Situation
from rules.nz_electricity.pricing.contract import BindingConstraint
from rules.recent_days import DayFigures
from workflow.rulebook import Owed

STATES = {
    "awaiting_input": "the input information has not arrived",
    "checked": "the input has been checked and no situation has been notified",
    "unaffected": "a situation has been notified in other periods",
    "affected": "a situation has been notified",
    "provisional": "provisional prices are out, and revised data is owed by 1200 on day 2",
    "renotified": "a further situation has been notified, and data is owed by 1600 on day 2",
    "day_3": "a new spring washer has been notified, and relaxation is owed by 1000 on day 3",
    "offers_owed": "the fallback applies, and the period waits here only if it has no offer",
    "held": "final prices are withheld until the regulator releases or reprices them",
    "reserve_owed": "final prices are out, and final reserve prices wait for their history",
    "final": "final prices are out",
}
UNDECIDED = ("checked", "unaffected", "affected", "provisional", "renotified", "day_3")
"""The states of a period that has its input, and that a cut-off has still to decide."""

Need = Literal[
    "record", "data", "metering", "relaxation", "notice", "statement", "offers", "history"
]
"""A duty is met by one of these. `record` means the event itself, such as the input."""


class Revision(BaseModel):
    """The part of a party's revised data that lay within its grounds."""

    at: datetime
    case: str | None
    scada_resolved: list[int]
    relaxations: dict[int, dict[str, Decimal]]
    """MW added to each constraint's limit, by period."""
    answers: list[int] | None = None
    """The periods whose blocking situation it addresses. None means that it is not yet judged."""
    outside_grounds: list[str] = []
    """What was given with it and has no effect, and why."""
    lapsed: list[int] = []
    """These periods were decided before it counted, so it never applies to them."""


class Repricing(BaseModel):
    """The data on which the regulator has directed that some periods be priced."""

    case: str | None
    without: dict[int, list[str]]
    """The constraints to leave out, by period."""


class Ground(BaseModel):
    """The blocking situations that the last notice named in a period."""

    situations: list[Situation]
    closes: str
    """The name of the deadline until which they may be answered."""


class DayDuty(Owed):
    need: Need = "record"
    situations: dict[int, list[Situation]] = {}
    """The duty is to answer these situations, by period."""
    periods: list[int] = []
    """The periods whose prices it owes."""
    notes: list[str] = Field(default=[], validation_alias=AliasChoices("notes", "statements"))


class DayState(BaseModel):
    periods: dict[int, str]
    """Each period's state in `STATES`."""
    input: str | None = None
    input_scada: list[int] = []
    figures: DayFigures | None = None
    trigger_ratio: Decimal | None = None
    """The ratio on which the input was checked."""
    day_0: date | None = None
    provisional_on: date | None = None
    scada: dict[int, int] = {}
    """Periods notified in time, each with the number of revisions that came before its notice."""
    scada_nodes: list[str] = []
    """Grid points that were named before there was input to check them against."""
    grounds: dict[int, Ground] | None = None
    """It is None in a day that version 1 of the rulebook stored."""
    revisions: list[Revision] = []
    counted: int = 0
    """How many revisions a notice has brought in."""
    counted_at_cut_off: int = 0
    washers: dict[int, dict[str, BindingConstraint]] = {}
    """Periods with a spring washer notice, and what bound in each at the time."""
    reserve_owed: dict[int, dict[str, list[str]]] = {}
    """The reserve classes whose final prices are owed, by period and island."""
    holds: list[int] = []
    """Periods whose final prices the regulator has directed not to be published."""
    repricings: list[Repricing] = []
    duties: list[DayDuty] = []
    solutions: list[str] = []
    """Digests of the pricing results so far, kept so that no period is solved twice."""

    @property
    def was_notified(self) -> bool:
        """Whether anyone gave notice of a situation on day 0."""
        return any(duty.deadline == "revision" and duty.situations for duty in self.duties)

    @property
    def relaxed(self) -> set[int]:
        return {period for revision in self.revisions for period in revision.relaxations}
