"""`priceclock inputs`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from workflow.console.options import DEFAULT_DB, Db, Json, RulebookName, Subject
from workflow.console.output import print_json, print_table, say
from workflow.errors import BadInput
from workflow.wording import counted, local_time, unknown, words

if TYPE_CHECKING:
    from workflow.views.inputs import WrittenEvent
    from workflow.views.revisions import Change, Revision

_MOST_ROWS = 12


def inputs(
    subject: Subject,
    event: Annotated[
        int | None, typer.Option(metavar="ID", help="Only this event, by its record's number.")
    ] = None,
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="Print this table of the event as CSV.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write each event and its files into this new folder."),
    ] = None,
    whole: Annotated[bool, typer.Option("--all", help="Show every value and price.")] = False,
    rulebook: RulebookName = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Show what a subject was given, and what each revision changed, or write it out again."""
    from workflow.console.stores import find_subject, open_to_read
    from workflow.views.inputs import written_event
    from workflow.views.revisions import revision_of

    if table and (out or as_json):
        raise BadInput("--table prints CSV and nothing else, so leave out --out and --json")
    with open_to_read(db, must_exist=True) as store:
        position = store.position(*find_subject(store, subject, rulebook))
        given = list(position.log.events.values())
        chosen = [each for each in given if event in (None, each.id)]
        if event is not None and not chosen:
            raise BadInput(unknown(f"event of {subject}", str(event), [str(e.id) for e in given]))
        events = [written_event(store, each) for each in chosen]
        if table:
            print(_table_called(table, events), end="")
            return
        revisions = [revision_of(store, position, each) for each in chosen]
        voided = {given[number - 1].id: void.id for number, void in position.log.voided.items()}
    written = _write(events, out, in_folders=event is None) if out else []
    if as_json:
        listed = [
            {
                **each.to_json(),
                "voided_by": voided.get(each.record.id),
                "revision": revision and revision.to_json(),
            }
            for each, revision in zip(events, revisions, strict=True)
        ]
        print_json({"events": listed, "files": written})
    elif out:
        say(f"Wrote {counted(len(events), 'event')} in {counted(len(written), 'file')} to {out}")
    else:
        for each, revision in zip(events, revisions, strict=True):
            _print_event(each, voided.get(each.record.id), with_fields=event is not None)
            if revision:
                _print_revision(revision, whole=whole)


def _table_called(name: str, events: "Sequence[WrittenEvent]") -> str:
    holders = [
        (event.record.id, table)
        for event in events
        for path, table in event.tables.items()
        if name in (table.name, f"{table.name}.csv", path)
    ]
    if not holders:
        names = {table.name for event in events for table in event.tables.values()}
        raise BadInput(unknown("table", name, names))
    if len(holders) > 1:
        ids = ", ".join(str(number) for number, _ in holders)
        raise BadInput(f"the events {ids} each have a table {name}: choose one with --event")
    return holders[0][1].text()


def _write(events: "Sequence[WrittenEvent]", out: Path, *, in_folders: bool) -> list[Path]:
    from workflow.views.inputs import all_files
    from workflow.whole_files import write_whole

    # A table left over from something else would be read as part of the case.
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise BadInput(f"{out} is not an empty folder: name a new one")
    written = []
    for each in events:
        folder = out / f"{each.record.id}-{each.body.event}" if in_folders else out
        written += [write_whole(folder / path, content) for path, content in all_files(each)]
    return written


def _print_event(event: "WrittenEvent", voided_by: int | None, *, with_fields: bool) -> None:
    from workflow.audit.comparison import leaves
    from workflow.rulebook.installed import zone_of

    record = event.record
    received = local_time(record.instant, zone_of(record.rulebook))
    voided = f", VOIDED by #{voided_by}" if voided_by else ""
    say(f"#{record.id} {words(record.kind)}, received {received}{voided}", "bold")
    say(event.body.description)
    if event.tables:
        sizes = (
            f"{each.name} ({counted(len(each.rows), 'row')})" for each in event.tables.values()
        )
        say(f"Tables: {', '.join(sizes)}")
    say()
    if with_fields and event.fields:
        print_table(["Field", "Value"], [(" ".join(at), each) for at, each in leaves(event.fields)])


def _print_revision(revision: "Revision", *, whole: bool) -> None:
    """Long tables are cut short unless `whole`."""
    title = f"What #{revision.event.id} changed"
    if revision.remarks:
        say(f"On #{revision.event.id}: {' '.join(revision.remarks)}\n")
    if not revision.values:
        say(f"{title}: no value.\n", "bold")
        return
    _print_changes(title, "Value", revision.values, whole)
    moved = "Published prices" if revision.are_published else "The model's prices"
    if revision.prices:
        _print_changes(f"{moved} that moved with it, largest first", "Of", revision.prices, whole)
    else:
        say(f"{moved} did not move with it.\n")


def _print_changes(title: str, heading: str, changes: "Sequence[Change]", whole: bool) -> None:
    shown = changes if whole else changes[:_MOST_ROWS]
    if len(shown) < len(changes):
        title += f" ({len(shown)} of {len(changes):,}; --all shows the rest)"
    rows = [
        (
            *(each.period or "", each.name, each.old or "none", each.new or "none"),
            "" if each.difference is None else f"{each.difference:+f}",
        )
        for each in shown
    ]
    numbers = ["Old", "New", "Change"]
    print_table(["Period", heading, *numbers], rows, title, right=["Period", *numbers])
