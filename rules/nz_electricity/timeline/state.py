"""What is known about one trading day. It is stored, so a new field needs a default."""

from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from pydantic import BaseModel

from rules.nz_electricity.notices import Situation
from rules.nz_electricity.pricing.contract import BindingConstraint
from rules.nz_electricity.timeline.table import STATES

Need = Literal["record", "data", "metering", "relaxation", "notice", "statement"]
"""What meets a duty."""


class Revision(BaseModel):
    at: datetime
    case: str | None
    scada_resolved: list[int]
    relaxations: dict[int, dict[str, Decimal]]
    """MW added to each constraint's limit, by period."""


class Owed(BaseModel):
    """A duty, with its time by name, since a declared holiday can move it."""

    party: str
    rule: str
    what: str
    deadline: str | None
    need: Need
    situations: dict[int, list[Situation]] = {}
    """What it is owed for."""
    met_at: datetime | None = None
    closed_as: Literal["missed", "released", "unrecorded"] | None = None
    statements: list[str] = []

    @property
    def is_open(self) -> bool:
        return self.met_at is None and self.closed_as is None


class DayState(BaseModel):
    periods: dict[int, str]
    """Each period's state in `table.STATES`."""
    input: str | None = None
    input_scada: list[int] = []
    day_0: date | None = None
    provisional_on: date | None = None
    scada: dict[int, int] = {}
    """Periods notified in time, each with the number of revisions that came before its notice."""
    revisions: list[Revision] = []
    counted: int = 0
    """How many revisions a notice has brought in."""
    counted_at_cut_off: int = 0
    washers: dict[int, dict[str, BindingConstraint]] = {}
    """Periods with a spring washer notice, and what bound in each at the time."""
    reserve_owed: dict[int, dict[str, list[str]]] = {}
    duties: list[Owed] = []
    solutions: list[str] = []
    """Digests of the pricing results so far, kept so that no period is solved twice."""

    @property
    def stage(self) -> str:
        """The state of the least advanced period, or `affected` while any period is."""
        present = set(self.periods.values())
        return "affected" if "affected" in present else next(s for s in STATES if s in present)

    @property
    def unpriced(self) -> list[int]:
        """Periods that a cut-off has still to decide."""
        decided = ("offers_owed", "reserve_owed", "final")
        return [period for period, state in self.periods.items() if state not in decided]

    @property
    def offers_owed(self) -> list[int]:
        return [period for period, state in self.periods.items() if state == "offers_owed"]

    @property
    def takes_revisions(self) -> bool:
        return bool(self.unpriced or self.offers_owed)

    @property
    def was_notified(self) -> bool:
        """Whether anyone gave notice of a situation on day 0."""
        return any(duty.rule.startswith("3.8") for duty in self.duties)

    @property
    def relaxed(self) -> set[int]:
        return {period for revision in self.revisions for period in revision.relaxations}
