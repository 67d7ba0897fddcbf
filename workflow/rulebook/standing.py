"""Where a subject stands: its states, its next cut-offs, and who owes what."""

from datetime import datetime
from typing import Literal

from pydantic import AwareDatetime, BaseModel

Waiver = Literal["missed", "excused", "released", "unrecorded"]


class CutOff(BaseModel):
    """The close of a window for data. An event at the very instant is still in time."""

    name: str
    at: AwareDatetime
    what: str
    """What is decided then, as a phrase."""
    due: AwareDatetime | None = None
    """The earliest time by which a notice of that decision must be out."""


class Duty(BaseModel):
    """Something that a party other than the publisher owes."""

    party: str
    rule: str
    what: str
    due: AwareDatetime | None
    """None where the rule sets no time."""
    met_at: AwareDatetime | None = None
    closed_as: Waiver | None = None
    """Why it is no longer owed, or no breach: it was `missed` for good, `excused` by a rule,
    `released` because the need passed, or left `unrecorded` with no evidence either way."""
    assumed: bool = False
    """The time is a target, not law, and missing it is never reported as a breach."""
    notes: list[str] = []

    @property
    def is_open(self) -> bool:
        return self.met_at is None and self.closed_as is None

    def status(self, now: datetime | None = None) -> str:
        """`met`, `late`, `open`, a `closed_as` value, or `overdue` if `now` is past its time."""
        if self.closed_as:
            return self.closed_as
        if self.met_at:
            return "late" if self.due and self.met_at > self.due else "met"
        return "overdue" if now and self.due and now > self.due else "open"


class Standing(BaseModel):
    state: str
    """The subject's state, or that of its least advanced period."""
    summary: str
    periods: dict[str, list[int]] = {}
    """Periods by state, where each has its own."""
    cut_offs: list[CutOff] = []
    duties: list[Duty] = []
    """All of them, past ones too."""
    is_finished: bool = False
    """Whether the machine has reached its end."""

    @property
    def next_cut_off(self) -> CutOff | None:
        return min(self.cut_offs, key=lambda cut_off: cut_off.at, default=None)

    @property
    def is_open(self) -> bool:
        owed = any(duty.is_open for duty in self.duties)
        return owed or bool(self.cut_offs) or not self.is_finished
