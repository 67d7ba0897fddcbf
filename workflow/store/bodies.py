"""What each type of record says. A notice's body is `StoredNotice`.

Stored records never change, so a field added here needs a default.
"""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from workflow.accounts import this_account
from workflow.rulebook import CutOff, Standing
from workflow.rulebook.notices import Basis
from workflow.warnings import InputWarning

Mode = Literal["live", "replay"]


class StoreBody(BaseModel):
    """The first record of every chain. A practice copy adds a second, which overrides it."""

    mode: Mode
    store_id: str
    copy_of: str | None = None


class FileDigest(BaseModel):
    name: str
    digest: str
    """The SHA-256 of the file as it came."""


class Origin(BaseModel):
    """How an event or an action came. Unlike the party that it names, no sender chooses this."""

    via: str = "python"
    """The command or the inbox."""
    account: str = Field(default_factory=this_account)
    """The operating system's account."""
    files: list[FileDigest] = []


class EventBody(BaseModel):
    event: str
    version: int
    fields: dict[str, Any]
    description: str
    overrides: dict[str, Any] = {}
    """A scenario's parameters, which hold for the subject from this event on."""
    origin: Origin | None = None
    warnings: list[InputWarning] = []
    """What looked odd on receipt. The rulebook's own warnings are on the decision."""

    def says_the_same_as(self, other: "EventBody") -> bool:
        """Whether it is the same event again, whoever sent it and however."""
        said = ("event", "fields", "overrides")
        return all(getattr(self, name) == getattr(other, name) for name in said)


class ActionBody(BaseModel):
    """Something that was done about an event or a notice that is on record."""

    action: Literal["hold", "approve", "void", "late_reason"]
    reason: str
    numbers: list[int] = []
    """The places of the events concerned among their subject's events, from 1."""
    record_ids: list[int] = []
    """The events or the notice concerned. A hold commits with its event, so it has none."""
    authority: str | None = None
    origin: Origin | None = None
    warnings: list[InputWarning] = []
    """The rulebook's warnings about a held event."""
    due: datetime | None = None
    """When the first notice that would follow from a held event is due."""


class Cause(BaseModel):
    """What called for a decision."""

    type: Literal["event", "cut_off", "shared_event", "withdrawal", "void"]
    name: str
    at: datetime
    """When the event was received or the cut-off fell, and never before the previous cause."""
    cut_off: CutOff | None = None


class DecisionBody(BaseModel):
    """One step of a subject. Its notices are the records that follow it."""

    cause: Cause
    now: datetime
    read_to: int
    """The head of the chain when it was made. It saw other subjects up to this record."""
    basis: Basis
    overrides: dict[str, Any]
    remarks: list[str]
    state: str
    """The digest of the rulebook's state afterwards."""
    standing: Standing
    set_aside: str | None = None
    """Why an event that had waited in the trail was then left without effect."""
    version: str | None = None
    """The rulebook's version. Release 0.1.0 recorded none, and its rulebooks were version 1."""
    libraries: dict[str, str] = {}
    """The versions of the libraries on which a time or a price can depend."""
    notice_count: int | None = None
    """How many notices follow it, so that the loss of the last one shows."""
    events_left: int | None = None
    """How many events were on record and not yet taken. At 0, no earlier record need be read."""
    warnings: list[InputWarning] = []
    """What the rulebook found odd in this step."""
    warnings_so_far: list[InputWarning] = []
    """The latest warnings about all that still stands in the subject."""
    is_blank: bool = False
    """Whether every event has been voided, so that the next one starts the subject afresh."""


class FailureBody(BaseModel):
    cause: Cause
    plugin: str | None
    error: str
