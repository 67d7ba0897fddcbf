"""`priceclock replay` and `priceclock demo`."""

import shlex
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.text import Text

from workflow.calendars import parse_instant
from workflow.console.app import fail_check
from workflow.console.drawing import print_timeline
from workflow.console.notice_folder import why_live
from workflow.console.options import Dates, Json
from workflow.console.output import (
    print_json,
    print_table,
    progress,
    say,
    styled,
    warn,
    with_warnings,
)
from workflow.console.price_ranges import range_in
from workflow.errors import BadInput
from workflow.notice_files import write_files
from workflow.replay import Replay, Scenario, read_scenario
from workflow.replay import replay as play
from workflow.rulebook import RULEBOOKS
from workflow.store import Store
from workflow.store.database import IN_MEMORY
from workflow.views import moments
from workflow.warnings import warn as warn_of
from workflow.wording import counted, spans, words

# These take no default from PRICECLOCK_DB, which names the live store.
ReplayDb = Annotated[
    str | None, typer.Option("--db", help="A practice store to keep the trail in.")
]


def replay(
    scenarios: Annotated[list[Path], typer.Argument(help="Scenario files.")],
    db: ReplayDb = None,
    until: Annotated[str | None, typer.Option(help="Stop the clock at this time.")] = None,
    out: Annotated[Path | None, typer.Option(help="Write the notices' files here.")] = None,
    quiet: Annotated[bool, typer.Option("--quiet", help="Leave out the timelines.")] = False,
    dates: Dates = None,
    as_json: Json = False,
) -> None:
    """Run scenarios on a frozen clock, and check what they expect.

    In memory unless --db is given. Run again on the same store, it carries on where it stopped.
    """
    if out and (why := why_live(out)):
        text = f"{out} {why}, and a scenario's files are named just as real notices are."
        warn_of("live_folder", text)
    documents = []
    has_passed = True
    for scenario in [read_scenario(path) for path in scenarios]:
        stop = parse_instant(until, RULEBOOKS[scenario.rulebook].zone) if until else None
        with Store(db or IN_MEMORY) as store:
            result = _play(scenario, store, stop)
            if out:
                for notice in result.published():
                    write_files(notice, out)
            if as_json:
                documents.append(_document(result))
            else:
                _print_result(result, quiet)
            has_passed &= not result.differences
    if as_json:
        print_json(with_warnings(documents[0] if len(documents) == 1 else {"scenarios": documents}))
    if not has_passed:
        fail_check()


def demo(db: ReplayDb = None, as_json: Json = False) -> None:
    """Run each rulebook's demonstration days into a new store, and list what was published."""
    names = ("demo.db" if number == 1 else f"demo-{number}.db" for number in count(1))
    location = db or next(name for name in names if not Path(name).exists())
    scenarios = [read_scenario(book.demo) for book in RULEBOOKS if book.demo]
    if not scenarios:
        raise BadInput("no installed rulebook has a demo")
    scenarios.sort(key=lambda scenario: scenario.events[0].at)
    with Store(location) as store:
        results = [_play(scenario, store) for scenario in scenarios]
        differences = [each for result in results for each in result.differences]
        if as_json:
            first, *others = map(_document, results)
            of_all = {"differences": differences, "other_demos": others}
            print_json({"db": str(store.database), **first, **of_all})
        else:
            for result in results:
                _print_demo(result)
            _suggest_commands(results, shlex.quote(str(store.database)))
        if differences:
            fail_check()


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


def _print_demo(result: Replay) -> None:
    """One line for each notice. Only a demo that went wrong needs its whole timeline."""
    if result.differences:
        print_timeline(moments(result.records()), result.scenario.title)
        for difference in result.differences:
            say(difference, "red")
        return
    zone = RULEBOOKS[result.scenario.rulebook].zone
    rows = [
        (
            notice.subject,
            f"{notice.at.astimezone(zone):%a %d %b %H:%M}",
            Text.assemble(styled(words(notice.kind)), (" LATE" * notice.late, "bold red")),
            spans(notice.periods),
            notice.rule,
            f"{found.highest:,}" if (found := range_in(notice)) else "",
        )
        for notice in sorted(result.published(), key=lambda notice: notice.subject)
    ]
    headers = ["Day", "Published", "Notice", "Periods", "Rule", "Top price"]
    print_table(headers, rows, result.scenario.title, right=headers[-1:], unbroken=["Published"])


def _suggest_commands(results: list[Replay], db: str) -> None:
    if any(result.differences for result in results):
        say(f"FAILED: the demo did not go as it should. Its audit trail is in {db}.", "bold red")
        return
    story = moments(results[0].records())
    commands = []
    if notices := [each for each in story if each.type == "notice"]:
        notice = notices[-1]
        own = [each for each in story if each.subject == notice.subject]
        midway = next((each for each in own if each.type == "cut_off"), notice)
        then = f"{midway.at.astimezone(RULEBOOKS[notice.rulebook].zone):%Y-%m-%dT%H:%M}"
        commands = [
            f"explain {notice.subject}",
            f"status --as-of {then}",
            f"audit show {notice.record_id}",
        ]
    say(f"The audit trail is in {db}. Try next:", "bold")
    for command in (*commands, "audit list", "audit verify", "web"):
        say(f"  priceclock {command} --db {db}")
