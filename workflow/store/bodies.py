"""What each type of record says. A notice's body is `StoredNotice`.

Stored records never change, so a field added here needs a default.
"""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel

from workflow.rulebook import CutOff, Standing
from workflow.rulebook.notices import Basis

Mode = Literal["live", "replay"]


class StoreBody(BaseModel):
    """The first record of every chain."""

    mode: Mode
    store_id: str


class EventBody(BaseModel):
    event: str
    version: int
    fields: dict[str, Any]
    description: str
    overrides: dict[str, Any] = {}
    """A scenario's parameters, which hold for the subject from this event on."""


class Cause(BaseModel):
    """What called for a decision."""

    type: Literal["event", "cut_off", "shared_event", "withdrawal"]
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


class FailureBody(BaseModel):
    cause: Cause
    plugin: str | None
    error: str
