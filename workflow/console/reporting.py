"""Telling what a command recorded and published, and where things now stand."""

from collections.abc import Sequence
from pathlib import Path

from workflow.console.app import fail_check
from workflow.console.drawing import (
    came_by,
    print_closed,
    print_shared_holds,
    print_status,
    print_timeline,
)
from workflow.console.notice_folder import Written
from workflow.console.options import Recording
from workflow.console.output import print_json, say, warn, with_warnings
from workflow.console.price_ranges import price_ranges
from workflow.engine import Engine, Outcome
from workflow.future_records import future_records
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT, PublishedNotice
from workflow.store import Store
from workflow.store.event_log import Received, action_of
from workflow.store.tables import RECORDS
from workflow.views import held_events, moments, open_subjects
from workflow.views.warned import closed_with_warnings
from workflow.wording import local_time

_MOST_FILES_NAMED = 6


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
    ranges = price_ranges(engine, outcome, notices)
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
        _print_voids(store, outcome, is_stored=not recording.dry_run)
        for each in ranges:
            each.print()
        told = {each.text for each in outcome.warnings}
        print_shared_holds(held, told)
        for status in statuses:
            print_status(status, now, told)
        priced = {(each.rulebook, each.subject) for each in notices}
        closed = closed_with_warnings(store, now) if priced and not recording.dry_run else []
        print_closed([each for each in closed if (each.rulebook, each.subject) in priced], told)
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
    has_notice = any(moment.type == "notice" for moment in story)
    if not has_notice:
        say("No notice was published.")
    _print_files("Wrote", written.files)
    _print_files("Marked", written.superseded, " as superseded")
    if written.files or written.superseded or not has_notice:
        say()


def _print_files(verb: str, files: Sequence[Path], how: str = "") -> None:
    if len(files) > _MOST_FILES_NAMED:
        say(f"{verb} {len(files)} files in {files[0].parent}{how}.")
    else:
        for file in files:
            say(f"{verb} {file}")


def _print_voids(store: Store, outcome: Outcome, *, is_stored: bool) -> None:
    """By default `void` takes the latest event, which may not be the one that its user meant."""
    for void in outcome.records:
        if (void.type, void.kind) != ("action", "void"):
            continue
        for event in store.records(RECORDS.c.id.in_(action_of(void).record_ids)):
            at, body = Received.of(event)
            when = local_time(at, RULEBOOKS[void.rulebook].zone)
            how = f" It came {came_by(body.origin)}." if body.origin else ""
            say(f"Taken back: event #{event.id} of {when}. {body.description}{how}")
        if void.subject != SHARED_SUBJECT:
            position = store.latest(void.rulebook, void.subject)
            if (position if is_stored else position.with_records(outcome.records)).is_blank:
                say(
                    f"Nothing now stands for {void.subject}, and no cut-off will remind you of "
                    "it. If it is real, give its input again.",
                    "bold yellow",
                )
        say()
