"""The deadlines that are open: duties, cut-offs, and approvals that are owed."""

import json
import uuid
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from workflow.rulebook import RULEBOOKS, Standing
from workflow.rulebook.installed import zone_of
from workflow.store import Store
from workflow.views import held_events
from workflow.wording import iso_time, local_time, words


@dataclass(frozen=True)
class OpenDeadline:
    uid: str
    """The same in every export, even after the deadline has moved."""
    type: Literal["duty", "cut_off"]
    rulebook: str
    subject: str
    party: str
    """Who owes it. A cut-off is the publisher's."""
    at: datetime
    summary: str
    description: str
    revision: int
    """How many decisions the subject has had, so that a calendar takes the newer entry."""
    revised_at: datetime

    def to_json(self) -> dict[str, Any]:
        shown = ("uid", "type", "rulebook", "subject", "party", "summary", "description")
        at = iso_time(self.at, zone_of(self.rulebook))
        return {"at": at, **{name: getattr(self, name) for name in shown}}


def open_deadlines(store: Store) -> list[OpenDeadline]:
    """Each open duty that has a time, each cut-off and each approval owed, soonest first."""
    keys = store.open_subjects()
    identity = store.identity()
    found = []
    for rulebook, subject in keys:
        position = store.position(rulebook, subject)
        if not (identity and position.decision and position.decision_record):
            continue
        standing = position.decision.standing
        # Duties that are past are counted too, so that meeting one renames no other.
        seen: Counter[tuple[str, ...]] = Counter()
        for name, fields in [*_duties(rulebook, standing), *_cut_offs(rulebook, standing)]:
            seen[name] += 1
            if fields is None:
                continue
            place = json.dumps([rulebook, subject, *name, seen[name]])
            found.append(
                OpenDeadline(
                    uid=str(uuid.uuid5(uuid.UUID(identity.store_id), place)),
                    rulebook=rulebook,
                    subject=subject,
                    revision=sum(each.type == "decision" for each in position.records),
                    revised_at=position.decision_record.instant,
                    **{**fields, "summary": f"{subject}: {fields['summary']}"},
                )
            )
    if identity:
        found += _approvals(store, uuid.UUID(identity.store_id))
    return sorted(found, key=lambda each: (each.at, each.rulebook, each.subject))


def _approvals(store: Store, store_id: uuid.UUID) -> Iterator[OpenDeadline]:
    """A day whose first event is held has no cut-off yet, but its prices are still due."""
    for held in held_events(store):
        if held.due is None:
            continue
        book = RULEBOOKS[held.rulebook]
        yield OpenDeadline(
            uid=str(uuid.uuid5(store_id, f"held {held.event_id}")),
            type="duty",
            rulebook=held.rulebook,
            subject=held.subject,
            party=book.publisher,
            at=held.due,
            summary=f"{held.subject}: approve or void the held {words(held.event)}",
            description=f"Event {held.event_id} holds up a notice that is due by "
            f"{local_time(held.due, book.zone)} ({book.zone.key} time). {book.title}.",
            revision=0,
            revised_at=held.at,
        )


_Named = tuple[tuple[str, ...], dict[str, Any] | None]


def _duties(rulebook: str, standing: Standing) -> Iterator[_Named]:
    book = RULEBOOKS[rulebook]
    for duty in standing.duties:
        name = ("duty", duty.party, duty.rule)
        if not duty.is_open or duty.due is None:
            yield name, None
            continue
        timing = "An assumed target, not set by the rules:" if duty.assumed else "Due by"
        yield (
            name,
            {
                "type": "duty",
                "party": duty.party,
                "at": duty.due,
                "summary": f"{words(duty.party)} owes {duty.what}",
                "description": f"{timing} {local_time(duty.due, book.zone)} ({book.zone.key} "
                f"time). Rule {duty.rule}. {book.title}.",
            },
        )


def _cut_offs(rulebook: str, standing: Standing) -> Iterator[_Named]:
    book = RULEBOOKS[rulebook]
    for cut_off in standing.cut_offs:
        timing = f"Falls at {local_time(cut_off.at, book.zone)} ({book.zone.key} time)."
        if cut_off.due:
            timing += f" A notice may then be due by {local_time(cut_off.due, book.zone)}."
        yield (
            ("cut_off", cut_off.name),
            {
                "type": "cut_off",
                "party": book.publisher,
                "at": cut_off.at,
                "summary": f"cut-off ({cut_off.what})",
                "description": f"{timing} {book.title}.",
            },
        )
