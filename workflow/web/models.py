"""What the API returns. Where the command line prints the same thing, the fields are the same."""

from datetime import date, datetime
from typing import Any, Generic, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from workflow.rulebook.parameters import ParameterInForce
from workflow.rulebook.why import PriceExplanation
from workflow.store.bodies import Origin
from workflow.views.timeline import MomentType

T = TypeVar("T")

DutyStatus = Literal[
    "met", "late", "missed", "overdue", "excused", "released", "unrecorded", "open"
]


class Problem(BaseModel):
    detail: str


class Listing(BaseModel, Generic[T]):
    items: list[T]
    total: int
    limit: int
    offset: int
    next: str | None = Field(description="The path of the next page, or null on the last.")


class AboutSubject(BaseModel):
    rulebook: str
    subject: str


class InputWarning(BaseModel):
    check: str
    text: str


class Notice(AboutSubject):
    """Each kind of notice adds its own fields, such as `situations` or `figures`."""

    model_config = ConfigDict(extra="allow")

    id: int
    kind: str
    rule: str
    at: datetime
    due: datetime | None
    late: bool
    periods: list[int]
    sender: str
    to: list[str]
    title: str
    text: str
    superseded_by: int | None = Field(description="The correction since which it does not stand.")


class StandingPrice(AboutSubject):
    period: int
    start: datetime | None
    node: str
    price: str
    status: Literal["provisional", "final"]
    notice: int


class StandingPrices(BaseModel):
    prices: list[StandingPrice]
    practice: bool


class Explanation(PriceExplanation, AboutSubject):
    period: int
    status: Literal["provisional", "final"]
    notice: int
    rule: str


class Price(BaseModel):
    table: str = Field(description="prices, reserve_prices or figures.")
    period: int | None
    point: str = Field(description="A node, a reserve's island and class, or a figure's name.")
    provisional: str | None
    final: str | None
    difference: str | None


class Cause(BaseModel):
    type: Literal["event", "cut_off", "shared_event", "withdrawal", "void"]
    name: str
    at: datetime


class Decision(BaseModel):
    id: int
    cause: Cause
    remarks: list[str]
    state: str
    version: str | None = Field(description="The rulebook's version.")
    libraries: dict[str, str]
    warnings: list[InputWarning]


class Event(BaseModel):
    id: int
    at: datetime
    event: str
    description: str
    fields: dict[str, Any]
    shared: bool
    cause: bool
    set_aside: str | None
    origin: Origin | None
    warnings: list[InputWarning]
    voided_by: int | None


class Change(BaseModel):
    table: str
    row: str
    column: str
    period: int | None
    old: str | None
    new: str | None
    difference: str | None


class Revision(BaseModel):
    values: list[Change]
    prices: list[Change] = Field(description="Those that moved, the largest move first.")
    prices_are_published: bool = Field(description="Otherwise they are what the data gives.")


class StoredEvent(AboutSubject):
    id: int
    at: datetime
    event: str
    description: str
    fields: dict[str, Any] = Field(description="As an event file gives them.")
    origin: Origin | None
    warnings: list[InputWarning]
    held: bool
    voided_by: int | None
    tables: dict[str, int] = Field(description="The number of rows in each file.")
    files: dict[str, str] = Field(description="The path of each file, by its name.")
    revision: Revision | None


class Held(AboutSubject):
    event_id: int
    event: str
    description: str
    at: datetime
    account: str | None
    warnings: list[InputWarning]
    due: datetime | None = Field(description="When the first notice that waits behind it is due.")


class Input(BaseModel):
    digest: str
    origin: str
    record_id: int | None


class Changes(BaseModel):
    provisional_notices: list[int]
    final_notices: list[int]
    compared: int
    changes: list[Price]


class Dossier(Notice):
    """A notice with its price tables, and all that lies behind it."""

    hash: str
    decision: Decision
    events: list[Event]
    inputs: list[Input]
    notices_read: list[int]
    plugins: dict[str, str]
    parameters: list[ParameterInForce]
    provisional_to_final: Changes | None
    files: dict[str, str] = Field(description="The path of each file, by its name.")


class CutOff(BaseModel):
    name: str
    what: str
    at: datetime
    due: datetime | None


class Obligation(BaseModel):
    party: str
    rule: str
    what: str
    due: datetime | None
    met_at: datetime | None
    status: DutyStatus


class Duty(Obligation):
    assumed: bool = Field(description="The time is a target, not law.")
    notes: list[str]


class Subject(AboutSubject):
    state: str
    summary: str
    open: bool
    periods: dict[str, list[int]] = Field(description="By state.")
    cut_offs: list[CutOff]
    duties: list[Duty]
    waiting: list[str] = Field(description="Events on record that have not been decided.")
    failure: str | None
    warnings: list[InputWarning]
    held: Held | None
    currency: str


class Moment(BaseModel):
    record_id: int
    at: datetime
    type: MomentType
    name: str
    text: str
    rule: str
    due: datetime | None
    late: bool
    superseded_by: int | None
    voided_by: int | None
    origin: Origin | None


class Stage(BaseModel):
    since: datetime
    periods: dict[str, list[int]]


class Story(Subject):
    stages: list[Stage] = Field(description="The periods by state, at each change.")
    timeline: Listing[Moment]


class Owed(AboutSubject):
    type: Literal["duty", "cut_off", "approval"]
    party: str
    what: str
    rule: str | None
    at: datetime | None = Field(description="When the duty or the cut-off falls.")
    due: datetime | None = Field(description="For a cut-off, when its first notice is due.")
    assumed: bool
    overdue: bool


class Board(BaseModel):
    now: datetime
    practice: bool = Field(description="Nothing in a practice store was really published.")
    open_count: int
    overdue_count: int
    late_count: int = Field(description="Late notices in the last 30 days.")
    owed: Listing[Owed]
    failed: list[Subject]
    held: list[Held]
    missing_days: dict[str, list[date]] = Field(description="By rulebook.")
    subjects: list[Subject] = Field(description="The most pressing few, then the latest.")
    recent_notices: list[Notice]
    late_notices: list[Notice]


class Tally(BaseModel):
    rulebook: str
    party: str
    rule: str
    what: str | None = Field(description="What is owed, in words.")
    assumed: bool
    met: int
    late: int
    missed: int
    overdue: int
    excused: int
    released: int
    unrecorded: int
    open: int
    total: int
    breaches: int


class Breach(Obligation, AboutSubject):
    notice_id: int | None
    reason: str | None = Field(description="Why a notice was late, as its publisher recorded it.")
    held_up_by: str = Field(description="Who had the next move when it fell due.")
    cause: str | None = Field(description="What the trail shows of a notice's delay.")
    statements: list[str]
    superseded_by: int | None = Field(description="The correction that withdrew a late notice.")


class Compliance(BaseModel):
    since: str | None
    until: str | None
    duties: list[Tally]
    breaches: Listing[Breach]
    excused: list[Breach] = Field(description="Duties that a statement kept from being breaches.")
    missing_days: dict[str, list[date]] = Field(description="By rulebook.")
