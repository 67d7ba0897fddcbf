"""`priceclock rules`: the rulebooks, their parameters and their timetables."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated, Any, Literal

import typer

from workflow.console.options import DEFAULT_DB, Db, Json
from workflow.console.output import print_json, print_table, say
from workflow.console.stores import missing_file
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT, ParameterChange, Rulebook
from workflow.rulebook.timetable import provisions
from workflow.store import Store
from workflow.wording import words

Table = tuple[Sequence[str], Sequence[Sequence[str]]]
"""Headings and rows."""


def rules(
    rulebook: Annotated[str | None, typer.Argument(help="Leave it out to list them all.")] = None,
    diagram: Annotated[bool, typer.Option("--diagram", help="Print only Mermaid text.")] = False,
    markdown: Annotated[
        Literal["timetable", "states", "parameters"] | None,
        typer.Option(help="Print only this table, as Markdown."),
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Show the rulebooks, their parameters with sources, and their timetables.

    Changes that the store has on record are shown with the built-in values.
    """
    books = [RULEBOOKS[rulebook]] if rulebook else list(RULEBOOKS)
    if diagram:
        print("\n\n".join(book.machine.diagram() for book in books))
        return
    if markdown:
        print("\n\n".join(_markdown(_described(book, []), markdown) for book in books))
        return
    described = [_described(book, _changes(book, db)) for book in books]
    if as_json:
        print_json({"rulebooks": described})
        return
    for each in described:
        say(f"{each['name']}: {each['title']}. Times are in {each['zone']}.\n", "bold")
        for parameter in each["parameters"]:
            _print_parameter(parameter)
    if rulebook:
        _print_timetable(described[0])
    else:
        say("For a rulebook's states, timetable and diagram: priceclock rules NAME")


def _changes(book: Rulebook[Any], db: str) -> list[ParameterChange]:
    if missing_file(db):
        return []
    with Store(db) as store:
        shared = store.position(book.name, SHARED_SUBJECT).shared_in_force
    changes = (each.body for each in shared if each.body.event == ParameterChange.name)
    return [ParameterChange.model_validate(body.fields) for body in changes]


def _described(book: Rulebook[Any], changes: list[ParameterChange]) -> dict[str, Any]:
    return {
        "name": book.name,
        "title": book.title,
        "version": book.version,
        "zone": book.zone.key,
        "events": [kind.name for kind in book.events],
        "parameters": [
            {
                "name": parameter.name,
                "description": parameter.description,
                "values": [vars(dated) for dated in parameter.history(changes)],
            }
            for parameter in book.all_parameters
        ],
        "states": book.machine.states,
        "timetable": [each._asdict() for each in provisions(book.machine)],
        "diagram": book.machine.diagram(),
    }


def _parameter_rows(parameters: list[dict[str, Any]]) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for parameter in parameters:
        name = f"`{parameter['name']}`: {parameter['description']}"
        if not parameter["values"]:
            rows.append((name, "", "not set", ""))
        for dated in parameter["values"]:
            source = ("assumed: " if dated["assumed"] else "") + dated["source"]
            rows.append((name, str(dated["since"]), _shown(dated["value"]), source))
            name = ""  # Only its first row names it.
    return rows


def _shown(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{words(name)} {each}" for name, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(str, value)) or "none"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _table(described: dict[str, Any], which: str) -> Table:
    if which == "parameters":
        return ["Parameter", "From", "Value", "Source"], _parameter_rows(described[which])
    if which == "states":
        return ["State", "Meaning"], [(f"`{name}`", it) for name, it in described[which].items()]
    rows = [(each["rule"], each["when"], "\n".join(each["then"])) for each in described[which]]
    return ["Rule", "When", "Then"], rows


def _plain(table: Table) -> Table:
    headers, rows = table
    return headers, [[cell.replace("`", "") for cell in row] for row in rows]


def _markdown(described: dict[str, Any], which: str) -> str:
    headers, rows = _table(described, which)
    head, *body = (f"| {' | '.join(cells)} |" for cells in [headers, *rows])
    return "\n".join(
        [head, "|---" * len(headers) + "|", *(line.replace("\n", "<br>") for line in body)]
    )


def _print_parameter(parameter: dict[str, Any]) -> None:
    """A list, since a table of three columns of prose does not read at 80 columns."""
    say(parameter["name"], "bold")
    say(parameter["description"].replace("`", ""))
    for _, since, value, source in _parameter_rows([parameter]):
        start = f", from {since}" if since not in ("", str(date.min)) else ""
        say(f"- {value}{start}" + (f" ({source})" if source else ""))
    say()


def _print_timetable(described: dict[str, Any]) -> None:
    print_table(*_plain(_table(described, "states")))
    title = "The timetable. The first row that fits is taken"
    print_table(*_plain(_table(described, "timetable")), title, unbroken=["Rule"])
    say("Diagram (Mermaid)", "bold")
    say(described["diagram"])
