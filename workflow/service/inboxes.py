"""All of the service's inboxes as one queue, in order of arrival."""

from collections.abc import Mapping
from pathlib import Path

from workflow.clock import Clock
from workflow.service.inbox import Backlog, Inbox
from workflow.service.senders import Sender


class Inboxes:
    def __init__(
        self, common: Path | None, by_party: Mapping[str, Path], settle_seconds: float, clock: Clock
    ) -> None:
        senders = {folder: Sender(party) for party, folder in by_party.items()}
        if common:
            senders[common] = Sender(may_change_parameters=not by_party)
        self._all = [Inbox(folder, settle_seconds, clock, who) for folder, who in senders.items()]

    def look(self) -> None:
        """One inbox's fault does not keep the others from being looked at."""
        faults = []
        for inbox in self._all:
            try:
                inbox.look()
            except OSError as error:
                faults.append(error)
        if faults:
            raise faults[0]

    def backlog(self, *, in_order: bool = True) -> Backlog:
        """With `in_order`, an item waits for any that came earlier to another inbox."""
        each = [inbox.backlog() for inbox in self._all]
        clear_to = min(backlog.clear_to for backlog in each)
        ready = [
            backlog.next_item
            for backlog in each
            if backlog.next_item and (backlog.clear_to == clear_to or not in_order)
        ]
        first = min(ready, key=lambda item: item.at, default=None)
        return Backlog(clear_to, sum(backlog.waiting for backlog in each), first)

    def refuse_taken(self, event_key: str, reason: str) -> None:
        for inbox in self._all:
            inbox.refuse_taken(event_key, reason)

    def refused_count(self) -> int:
        return sum(inbox.refused_count() for inbox in self._all)

    def close(self) -> None:
        for inbox in self._all:
            inbox.close()
