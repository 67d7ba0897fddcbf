"""What every command that records or decides does: act, do all that is due, and report."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from typing import Any

from workflow.console.app import running_command
from workflow.console.engines import open_engine
from workflow.console.notice_folder import NoticeFolder, Written
from workflow.console.options import Recording
from workflow.console.output import ask, has_person, progress
from workflow.console.reporting import report
from workflow.engine import Engine, Origin, Outcome, Submission, Warned, take_in


def record_event(
    rulebook: str, subject: str | None, event: str, fields: Mapping[str, Any], recording: Recording
) -> None:
    """Record one event as received now. Fields that are None are left out."""
    given = {name: value for name, value in fields.items() if value is not None}
    record_all([take_in(rulebook, subject, event, given, origin=origin())], recording)


def record_all(
    submissions: Sequence[Submission], recording: Recording, rulebook: str | None = None
) -> None:
    confirm = confirmer(recording)
    carry_out(
        lambda engine: engine.submit(submissions, confirm=confirm, keeps_receipt=True),
        recording,
        submissions[0].intake.rulebook.name if submissions else rulebook,
    )


def origin() -> Origin:
    """This command, and the account that runs it."""
    return Origin(via=running_command())


def confirmer(recording: Recording) -> Callable[[Sequence[Warned]], bool] | None:
    """What asks whether to go on after a warning, or None where no person is there to answer."""
    if recording.yes or recording.as_json or recording.dry_run or not has_person():
        return None

    def confirm(warnings: Sequence[Warned]) -> bool:
        return ask([f"warning: {each.subject}: {each.text}" for each in warnings], "Go on?")

    return confirm


def carry_out(
    action: Callable[[Engine], Outcome], recording: Recording, rulebook: str | None
) -> None:
    """`rulebook` gives the time zone of an --at that has no offset."""
    with open_engine(recording, rulebook) as engine:
        folder = NoticeFolder(engine.store, recording.out, is_practice=engine.clock.is_frozen)
        with nullcontext() if recording.dry_run else folder.marked():
            with progress("Pricing and deciding"):
                outcome = action(engine)
                outcome.add(engine.run_due(skipping=outcome.failures))
            notices = outcome.notices(engine.store)
            written = Written() if recording.dry_run else folder.write(notices)
        report(engine, outcome, notices, written, recording)
