"""Plain commands for the events of a trading day."""

from pathlib import Path
from typing import Annotated

import typer

from rules.nz_realtime import events
from rules.nz_realtime.commands.options import DayArgument, DispatchFiles, OnlyPeriods
from rules.nz_realtime.market import RULEBOOK_NAME
from workflow.console.kit import NewEvent, period_list, records_event

Reasons = Annotated[str | None, typer.Option(help="For the audit trail.")]
ClaimNumber = Annotated[int | None, typer.Option(help="Its number, if several are open.")]


@records_event
def dispatch(day: DayArgument, files: DispatchFiles, period: OnlyPeriods = None) -> NewEvent:
    """Record dispatch prices or cases. Those already on record may be given again."""
    fields = {"file": files, "periods": period_list(period) or None}
    return NewEvent(RULEBOOK_NAME, day, events.DispatchPrices, fields)


@records_event
def forecast(
    day: DayArgument,
    file: Annotated[Path, typer.Argument(help="Forecast prices: period, node and price.")],
) -> NewEvent:
    """Record forecast prices. They stand in until a period's first dispatch price."""
    return NewEvent(RULEBOOK_NAME, day, events.ForecastPrices, {"file": file})


@records_event
def absent(
    day: DayArgument,
    node: Annotated[list[str], typer.Option(help="A node that some periods lack.")],
    reasons: Reasons = None,
) -> NewEvent:
    """Record that a node's missing prices are not owed."""
    return NewEvent(RULEBOOK_NAME, day, events.AbsentNodes, {"nodes": node, "reasons": reasons})


@records_event
def claim(
    day: DayArgument,
    period: Annotated[list[str], typer.Option(help="Periods claimed, as 36 or 36-38.")],
    by: Annotated[str, typer.Option(help="Who claims.")],
    ground: Annotated[events.Ground | None, typer.Option(help="The claim's ground.")] = None,
    reasons: Reasons = None,
) -> NewEvent:
    """Record a claim of a pricing error, which holds its periods."""
    fields = {"periods": period_list(period), "by": by, "ground": ground, "reasons": reasons}
    return NewEvent(RULEBOOK_NAME, day, events.ErrorClaim, fields)


@records_event
def investigated(day: DayArgument, claim: ClaimNumber = None, findings: Reasons = None) -> NewEvent:
    """Record that the clearing manager has investigated a claim."""
    fields = {"claim": claim, "findings": findings}
    return NewEvent(RULEBOOK_NAME, day, events.ClaimInvestigated, fields)


@records_event
def decide(
    day: DayArgument,
    outcome: Annotated[events.Outcome, typer.Argument(help="What the Authority decided.")],
    claim: ClaimNumber = None,
    reasons: Reasons = None,
) -> NewEvent:
    """Record the Authority's decision on a claim."""
    fields = {"outcome": outcome, "claim": claim, "reasons": reasons}
    return NewEvent(RULEBOOK_NAME, day, events.ClaimDecision, fields)


@records_event
def revise(day: DayArgument, files: DispatchFiles) -> NewEvent:
    """Put an upheld claim right, with dispatch prices or cases."""
    return NewEvent(RULEBOOK_NAME, day, events.RevisedDispatchPrices, {"file": files})


@records_event
def direction(
    day: DayArgument,
    action: Annotated[events.Action, typer.Argument(help="What is directed.")],
    period: Annotated[list[str], typer.Option(help="Periods, as 36 or 36-38.")],
    authority: Annotated[str, typer.Option(help="Who directs it, and by which decision.")],
    file: Annotated[
        list[Path] | None, typer.Option(help="The dispatch prices or cases to reprice on.")
    ] = None,
    reasons: Reasons = None,
) -> NewEvent:
    """Record a direction to hold, release or reprice periods."""
    fields = {"action": action, "periods": period_list(period), "authority": authority}
    optional = {"file": file or None, "reasons": reasons}
    return NewEvent(RULEBOOK_NAME, day, events.Direction, {**fields, **optional})
