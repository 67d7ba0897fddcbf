"""Telling what a command recorded and published, and where things now stand."""

from collections.abc import Sequence

from workflow.console.app import fail_check
from workflow.console.drawing import print_status, print_timeline
from workflow.console.notice_folder import Written
from workflow.console.options import Recording
from workflow.console.output import print_json, say, warn, with_warnings
from workflow.engine import Engine, Outcome
from workflow.rulebook import RULEBOOKS, PublishedNotice
from workflow.views import moments, open_subjects


def report(
    engine: Engine,
    outcome: Outcome,
    notices: Sequence[PublishedNotice],
    written: Written,
    recording: Recording,
) -> None:
    """Exits with status 1 if a subject failed, or a file could not be written."""
    store, now = engine.store, engine.clock.now()
    statuses = open_subjects(store)
    if recording.as_json:
        document = {
            "notices": [notice.to_json(RULEBOOKS[notice.rulebook].zone) for notice in notices],
            "files": written.files,
            "failures": [failure._asdict() for failure in outcome.failures],
            "subjects": [status.to_json(now) for status in statuses],
            "practice": engine.clock.is_frozen,
            "dry_run": recording.dry_run,
        }
        print_json(with_warnings(document))
    else:
        if engine.clock.is_frozen:
            say("PRACTICE: nothing here is really published.\n", "bold yellow")
        _print_outcome(outcome, written)
        for status in statuses:
            print_status(status, now)
        if not statuses:
            say("Nothing is open.")
        if recording.dry_run:
            say("DRY RUN: that is what would happen. Nothing was stored.", "bold yellow")
    problems = [f"{failure.subject}: {failure.error}" for failure in outcome.failures]
    for problem in problems + written.problems:
        warn(f"error: {problem}")
    if problems or written.problems:
        fail_check()


def _print_outcome(outcome: Outcome, written: Written) -> None:
    for repeat in outcome.repeats:
        say(f"{repeat}, so nothing new was stored.")
    if story := moments(outcome.records):
        print_timeline(story)
    if not any(moment.type == "notice" for moment in story):
        say("No notice was published.")
    for file in written.files:
        say(f"Wrote {file}")
    say()
