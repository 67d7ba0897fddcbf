"""Plain commands for the events of a day's work."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from rules.nz_electricity import events
from rules.nz_electricity.commands.options import DayArgument
from rules.nz_electricity.market import RULEBOOK_NAME
from workflow.console.kit import NewEvent, period_list, records_event
from workflow.errors import BadInput

By = Annotated[events.Reviser, typer.Option(help="Who gives it.")]
Rows = Annotated[
    list[str] | None,
    typer.Option(help='One revised row, as "demand: period=36, node=WKM, mw=200".'),
]
WithNotice = Annotated[bool, typer.Option(help="Whether its notice is given too.")]


@records_event
def revise(
    day: DayArgument,
    case: Annotated[
        Path | None,
        typer.Argument(help="The revised rows: a table, a folder, a zip or a workbook."),
    ] = None,
    by: By = "grid_owner",
    row: Rows = None,
    scada_resolved: Annotated[
        list[str] | None, typer.Option(help="Periods whose SCADA situation is resolved.")
    ] = None,
    notice: WithNotice = True,
) -> NewEvent:
    """Give revised data. It counts only where a notified situation gives the party a ground."""
    if not (case or row or scada_resolved):
        raise BadInput("nothing is revised: give a case, --row or --scada-resolved")
    fields = {
        "by": by,
        "case": case,
        "rows": _rows(row) if row else None,
        "scada_resolved": period_list(scada_resolved),
        "notice": notice,
    }
    return NewEvent(RULEBOOK_NAME, day, events.RevisedData, fields)


@records_event
def revision_notice(
    day: DayArgument,
    by: By = "grid_owner",
) -> NewEvent:
    """Give notice of revised data. All revised data given so far then counts."""
    return NewEvent(RULEBOOK_NAME, day, events.RevisedDataNotice, {"by": by})


@records_event
def scada(
    day: DayArgument,
    period: Annotated[list[str], typer.Option(help="Periods affected, as 12 or 12-14.")],
    node: Annotated[list[str] | None, typer.Option(help="A node affected.")] = None,
) -> NewEvent:
    """Give the grid owner's notice of a SCADA situation. It is owed by 0900 on day 0."""
    fields = {"periods": period_list(period), "nodes": node}
    return NewEvent(RULEBOOK_NAME, day, events.ScadaNotice, fields)


@records_event
def metering(
    day: DayArgument,
    notice: WithNotice = True,
) -> NewEvent:
    """Record that generators have given their metering (rule 3.2). Run it again for the notice."""
    return NewEvent(RULEBOOK_NAME, day, events.GeneratorMetering, {"notice": notice})


@records_event
def endeavours(
    day: DayArgument,
    text: Annotated[str, typer.Argument(help="What the party says.")],
    by: Annotated[events.Party, typer.Option(help="Whose statement it is.")],
    rule: Annotated[str, typer.Option(help="The duty's rule, as `priceclock status` shows it.")],
) -> NewEvent:
    """Record a statement against a duty: endeavours, assistance, or a report to or by the Board."""
    fields = {"by": by, "rule": rule, "text": text}
    return NewEvent(RULEBOOK_NAME, day, events.Statement, fields)


@records_event
def direction(
    day: DayArgument,
    action: Annotated[Literal["hold", "release", "reprice"], typer.Argument(help="What to do.")],
    period: Annotated[list[str], typer.Option(help="Periods directed, as 36 or 1-48.")],
    authority: Annotated[str, typer.Option(help="The regulator's decision that gives it.")],
    case: Annotated[Path | None, typer.Option(help="The data to reprice on.")] = None,
    row: Rows = None,
    without: Annotated[list[str] | None, typer.Option(help="A constraint to leave out.")] = None,
) -> NewEvent:
    """Record the regulator's direction to hold, release or reprice final prices (Part 5)."""
    fields = {"action": action, "periods": period_list(period), "authority": authority}
    data = {"case": case, "rows": _rows(row) if row else None, "without": without}
    return NewEvent(RULEBOOK_NAME, day, events.Direction, {**fields, **data})


@records_event
def reserve_history(
    file: Annotated[Path, typer.Argument(help="In the Electricity Authority's layout.")],
) -> NewEvent:
    """Import earlier final reserve prices for the fallback, and publish any that were owed."""
    return NewEvent(RULEBOOK_NAME, None, events.ReservePriceHistory, {"file": file})


def _rows(written: list[str]) -> dict[str, list[dict[str, str]]]:
    rows: dict[str, list[dict[str, str]]] = {}
    for each in written:
        table, _, cells = each.partition(":")
        pairs = [cell.partition("=") for cell in cells.split(",")]
        row = {column.strip(): value.strip() for column, equals, value in pairs if equals}
        if len(row) != len(pairs):
            raise BadInput(f'--row {each!r}: write it as "demand: period=36, node=WKM, mw=200"')
        rows.setdefault(table.strip(), []).append(row)
    return rows
