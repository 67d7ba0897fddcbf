"""Who owes what next: the parties' open duties, and the cut-offs that the publisher must decide."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Literal, NamedTuple

from workflow.rulebook.installed import publisher_of
from workflow.views.status import SubjectStatus
from workflow.wording import words


class Owed(NamedTuple):
    type: Literal["duty", "cut_off", "approval"]
    rulebook: str
    subject: str
    party: str
    what: str
    at: datetime | None
    """When the duty or the cut-off falls."""
    due: datetime | None
    """For a duty this equals `at`. For a cut-off, it is when its first notice is due."""
    rule: str | None = None
    assumed: bool = False
    held_since: datetime | None = None
    """A party is not made late by the time that an event waits for approval."""

    def is_overdue(self, now: datetime) -> bool:
        """An assumed time is a target, and passing it is no breach."""
        now = min(now, self.held_since or now)
        return self.due is not None and now > self.due and not self.assumed


def owed_next(statuses: Iterable[SubjectStatus]) -> list[Owed]:
    """Soonest first, then those with no time."""
    found = [each for status in statuses for each in _owed_for(status)]
    return sorted(found, key=lambda each: (each.at is None, each.at))


def _owed_for(status: SubjectStatus) -> Iterator[Owed]:
    key = (status.rulebook, status.subject)
    publisher, held = publisher_of(status.rulebook), status.held
    if held:
        what = f"approving or voiding the held {words(held.event)} (event {held.event_id})"
        yield Owed("approval", *key, publisher, what, held.at, held.due)
    for duty in status.owed:
        times, since = (duty.due, duty.due), held.at if held else None
        yield Owed("duty", *key, duty.party, duty.what, *times, duty.rule, duty.assumed, since)
    for cut_off in status.standing.cut_offs:
        yield Owed("cut_off", *key, publisher, cut_off.what, cut_off.at, cut_off.due)
