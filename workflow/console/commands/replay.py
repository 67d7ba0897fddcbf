"""`priceclock replay` and `priceclock demo`."""

import shlex
from datetime import datetime
from itertools import count, groupby
from pathlib import Path
from typing import Annotated, Any

import typer

from workflow.calendars import parse_instant
from workflow.console.app import CHECK_FAILED
from workflow.console.drawing import print_timeline
from workflow.console.options import Json
from workflow.console.output import print_json, progress, say, warn
from workflow.errors import BadInput
from workflow.notice_files import write_files
from workflow.replay import Replay, Scenario, read_scenario
from workflow.replay import replay as play
from workflow.rulebook import RULEBOOKS
from workflow.store import Store
from workflow.store.database import IN_MEMORY
from workflow.views import moments
from workflow.wording import counted

# These take no default from PRICECLOCK_DB, which names the live store.
ReplayDb = Annotated[str | None, typer.Option("--db", help="A replay store to keep the trail in.")]


def replay(
    scenarios: Annotated[list[Path], typer.Argument(help="Scenario files.")],
    db: ReplayDb = None,
    until: Annotated[str | None, typer.Option(help="Stop the clock at this time.")] = None,
    out: Annotated[Path | None, typer.Option(help="Write the notices' files here.")] = None,
    quiet: Annotated[bool, typer.Option("--quiet", help="Leave out the timelines.")] = False,
    as_json: Json = False,
) -> None:
    """Run scenarios on a frozen clock, and check what they expect.

    In memory unless --db is given. Run again on the same store, it carries on where it stopped.
    """
    documents = []
    has_passed = True
    for scenario in [read_scenario(path) for path in scenarios]:
        stop = parse_instant(until, RULEBOOKS[scenario.rulebook].zone) if until else None
        with Store(db or IN_MEMORY) as store:
            result = _play(scenario, store, stop)
            for notice in result.published() if out else ():
                write_files(notice, out or Path())
            if as_json:
                documents.append(_document(result))
            else:
                _print_result(result, quiet)
            has_passed &= not result.differences
    if as_json:
        print_json(documents[0] if len(documents) == 1 else {"scenarios": documents})
    if not has_passed:
        raise typer.Exit(CHECK_FAILED)


def demo(db: ReplayDb = None, as_json: Json = False) -> None:
    """Run bundled trading days into a new store, and show their timelines."""
    names = ("demo.db" if number == 1 else f"demo-{number}.db" for number in count(1))
    location = db or next(name for name in names if not Path(name).exists())
    bundled = next((book.demo for book in RULEBOOKS if book.demo), None)
    if bundled is None:
        raise BadInput("no installed rulebook has a demo")
    with Store(location) as store:
        result = _play(read_scenario(bundled), store)
        if as_json:
            print_json({"db": str(store.database), **_document(result)})
        else:
            _print_demo(result, shlex.quote(str(store.database)))
        if result.differences:
            raise typer.Exit(CHECK_FAILED)


def _play(scenario: Scenario, store: Store, until: datetime | None = None) -> Replay:
    with progress(scenario.title, len(scenario.events)) as advance:
        return play(scenario, store, until=until, on_event=advance)


def _document(result: Replay) -> dict[str, Any]:
    for difference in result.differences:
        warn(f"{result.scenario.path}: {difference}")
    return {
        "scenario": str(result.scenario.path),
        "notices": result.notices,
        "differences": result.differences,
    }


def _print_result(result: Replay, quiet: bool) -> None:
    scenario = result.scenario
    if not quiet:
        print_timeline(moments(result.records()), scenario.title)
    if result.differences:
        say(f"FAILED {scenario.path}", "bold red")
        for difference in result.differences:
            say(f"  {difference}", "red")
    elif scenario.expect is not None and result.is_whole:
        say(f"PASSED {scenario.path}: {counted(len(scenario.expect), 'expected notice')}", "green")
    else:
        notices = counted(result.notice_count(), "notice")
        say(f"REPLAYED {scenario.path}: {notices}, not checked against an expectation")


def _print_demo(result: Replay, db: str) -> None:
    say(f"{result.scenario.title}\n", "bold")
    story = sorted(moments(result.records()), key=lambda moment: moment.subject)
    for subject, own in groupby(story, lambda moment: moment.subject):
        print_timeline(list(own), subject)
    for difference in result.differences:
        say(difference, "red")
    last = story[-1]
    midway = next(each for each in story if (each.subject, each.type) == (last.subject, "cut_off"))
    then = f"{midway.at.astimezone(RULEBOOKS[last.rulebook].zone):%Y-%m-%dT%H:%M}"
    say(f"The audit trail is in {db}. Try next:", "bold")
    for command in (
        f"explain {last.subject}",
        f"status --as-of {then}",
        "audit list",
        f"audit show {last.record_id}",
        "audit verify",
        "web",
    ):
        say(f"  priceclock {command} --db {db}")
