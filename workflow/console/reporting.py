"""Telling what a command recorded and published, and where things now stand."""

from collections.abc import Sequence

from workflow.console.app import fail_check
from workflow.console.drawing import print_shared_holds, print_status, print_timeline
from workflow.console.notice_folder import Written
from workflow.console.options import Recording
from workflow.console.output import print_json, say, warn, with_warnings
from workflow.console.price_ranges import price_ranges
from workflow.engine import Engine, Outcome
from workflow.future_records import future_records
from workflow.rulebook import RULEBOOKS, PublishedNotice
from workflow.views import held_events, moments, open_subjects


def report(
    engine: Engine,
    outcome: Outcome,
    notices: Sequence[PublishedNotice],
    written: Written,
    recording: Recording,
) -> None:
    """Exits with status 1 if a subject failed, or a file could not be written."""
    store, now = engine.store, engine.clock.now()
    statuses = open_subjects(store, unstored=outcome.records if recording.dry_run else ())
    held = held_events(store)
    ranges = price_ranges(store, notices)
    warnings = [each.to_json() for each in outcome.warnings]
    if future := None if engine.clock.is_frozen else future_records(store, now):
        warnings.append({"check": "future_records", "text": future})
    if recording.as_json:
        document = {
            "notices": [notice.to_json(RULEBOOKS[notice.rulebook].zone) for notice in notices],
            "files": written.files,
            "superseded_files": written.superseded,
            "failures": [failure._asdict() for failure in outcome.failures],
            "subjects": [status.to_json(now) for status in statuses],
            "events": [record.id for record in outcome.records if record.type == "event"],
            "held": [each.to_json() for each in held],
            "price_ranges": [each.to_json() for each in ranges],
            "warnings": warnings,
            "practice": engine.clock.is_frozen,
            "dry_run": recording.dry_run,
        }
        print_json(with_warnings(document))
    else:
        _print_outcome(outcome, written, is_practice=engine.clock.is_frozen)
        for each in ranges:
            each.print()
        print_shared_holds(held)
        for status in statuses:
            print_status(status, now)
        if not statuses:
            say("Nothing is open.")
        if recording.dry_run:
            say("DRY RUN: that is what would happen. Nothing was stored.", "bold yellow")
        for warning in warnings:
            warn(f"warning: {warning['text']}")
    problems = [f"{failure.subject}: {failure.error}" for failure in outcome.failures]
    for problem in problems + written.problems:
        warn(f"error: {problem}")
    if problems or written.problems:
        fail_check()


def _print_outcome(outcome: Outcome, written: Written, *, is_practice: bool) -> None:
    if is_practice:
        say("PRACTICE: nothing here is really published.\n", "bold yellow")
    for repeat in outcome.repeats:
        say(f"{repeat}, so nothing new was stored.")
    if story := moments(outcome.records):
        print_timeline(story)
    if not any(moment.type == "notice" for moment in story):
        say("No notice was published.")
    for file in written.files:
        say(f"Wrote {file}")
    for file in written.superseded:
        say(f"Marked {file}")
    say()
