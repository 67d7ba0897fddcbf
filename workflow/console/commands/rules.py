"""`priceclock rules`: the rulebooks, their parameters and their transitions."""

from typing import Annotated, Any

import typer

from workflow.console.options import DEFAULT_DB, Db, Json
from workflow.console.output import print_json, print_table, say
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT, ParameterChange, Rulebook
from workflow.store import Store
from workflow.store.database import Database
from workflow.store.position import Received
from workflow.wording import words


def rules(
    rulebook: Annotated[str | None, typer.Argument(help="Leave it out to list them all.")] = None,
    diagram: Annotated[bool, typer.Option("--diagram", help="Print only Mermaid text.")] = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Show the rulebooks, their parameters with sources, and their transitions.

    Changes that the store has on record are shown with the built-in values.
    """
    books = [RULEBOOKS[rulebook]] if rulebook else list(RULEBOOKS)
    if diagram:
        print("\n\n".join(book.machine.diagram() for book in books))
        return
    described = [_described(book, _changes(book, db)) for book in books]
    if as_json:
        print_json({"rulebooks": described})
        return
    for each in described:
        say(f"{each['name']}: {each['title']}. Times are in {each['zone']}.\n", "bold")
        _print_parameters(each["parameters"])
    if rulebook:
        _print_machine(books[0])
    else:
        say("For a rulebook's states, transitions and diagram: priceclock rules NAME")


def _changes(book: Rulebook[Any], db: str) -> list[ParameterChange]:
    path = Database(db).path
    if path and not path.exists():
        return []
    with Store(db) as store:
        records = store.position(book.name, SHARED_SUBJECT).shared
    return [
        ParameterChange.model_validate(Received.of(record).body.fields)
        for record in records
        if record.kind == ParameterChange.name
    ]


def _described(book: Rulebook[Any], changes: list[ParameterChange]) -> dict[str, Any]:
    return {
        "name": book.name,
        "title": book.title,
        "zone": book.zone.key,
        "events": [kind.name for kind in book.events],
        "parameters": [
            {
                "name": parameter.name,
                "description": parameter.description,
                "values": [vars(dated) for dated in parameter.history(changes)],
            }
            for parameter in book.parameters
        ],
        "states": book.machine.states,
        "diagram": book.machine.diagram(),
    }


def _print_parameters(parameters: list[dict[str, Any]]) -> None:
    rows = []
    for parameter in parameters:
        name = f"{parameter['name']}: {parameter['description']}"
        for dated in parameter["values"] or [None]:
            if dated is None:
                rows.append((name, "", "not set", ""))
            else:
                source = ("assumed: " if dated["assumed"] else "") + dated["source"]
                rows.append((name, dated["since"], _shown(dated["value"]), source))
            name = ""
    if rows:
        print_table(["Parameter", "From", "Value", "Source"], rows, unbroken=["From"])


def _shown(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{words(name)} {each}" for name, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(str, value)) or "none"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _print_machine(book: Rulebook[Any]) -> None:
    machine = book.machine
    print_table(["State", "Meaning"], machine.states.items())
    rows = [
        (
            "any" if len(row.sources) == len(machine.states) else ", ".join(row.sources),
            row.trigger,
            row.condition,
            row.dest or "(stays)",
            row.rule,
        )
        for row in machine.table
    ]
    print_table(["From", "On", "If", "To", "Rule"], rows, "The first row that fits is taken")
    say("Diagram (Mermaid)", "bold")
    say(machine.diagram())
