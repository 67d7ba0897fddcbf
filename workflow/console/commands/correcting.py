"""Commands that act on what is already on record."""

from typing import Annotated

import typer

from workflow.console.live import carry_out, confirmer, origin
from workflow.console.options import NoticeId, Recording, RulebookName, Subject, with_recording
from workflow.console.stores import find_subject, open_to_read
from workflow.errors import BadInput
from workflow.store.store import SubjectKey

Reason = Annotated[str, typer.Option(help="Why, for the audit trail.")]


@with_recording
def approve(
    recording: Recording,
    subject: Subject,
    reason: Reason,
    event: Annotated[
        int | None, typer.Option(metavar="ID", help="The held event, as status shows it.")
    ] = None,
    rulebook: RulebookName = None,
) -> None:
    """Let a held event count, from its time of receipt."""
    key = _find(recording, subject, rulebook, event)
    carry_out(
        lambda engine: engine.approve(*key, reason, event=event, origin=origin()), recording, key[0]
    )


@with_recording
def void(
    recording: Recording,
    subject: Subject,
    reason: Reason,
    event: Annotated[
        int | None,
        typer.Option(metavar="ID", help="The event, as explain shows it.  [default: the latest]"),
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Take back every event of the subject.")
    ] = False,
    authority: Annotated[
        str | None, typer.Option(help="Who allows it. Needed to take back a final price.")
    ] = None,
    rulebook: RulebookName = None,
) -> None:
    """Take back an event, and decide its subject again without it.

    Nothing is deleted. Everyone who had a notice that no longer stands gets a correction.
    """
    if everything and event is not None:
        raise BadInput("give --event or --all, not both")
    key = _find(recording, subject, rulebook, event)
    carry_out(
        lambda engine: engine.void(
            *key,
            reason,
            event=event,
            everything=everything,
            authority=authority,
            origin=origin(),
            confirm=confirmer(recording),
        ),
        recording,
        key[0],
    )


@with_recording
def withdraw(
    recording: Recording, subject: Subject, reason: Reason, rulebook: RulebookName = None
) -> None:
    """Set aside an event that waits on a failing plug-in. It stays in the trail, without effect."""
    key = _find(recording, subject, rulebook, None)
    carry_out(lambda engine: engine.withdraw(*key, reason), recording, key[0])


@with_recording
def late_reason(
    recording: Recording,
    notice_id: NoticeId,
    reason: Reason,
) -> None:
    """Record why a notice was late. The reason goes into the compliance report."""
    from workflow.audit.dossier import notice_record

    with open_to_read(recording.db, must_exist=True) as store:
        rulebook = notice_record(store, notice_id).rulebook
    carry_out(
        lambda engine: engine.explain_lateness(notice_id, reason, origin=origin()),
        recording,
        rulebook,
    )


def _find(
    recording: Recording, subject: str, rulebook: str | None, event: int | None
) -> SubjectKey:
    """An event's id settles the rulebook, where several have the subject."""
    with open_to_read(recording.db, must_exist=True) as store:
        record = store.record(event) if event and not rulebook else None
        if record and record.type == "event":
            rulebook = record.rulebook
        return find_subject(store, subject, rulebook)
