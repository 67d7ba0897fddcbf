"""Plain commands for the events of a trading day."""

from typing import Annotated, Any

import typer

from rules.nz_realtime import events
from rules.nz_realtime.commands.options import DayArgument, DispatchFile
from rules.nz_realtime.market import RULEBOOK_NAME
from workflow.console.options import DEFAULT_DB, Db, Json, Out, period_list
from workflow.rulebook import Event

Reasons = Annotated[str | None, typer.Option(help="For the audit trail.")]


def dispatch(
    day: DayArgument,
    file: DispatchFile,
    db: Db = DEFAULT_DB,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Record dispatch prices. Those already on record may be in the file again."""
    _record(day, events.DispatchPrices, {"file": file}, db=db, out=out, as_json=as_json)


def claim(
    day: DayArgument,
    period: Annotated[list[str], typer.Option(help="Periods claimed, as 36 or 36-38.")],
    by: Annotated[str, typer.Option(help="Who claims.")],
    reasons: Reasons = None,
    db: Db = DEFAULT_DB,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Record a claim of a pricing error, which holds its periods."""
    fields = {"periods": period_list(period), "by": by, "reasons": reasons}
    _record(day, events.ErrorClaim, fields, db=db, out=out, as_json=as_json)


def decide(
    day: DayArgument,
    outcome: Annotated[events.Outcome, typer.Argument(help="What the Authority decided.")],
    claim: Annotated[int | None, typer.Option(help="Its number, if several are open.")] = None,
    reasons: Reasons = None,
    db: Db = DEFAULT_DB,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Record the Authority's decision on a claim."""
    fields = {"outcome": outcome, "claim": claim, "reasons": reasons}
    _record(day, events.ClaimDecision, fields, db=db, out=out, as_json=as_json)


def revise(
    day: DayArgument,
    file: DispatchFile,
    db: Db = DEFAULT_DB,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Give the dispatch prices that put an upheld claim right."""
    _record(day, events.RevisedDispatchPrices, {"file": file}, db=db, out=out, as_json=as_json)


def _record(day: str, event: type[Event], fields: dict[str, Any], **options: Any) -> None:
    from workflow.console.live import record  # Loads the store, which the calculations can skip.

    record(RULEBOOK_NAME, day, event.name, fields, **options)
