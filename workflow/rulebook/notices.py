"""Notices: what the engine publishes."""

from datetime import datetime
from typing import Any, ClassVar, Literal
from zoneinfo import ZoneInfo

from pydantic import AwareDatetime, BaseModel, ConfigDict

from workflow.rulebook.parameters import ParameterInForce
from workflow.wording import iso_time

PRICE_TABLES = ("prices", "reserve_prices")
"""The fields of a notice that hold prices by period."""


class Heading(BaseModel):
    """What every notice says."""

    kind: str
    rule: str
    title: str
    text: str
    to: tuple[str, ...]
    due: AwareDatetime | None = None
    """It is None where no rule sets a time."""
    periods: tuple[int, ...] = ()
    price_status: Literal["provisional", "final"] | None = None
    """Lets an auditor set a subject's provisional `prices` or `figures` beside its final ones."""


class Notice(Heading):
    """A notice as a rulebook drafts it. A subclass adds typed fields, such as `figures`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    table_fields: ClassVar[frozenset[str]] = frozenset()
    """Bulky fields, stored by digest and left out of lists. `prices` is by period and point."""


class Correction(Notice):
    """The engine's notice that earlier notices no longer stand."""

    supersedes: list[int]
    reason: str
    authority: str | None
    voided: list[int]
    """The ids of the events that were taken back. A rulebook's own correction has none."""
    used_by: list[dict[str, str]]
    """The rulebook and subject of each other decision that rests on a superseded notice."""


class Basis(BaseModel):
    """What a decision, and each notice of it, rests on."""

    step: int
    """The decision's number within its subject, from 1."""
    events: int
    """It rests on this many of the subject's events, from the first."""
    shared_events: int
    """It rests on this many of the rulebook's shared events, from the first."""
    inputs: list[str]
    """Digests of the inputs and earlier results that were read."""
    notices: list[int]
    """Other notices that were read."""
    plugins: dict[str, str]
    """The version of each plug-in."""
    parameters: list[ParameterInForce]


class StoredNotice(Heading):
    """The body of a notice's record."""

    sender: str
    details: dict[str, Any]
    tables_digest: str | None
    basis: Basis
    role: Literal["correction", "follow_up"] | None = None
    """Marks a correction, and what `Rulebook.on_correction` adds. Neither is ever superseded."""

    @property
    def supersedes(self) -> list[int]:
        return list(self.details["supersedes"]) if self.role == "correction" else []


class PublishedNotice(StoredNotice):
    id: int
    rulebook: str
    subject: str
    at: datetime
    tables: dict[str, Any] = {}
    """Empty unless the notice was loaded with its tables."""
    superseded_by: int | None = None
    """The id of the correction since which the notice no longer stands."""

    @property
    def late(self) -> bool:
        return self.due is not None and self.at > self.due

    def to_json(self, zone: ZoneInfo) -> dict[str, Any]:
        """The public JSON form, with times in the market's zone."""
        return {
            "id": self.id,
            "rulebook": self.rulebook,
            "subject": self.subject,
            "kind": self.kind,
            "rule": self.rule,
            "at": iso_time(self.at, zone),
            "due": iso_time(self.due, zone),
            "late": self.late,
            "periods": list(self.periods),
            "sender": self.sender,
            "to": list(self.to),
            "title": self.title,
            "text": self.text,
            "superseded_by": self.superseded_by,
            **self.details,
            **self.tables,
        }
