"""A command for each event of a contingency."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rules.nz_gas import events
from rules.nz_gas.commands import options as o
from rules.nz_gas.commands.arguments import items, large_users
from rules.nz_gas.market import RULEBOOK_NAME
from workflow.console.kit import NewEvent, records_event
from workflow.rulebook import Event

Subject = Annotated[str, typer.Argument(help="The contingency's name, usually its date.")]
Time = Annotated[
    str | None,
    typer.Option(
        metavar="WHEN", help="When it took effect, as '2017-05-23 11:14'.  [default: now]"
    ),
]
Price = Annotated[str, typer.Argument(help="In $/GJ, to the cent.")]
Reasons = Annotated[str | None, typer.Option(help="They are published with the notice.")]
Reference = Annotated[str | None, typer.Option(help="Where the report can be found.")]
PricesFrom = Annotated[
    str | None,
    typer.Option(
        metavar="RULEBOOK", help="Use this store's final prices: nz-electricity or nz-realtime."
    ),
]
LostSupply = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Large users' accounts or products.")
]


def _new(subject: str, event: type[Event], **fields: Any) -> NewEvent:
    return NewEvent(RULEBOOK_NAME, subject, event, fields)


@records_event
def declare(
    subject: Subject,
    time: Time = None,
    regional: Annotated[bool, typer.Option("--regional", help="It has no price.")] = False,
) -> NewEvent:
    """Record that a contingency was declared."""
    return _new(subject, events.Declared, time=time, regional=regional)


@records_event
def regional_status(
    subject: Subject,
    regional: Annotated[bool, typer.Option("--regional/--not-regional", help="The new finding.")],
) -> NewEvent:
    """Record a new finding on whether it is regional."""
    return _new(subject, events.RegionalStatus, regional=regional)


@records_event
def floor_data(
    subject: Subject,
    generating: o.Generating = True,
    electricity_price: o.ElectricityPrice = None,
    electricity_prices: o.ElectricityPrices = None,
    electricity_prices_from: PricesFrom = None,
    vwap_ex_carbon: o.Vwap = None,
    trades: o.Trades = None,
    product: o.Product = None,
    carbon_cost: o.CarbonCost = None,
    nzu_price: o.NzuPrice = None,
    carbon_prices: o.CarbonPrices = None,
    surrender_obligation: o.Obligation = None,
    emission_factor: o.EmissionFactor = None,
) -> NewEvent:
    """Give the floor's inputs, and publish the floor."""
    return _new(
        subject,
        events.FloorData,
        huntly5_generating=generating,
        electricity_price=electricity_price,
        electricity_prices=electricity_prices,
        electricity_prices_from=electricity_prices_from,
        vwap_ex_carbon=vwap_ex_carbon,
        trades=trades,
        product=product,
        carbon_cost=carbon_cost,
        nzu_price=nzu_price,
        carbon_prices=carbon_prices,
        surrender_obligation=surrender_obligation,
        emission_factor=emission_factor,
    )


@records_event
def curtail(
    subject: Subject, bands: Annotated[list[str], typer.Argument(help="As 0 1a 1b.")]
) -> NewEvent:
    """Record a direction to curtail consumers."""
    return _new(subject, events.Curtailed, bands=items(" ".join(bands)))


@records_event
def terminate(subject: Subject, time: Time = None) -> NewEvent:
    """Record that the contingency was terminated."""
    return _new(subject, events.Terminated, time=time)


@records_event
def incident_report(subject: Subject, reference: Reference = None) -> NewEvent:
    """Record the operator's incident report."""
    return _new(subject, events.IncidentReport, reference=reference)


@records_event
def performance_report(subject: Subject, reference: Reference = None) -> NewEvent:
    """Record the operator's performance report."""
    return _new(subject, events.PerformanceReport, reference=reference)


@records_event
def extend_report(
    subject: Subject,
    until: Annotated[str, typer.Argument(help="The day agreed, as 2017-07-31.")],
    reasons: Reasons = None,
) -> NewEvent:
    """Record a later day for the performance report."""
    return _new(subject, events.ReportExtended, until=until, reasons=reasons)


@records_event
def appoint(
    subject: Subject, expert: Annotated[str, typer.Argument(help="The expert's name.")]
) -> NewEvent:
    """Record the industry expert's appointment."""
    return _new(subject, events.ExpertAppointed, expert=expert)


@records_event
def market_data(
    subject: Subject,
    plants: o.Plants = None,
    electricity_prices: o.ElectricityPrices = None,
    electricity_prices_from: PricesFrom = None,
    gas_market_price: o.GasMarketPrice = None,
    balancing_gas_price: o.BalancingGasPrice = None,
    lost_supply: LostSupply = None,
    carbon_cost: o.CarbonCost = None,
    nzu_price: o.NzuPrice = None,
    carbon_prices: o.CarbonPrices = None,
    surrender_obligation: o.Obligation = None,
    emission_factor: o.EmissionFactor = None,
    revised: Annotated[
        bool, typer.Option("--revised", help="Change only what is given, and keep the rest.")
    ] = False,
    by: Annotated[str | None, typer.Option(help="Who revised it.  [default: the expert]")] = None,
) -> NewEvent:
    """Give or revise market data, for a recommended price."""
    return _new(
        subject,
        events.RevisedData if revised or by else events.MarketData,
        plants=plants,
        electricity_prices=electricity_prices,
        electricity_prices_from=electricity_prices_from,
        gas_market_price=gas_market_price,
        balancing_gas_price=balancing_gas_price,
        lost_supply=lost_supply and large_users(lost_supply),
        carbon_cost=carbon_cost,
        nzu_price=nzu_price,
        carbon_prices=carbon_prices,
        surrender_obligation=surrender_obligation,
        emission_factor=emission_factor,
        by=by,
    )


@records_event
def propose(subject: Subject, price: Price, reasons: Reasons = None) -> NewEvent:
    """Publish the expert's proposed price."""
    return _new(subject, events.PriceProposed, price=price, reasons=reasons)


@records_event
def submission(
    subject: Subject,
    by: Annotated[str, typer.Option(help="Who made it.")],
    text: Annotated[str | None, typer.Argument(help="What it says.")] = None,
    price: Annotated[str | None, typer.Option(metavar="$/GJ", help="The price asked for.")] = None,
) -> NewEvent:
    """Record a submission on the proposed price."""
    return _new(subject, events.Submission, by=by, text=text, price=price)


@records_event
def determine(subject: Subject, price: Price, reasons: Reasons = None) -> NewEvent:
    """Publish the expert's final price."""
    return _new(subject, events.PriceDetermined, price=price, reasons=reasons)


@records_event
def imbalances(subject: Subject, file: o.ImbalancesFile) -> NewEvent:
    """Publish invoices and credit notes at the final price."""
    return _new(subject, events.Imbalances, file=file)
