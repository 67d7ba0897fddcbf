"""Where a subject stands: its states, its next cut-offs, and who owes what."""

from collections.abc import Callable, Sequence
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
    key: str = ""
    """The key identifies the duty within its subject, from one decision to the next."""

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


def _same_key(earlier: Duty, later: Duty, _at: datetime) -> bool:
    return bool(earlier.key) and earlier.key == later.key


def _same_words(earlier: Duty, later: Duty, _at: datetime) -> bool:
    return _could_be_one(earlier, later) and earlier.what == later.what


def _same_time(earlier: Duty, later: Duty, _at: datetime) -> bool:
    return _could_be_one(earlier, later) and earlier.due == later.due


def _same_words_and_time(earlier: Duty, later: Duty, at: datetime) -> bool:
    return _same_words(earlier, later, at) and earlier.due == later.due


def _recast_in_time(earlier: Duty, later: Duty, at: datetime) -> bool:
    return _could_be_one(earlier, later) and earlier.status(at) == "open"


def _could_be_one(earlier: Duty, later: Duty) -> bool:
    are_alike = (earlier.party, earlier.rule) == (later.party, later.rule)
    return are_alike and not (earlier.key and later.key)


# A rulebook that gives no keys may reword a duty or move it, so the surest matches go first.
_MATCHES: Sequence[Callable[[Duty, Duty, datetime], bool]] = (
    _same_key,
    _same_words_and_time,
    _same_words,
    _same_time,
    _recast_in_time,
)


def keep_on_record(earlier: Sequence[Duty], listed: Sequence[Duty], at: datetime) -> list[Duty]:
    """The duties that a rulebook lists, and after them any that it has stopped listing.

    One that was dropped while open is `missed` if its time had passed, and else `released`.
    """
    dropped, unmatched = list(earlier), list(listed)
    for matches in _MATCHES:
        for duty in list(dropped):
            if twin := next((each for each in unmatched if matches(duty, each, at)), None):
                dropped.remove(duty)
                unmatched.remove(twin)
    closings = {"overdue": "missed", "open": "released"}
    return [
        *listed,
        *(
            duty.model_copy(update={"closed_as": closings.get(duty.status(at), duty.closed_as)})
            for duty in dropped
        ),
    ]


class Standing(BaseModel):
    state: str
    """The subject's state, or that of its least advanced period."""
    summary: str
    periods: dict[str, list[int]] = {}
    """Periods by state, where each has its own."""
    cut_offs: list[CutOff] = []
    duties: list[Duty] = []
    """Every duty is listed, including those that have been met or closed."""
    is_finished: bool = False
    """Whether the machine has reached its end."""

    @property
    def next_cut_off(self) -> CutOff | None:
        return min(self.cut_offs, key=lambda cut_off: cut_off.at, default=None)

    @property
    def is_open(self) -> bool:
        owed = any(duty.is_open for duty in self.duties)
        return owed or bool(self.cut_offs) or not self.is_finished
