"""Plain commands for the events of a day's work."""

from pathlib import Path
from typing import Annotated

import typer

from rules.nz_electricity import events
from rules.nz_electricity.commands.options import DayArgument
from rules.nz_electricity.market import RULEBOOK_NAME
from workflow.console.live import record
from workflow.console.options import DEFAULT_DB, Db, Json, Out, period_list
from workflow.errors import BadInput

By = Annotated[events.Reviser, typer.Option(help="Who gives it.")]
WithNotice = Annotated[bool, typer.Option(help="Whether its notice is given too.")]


def revise(
    day: DayArgument,
    case: Annotated[
        Path | None,
        typer.Argument(help="The revised rows: a table, a folder, a zip or a workbook."),
    ] = None,
    by: By = "grid_owner",
    row: Annotated[
        list[str] | None,
        typer.Option(help='One revised row, as "demand: period=36, node=WKM, mw=200".'),
    ] = None,
    scada_resolved: Annotated[
        list[str] | None, typer.Option(help="Periods whose SCADA situation is resolved.")
    ] = None,
    notice: WithNotice = True,
    db: Db = DEFAULT_DB,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Give revised data, which is laid over the trading day's data so far."""
    if not (case or row or scada_resolved):
        raise BadInput("nothing is revised: give a case, --row or --scada-resolved")
    fields = {
        "by": by,
        "case": case,
        "rows": _rows(row) if row else None,
        "scada_resolved": period_list(scada_resolved),
        "notice": notice,
    }
    record(RULEBOOK_NAME, day, events.RevisedData.name, fields, db=db, out=out, as_json=as_json)


def revision_notice(
    day: DayArgument,
    by: By = "grid_owner",
    db: Db = DEFAULT_DB,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Give notice of revised data. All revised data given so far then counts."""
    event = events.RevisedDataNotice.name
    record(RULEBOOK_NAME, day, event, {"by": by}, db=db, out=out, as_json=as_json)


def scada(
    day: DayArgument,
    period: Annotated[list[str], typer.Option(help="Periods affected, as 12 or 12-14.")],
    node: Annotated[list[str] | None, typer.Option(help="A node affected.")] = None,
    db: Db = DEFAULT_DB,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Give the grid owner's notice of a SCADA situation. It is owed by 0900 on day 0."""
    fields = {"periods": period_list(period), "nodes": node}
    record(RULEBOOK_NAME, day, events.ScadaNotice.name, fields, db=db, out=out, as_json=as_json)


def metering(
    day: DayArgument,
    notice: WithNotice = True,
    db: Db = DEFAULT_DB,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Record that generators have given their metering (rule 3.2). Run it again for the notice."""
    event = events.GeneratorMetering.name
    record(RULEBOOK_NAME, day, event, {"notice": notice}, db=db, out=out, as_json=as_json)


def endeavours(
    day: DayArgument,
    text: Annotated[str, typer.Argument(help="What the party says.")],
    by: Annotated[events.Party, typer.Option(help="Whose statement it is.")],
    rule: Annotated[str, typer.Option(help="The duty's rule, as `priceclock status` shows it.")],
    db: Db = DEFAULT_DB,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Record a statement against a duty: endeavours, assistance, or a report to or by the Board."""
    fields = {"by": by, "rule": rule, "text": text}
    record(RULEBOOK_NAME, day, events.Statement.name, fields, db=db, out=out, as_json=as_json)


def reserve_history(
    file: Annotated[Path, typer.Argument(help="In the Electricity Authority's layout.")],
    db: Db = DEFAULT_DB,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Import earlier final reserve prices for the fallback, and publish any that were owed."""
    event = events.ReservePriceHistory.name
    record(RULEBOOK_NAME, None, event, {"file": file}, db=db, out=out, as_json=as_json)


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
