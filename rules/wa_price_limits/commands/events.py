"""A command for each event of a review."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rules.wa_price_limits import events
from rules.wa_price_limits.commands import reports
from rules.wa_price_limits.market import RULEBOOK_NAME
from workflow.console.kit import NewEvent, records_event
from workflow.rulebook import Event
from workflow.wording import identifier

_TIME_HELP = "The Perth time from which the limits apply, as '2016-07-01 08:00'."

Review = Annotated[str, typer.Argument(help="The review's financial year, as 2016/17.")]
AnyReport = Annotated[Path | None, typer.Argument(help=reports.FILE_HELP)]
Limit = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="Decide on maximum or alternative-maximum alone.  [default: both]"
    ),
]


def _new(review: str, event: type[Event], /, **fields: Any) -> NewEvent:
    return NewEvent(RULEBOOK_NAME, review, event, fields)


@records_event
def draft(
    review: Review,
    file: AnyReport = None,
    loss_factor: reports.LossFactor = None,
    non_fuel: reports.NonFuel = None,
    fuel: reports.Fuel = None,
    closes: Annotated[
        str | None, typer.Option(metavar="DATE", help="The last day for submissions.")
    ] = None,
    advertisement: Annotated[str | None, typer.Option(help="Where it is advertised.")] = None,
) -> NewEvent:
    """Publish a draft report, or a revised one."""
    fields = reports.report_fields(file, loss_factor, non_fuel, fuel)
    given = {"closes": closes, "advertisement": advertisement}
    fields |= {name: value for name, value in given.items() if value is not None}
    return NewEvent(RULEBOOK_NAME, review, events.DraftReport, fields)


@records_event
def no_change(review: Review, reasons: Annotated[str, typer.Option(help="Why.")]) -> NewEvent:
    """Record a review that proposes no new limits."""
    return _new(review, events.NoChange, reasons=reasons)


@records_event
def submission(
    review: Review,
    text: Annotated[str, typer.Argument(help="What it says.")],
    by: Annotated[str, typer.Option(help="Who made it.")],
) -> NewEvent:
    """Record a submission on the draft report."""
    return _new(review, events.Submission, by=by, text=text)


@records_event
def final(
    review: Review,
    file: reports.ReportFile,
    loss_factor: reports.LossFactor = None,
    non_fuel: reports.NonFuel = None,
    fuel: reports.Fuel = None,
) -> NewEvent:
    """Send the final report to the Authority."""
    fields = reports.report_fields(file, loss_factor, non_fuel, fuel)
    reports.require_loss_factor(fields, file)
    return NewEvent(RULEBOOK_NAME, review, events.FinalReport, fields)


@records_event
def revise(
    review: Review,
    file: AnyReport = None,
    loss_factor: reports.LossFactor = None,
    unit: Annotated[str | None, typer.Option(help="Whose loss factor it is, if one's.")] = None,
    non_fuel: reports.NonFuel = None,
    fuel: reports.Fuel = None,
) -> NewEvent:
    """Revise the final report's data, before the decision."""
    fields = {"unit": unit} | reports.report_fields(file, loss_factor, non_fuel, fuel)
    return NewEvent(RULEBOOK_NAME, review, events.RevisedData, fields)


@records_event
def approve(
    review: Review,
    effective: Annotated[str | None, typer.Option(metavar="TIME", help=_TIME_HELP)] = None,
    limit: Limit = None,
) -> NewEvent:
    """Record the Authority's approval of the limits."""
    return _new(review, events.Approved, effective=effective, limits=limit and identifier(limit))


@records_event
def decline(
    review: Review,
    failed: Annotated[list[str], typer.Argument(help="The grounds: method, consultation or both.")],
    reasons: Annotated[str | None, typer.Option(help="They are published.")] = None,
    limit: Limit = None,
) -> NewEvent:
    """Record that the Authority declined the limits."""
    limits = limit and identifier(limit)
    return _new(review, events.Declined, failed=failed, reasons=reasons, limits=limits)


@records_event
def effective(review: Review, time: Annotated[str, typer.Argument(help=_TIME_HELP)]) -> NewEvent:
    """Set or move the time from which approved limits apply."""
    return _new(review, events.EffectiveTime, effective=time)


@records_event
def reset(
    review: Annotated[str, typer.Argument(help="The review whose coefficients apply, as 2016/17.")],
    month: Annotated[str, typer.Argument(help="As 2016-07.")],
    price: Annotated[str, typer.Argument(help="Distillate in $/GJ, net of excise and GST.")],
    stated: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="A result from elsewhere, to be checked.")
    ] = None,
) -> NewEvent:
    """Publish a month's Alternative Maximum STEM Price."""
    return _new(review, events.DistillatePrice, month=month, price=price, stated=stated)
