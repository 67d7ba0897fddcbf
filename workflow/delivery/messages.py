"""What is sent, which is the same on every channel, and what came of sending it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import select

from workflow.delivery.tables import HOLD, REMINDERS
from workflow.digests import digest_of
from workflow.notice_files import files_of
from workflow.rulebook import RULEBOOKS, PublishedNotice
from workflow.store import Store
from workflow.store.records import Record, from_micros
from workflow.store.tables import RECORDS
from workflow.wording import iso_time, listed, local_time, words

REMINDER = "reminder"
"""The kind by which reminders are routed."""
_KEY_DIGITS = 12


@dataclass(frozen=True)
class Message:
    type: Literal["notice", "reminder"]
    key: str
    """The idempotency key: the id, and a digest that tells it from that id in another store."""
    rulebook: str
    kind: str
    to: tuple[str, ...]
    at: datetime
    headline: str
    text: str
    document: dict[str, Any]
    files: dict[str, str] = field(default_factory=dict)
    superseded: Mapping[str, PublishedNotice] = field(default_factory=dict)
    """The notices that a correction supersedes, by the keys of their own messages."""


@dataclass(frozen=True)
class Result:
    outcome: str
    """This goes into the record of attempts and the log, so it holds no secret."""
    is_delivered: bool = False
    is_outage: bool = False
    """The fault is the channel's, so no other message would fare better just now."""
    is_refused: bool = False
    """The other end will never take this message, so it is not tried again unless someone asks."""
    retry_after: float = 0
    """Seconds for which the other end asked to be left alone."""
    reached: tuple[str, ...] = ()
    """Email addresses that took it."""


def notice_message(store: Store, notice_id: int) -> Message:
    [record] = store.records(RECORDS.c.id == notice_id)
    notice = store.notice(record)
    book = RULEBOOKS[notice.rulebook]
    superseded = store.records(RECORDS.c.id.in_(notice.supersedes)) if notice.supersedes else []
    mark = f"SUPERSEDED by notice {notice.superseded_by}. " if notice.superseded_by else ""
    timing = f"Published {local_time(notice.at, book.zone)}"
    if notice.due:
        relation = "late: it was" if notice.late else "and"
        timing += f", {relation} due by {local_time(notice.due, book.zone)}"
    lines = [
        mark + notice.title,
        "",
        notice.text,
        "",
        f"From: {words(notice.sender)}",
        f"To: {listed(map(words, notice.to))}",
        f"Notice {notice.id}, on {notice.subject}, under rule {notice.rule}.",
        f"{timing} ({book.zone.key} time).",
        book.title,
    ]
    return Message(
        type="notice",
        key=_key_of(record),
        rulebook=notice.rulebook,
        kind=notice.kind,
        to=notice.to,
        at=notice.at,
        headline=f"{mark}{notice.title}: {notice.subject}",
        text="\n".join(lines),
        document=notice.to_json(book.zone),
        files=files_of(notice),
        superseded={_key_of(each): store.notice(each) for each in superseded},
    )


def _key_of(notice: Record) -> str:
    return f"notice-{notice.id}-{notice.hash[:_KEY_DIGITS]}"


def reminder_message(store: Store, reminder_id: int) -> Message:
    with store.database.reading() as connection:
        row = connection.execute(select(REMINDERS).where(REMINDERS.c.id == reminder_id)).one()
    book = RULEBOOKS[row.rulebook]
    at, due = from_micros(row.at), from_micros(row.due)
    when = f"{'was due' if at > due else 'is due'} by {local_time(due, book.zone)}"
    held_event = int(row.rule.removeprefix(HOLD)) if row.rule.startswith(HOLD) else None
    grounds = "because a notice waits behind it" if held_event else f"under rule {row.rule}"
    text = (
        f"For {row.subject}, the {words(row.party)} owes {row.what}, {grounds}. "
        f"It {when} ({book.zone.key} time)."
    )
    if row.assumed:
        text += " That time is an assumed target, not one that the rules set."
    title = f"Reminder: {row.what} {when}"
    return Message(
        type="reminder",
        key=f"reminder-{row.id}-{digest_of(json.dumps(list(row)).encode())[:_KEY_DIGITS]}",
        rulebook=row.rulebook,
        kind=REMINDER,
        to=(row.party,),
        at=at,
        headline=f"{title}: {row.subject}",
        text=f"{text}\n\n{book.title}",
        document={
            "id": row.id,
            "rulebook": row.rulebook,
            "subject": row.subject,
            "kind": REMINDER,
            **({"rule": "review", "held_event": held_event} if held_event else {"rule": row.rule}),
            "at": iso_time(at, book.zone),
            "due": iso_time(due, book.zone),
            "assumed": row.assumed,
            "to": [row.party],
            "what": row.what,
            "title": title,
            "text": text,
        },
    )
