"""`priceclock audit scenario`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from workflow.console.app import fail_check
from workflow.console.options import DEFAULT_DB, Db, Json, RulebookName
from workflow.console.output import print_json, progress, say
from workflow.wording import counted, listed

if TYPE_CHECKING:
    from workflow.replay.exporting import Exported
    from workflow.store.position import Position

_DIFFERENCES_ON_SCREEN = 10
_LONGEST_DIFFERENCE = 300


def scenario(
    subject: Annotated[str, typer.Argument(help="A trading day, contingency or review.")],
    folder: Annotated[Path, typer.Argument(help="A new folder for scenario.yaml and its inputs.")],
    rulebook: RulebookName = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Write a stored subject out as a scenario.

    It holds the inputs and corrections, and expects the notices on record. The command replays it
    once, and exits 1 if it does not pass.
    """
    from workflow.audit.bundle_store import open_for_audit
    from workflow.console.stores import find_subject, require_decisions
    from workflow.replay.exporting import export_scenario

    with open_for_audit(db) as store:
        require_decisions(store, "it cannot be made a scenario")
        key = find_subject(store, subject, rulebook)
        with progress("Writing and replaying"):
            made = export_scenario(store, key, folder)
        changes = _changed_versions(store.position(*key)) if made.differences else []
    if as_json:
        print_json(
            {
                "scenario": str(made.path),
                "events": made.events,
                "notices": made.notices,
                "other_subjects": [{"rulebook": book, "subject": its} for book, its in made.others],
                "differences": made.differences,
                "version_changes": changes,
            }
        )
    else:
        _print(made, changes)
    if made.differences:
        fail_check()


def _changed_versions(position: "Position") -> list[str]:
    """What is installed that is not what the subject was decided with."""
    from workflow.audit.recomputing import version_of
    from workflow.plugins import PLUGINS
    from workflow.rulebook import RULEBOOKS
    from workflow.store.event_log import decision_of

    found = set()
    for decision in (decision_of(each) for each in position.records if each.type == "decision"):
        found.add((position.rulebook, version_of(decision), RULEBOOKS[position.rulebook].version))
        for name, version in decision.basis.plugins.items():
            found.add((name, version, PLUGINS[name].version if name in PLUGINS.names() else ""))
    return [
        f"It was decided with version {then} of {name}, and "
        f"{f'version {now} is' if now else 'that is not'} installed."
        for name, then, now in sorted(found)
        if then != now
    ]


def _print(made: "Exported", changes: list[str]) -> None:
    say(
        f"Wrote {made.path}, with {counted(made.events, 'event')} and "
        f"{counted(made.notices, 'expected notice')}."
    )
    if made.others:
        say(f"It includes {listed(name for _, name in made.others)}, which its decisions read.")
    if not made.differences:
        say(f"It passes: priceclock replay {shlex.quote(str(made.path))}", "green")
        return
    say("FAILED: played today, it does not give the notices on record.", "bold red")
    for each in made.differences[:_DIFFERENCES_ON_SCREEN]:
        say(f"  {each[:_LONGEST_DIFFERENCE]}{'...' * (len(each) > _LONGEST_DIFFERENCE)}", "red")
    if len(made.differences) > _DIFFERENCES_ON_SCREEN:
        say(f"Those are the first {_DIFFERENCES_ON_SCREEN}. --json gives them all.")
    for change in changes:
        say(change, "yellow")
