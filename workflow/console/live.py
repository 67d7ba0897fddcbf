"""Recording events on the real clock, and reporting what followed. Rulebooks' commands use it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import typer

from workflow.console.app import CHECK_FAILED
from workflow.console.drawing import print_status, print_timeline
from workflow.console.kit import look_at as look_at
from workflow.console.options import Recording
from workflow.console.output import print_json, progress, say, warn, with_warnings
from workflow.console.practice import open_engine
from workflow.engine import Engine, Outcome, Submission, take_in
from workflow.notice_files import write_files
from workflow.rulebook import RULEBOOKS
from workflow.views import moments, open_subjects


def record(
    rulebook: str,
    subject: str | None,
    event: str,
    fields: Mapping[str, Any],
    *,
    db: str,
    out: Path | None = None,
    as_json: bool = False,
) -> None:
    record_event(rulebook, subject, event, fields, Recording(db, out, as_json))


def record_event(
    rulebook: str, subject: str | None, event: str, fields: Mapping[str, Any], recording: Recording
) -> None:
    """Record one event as received now. Fields that are None are left out."""
    given = {name: value for name, value in fields.items() if value is not None}
    run_live([take_in(rulebook, subject, event, given)], recording, rulebook)


def run_live(
    submissions: Sequence[Submission], recording: Recording, rulebook: str | None = None
) -> None:
    """Record the events, if any, then do all that is due."""
    with open_engine(recording, rulebook) as engine:
        with progress("Pricing and deciding"):
            outcome = engine.submit(submissions)
            outcome.add(engine.run_due(skipping=outcome.failures))
        report(engine, outcome, recording)


def report(engine: Engine, outcome: Outcome, recording: Recording) -> None:
    out, as_json = recording.out, recording.as_json
    store, now = engine.store, engine.clock.now()
    notices = outcome.notices(store)
    folder = out or (store.database.path or Path()).parent / "notices"
    files, unwritten = [], []
    for notice in [] if recording.dry_run else notices:
        try:
            files += write_files(notice, folder)
        except OSError as error:
            unwritten.append(
                f"notice {notice.id} is published, but its files are not written to {folder}: "
                f"{error.strerror}. Write them with: priceclock audit show {notice.id} --out FOLDER"
            )
    statuses = open_subjects(store)
    if as_json:
        print_json(
            with_warnings(
                {
                    "notices": [
                        notice.to_json(RULEBOOKS[notice.rulebook].zone) for notice in notices
                    ],
                    "files": files,
                    "failures": [failure._asdict() for failure in outcome.failures],
                    "subjects": [status.to_json(now) for status in statuses],
                }
            )
        )
    else:
        _print_outcome(outcome, files)
        for status in statuses:
            print_status(status, now)
        if not statuses:
            say("Nothing is open.")
    problems = [f"{failure.subject}: {failure.error}" for failure in outcome.failures] + unwritten
    for problem in problems:
        warn(f"error: {problem}")
    if problems:
        raise typer.Exit(CHECK_FAILED)


def _print_outcome(outcome: Outcome, files: Sequence[Path]) -> None:
    for repeat in outcome.repeats:
        say(f"{repeat}, so nothing new was stored.")
    if story := moments(outcome.records):
        print_timeline(story)
    if not any(moment.type == "notice" for moment in story):
        say("No notice was published.")
    for file in files:
        say(f"Wrote {file}")
    say()
