"""The inbox: what is waiting in it, read and ready to be recorded in order of arrival."""

import logging
import os
import threading
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from workflow.clock import Clock
from workflow.engine import Submission
from workflow.service.arrivals import Arrival, Arrivals
from workflow.service.claims import TICK, Claims, time_of
from workflow.service.health import cause_of, traceback_of
from workflow.service.inbox_items import read_item
from workflow.service.logs import log
from workflow.service.senders import Sender

_NEVER = datetime.min.replace(tzinfo=UTC)
_ANYONE = Sender()


class Item(NamedTuple):
    path: Path
    submissions: Sequence[Submission]
    inbox: "Inbox"

    @property
    def at(self) -> datetime:
        return time_of(self.path.parent)


class Backlog(NamedTuple):
    clear_to: datetime
    """All that arrived up to and including this instant has been dealt with."""
    waiting: int = 0
    next_item: Item | None = None
    """The oldest item, if it has been read and is this process's to record."""


class Inbox:
    """Of the processes that share a folder, one takes its items, and the others wait for it."""

    def __init__(
        self, folder: Path, settle_seconds: float, clock: Clock, sender: Sender = _ANYONE
    ) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._sender = sender
        self._settle_seconds = settle_seconds
        self._arrivals = Arrivals(folder, clock)
        self._claims = Claims(folder)
        self._changing = threading.Lock()
        self._looked_at = _NEVER
        self._unclaimed: list[datetime] = []
        self._claimed: dict[Path, Item | None] = {}
        """The item of each claim, oldest first. It is None until it has been read."""
        self._unmoved: dict[Path, str | None] = {}
        """Claims that are finished with but not yet put away, each with any refusal."""

    def backlog(self) -> Backlog:
        with self._changing:
            times = [*map(time_of, self._claimed), *self._unclaimed]
            return Backlog(
                min([self._looked_at, *(at - TICK for at in times)]),
                len(times),
                next(iter(self._claimed.values()), None),
            )

    def look(self) -> None:
        """Note what has come, and claim and read what has settled. For one thread only."""
        arrivals = self._arrivals.look()
        is_ours = self._claims.take_lock()
        problems = []
        for arrival in list(takewhile(self._has_settled, arrivals)) if is_ours else []:
            try:
                self._claims.claim(arrival)
            except OSError as error:
                problems.append(error)
                # A full disk may clear, but only a person can mend this: cut-offs must not wait.
                if not isinstance(error, PermissionError):
                    continue
            arrivals.remove(arrival)
        with self._changing:
            # Listed after the arrivals, so that an item on its way from one to the other is seen.
            self._claimed = {
                claim: self._claimed.get(claim) if is_ours else None
                for claim in self._claims.unfinished()
                if claim not in self._unmoved
            }
            self._unclaimed = [arrival.at for arrival in arrivals]
            self._looked_at = self._arrivals.looked_at or _NEVER
            unread = [claim for claim, item in self._claimed.items() if is_ours and item is None]
        for claim in unread:
            self._read(claim)
        with self._changing:
            problems += self._put_away()
        if problems:
            raise problems[0]

    def finish(self, path: Path, refusal: str | None = None, **fields: object) -> None:
        """Put an item away, once its events are on record or it is refused."""
        if refusal is not None:
            refusal = refusal.replace(f"{path.parent}{os.sep}", "")
            refusal = refusal.replace(str(path.parent), "of this item")
        _log_verdict(path, refusal, party=self._sender.party, **fields)
        with self._changing:
            self._claimed.pop(path.parent, None)
            self._unmoved[path.parent] = refusal
            self._put_away()  # If it cannot, the next look tries again and reports it.

    def refuse_taken(self, event_key: str, reason: str) -> None:
        """Move an item from `taken` to `refused`, because its event was later set aside."""
        if claim := self._claims.taken_with(event_key):
            reason = f"{reason}. The event is in the audit trail, without effect"
            self.finish(next(claim.iterdir(), claim / "-"), reason)

    def refused_count(self) -> int:
        return len(self._claims.refused())

    def close(self) -> None:
        self._claims.release_lock()

    def _has_settled(self, arrival: Arrival) -> bool:
        return arrival.seconds_unchanged >= self._settle_seconds

    def _read(self, claim: Path) -> None:
        path = next(claim.iterdir(), None)
        if path is None:  # A crash came before the item was moved in.
            claim.rmdir()
            return
        try:
            item = Item(path, read_item(path, f"inbox-{claim.name}", self._sender), self)
        except Exception as error:
            self.finish(path, cause_of(error), **traceback_of(error))
        else:
            with self._changing:
                self._claimed[claim] = item

    def _put_away(self) -> list[OSError]:
        problems = []
        for claim, refusal in list(self._unmoved.items()):
            try:
                if claim.exists():
                    self._claims.put_away(claim, refusal)
                del self._unmoved[claim]
            except OSError as error:
                problems.append(error)
        return problems


def _log_verdict(path: Path, refusal: str | None, **fields: object) -> None:
    fields = {"item": path.name, "folder": path.parent.name, **fields}
    if refusal is None:
        log(logging.INFO, "inbox item taken", **fields)
    else:
        log(logging.WARNING, "inbox item refused", reason=refusal, **fields)
