"""The commands' options. Each is named for the event field that it stands for."""

from pathlib import Path
from typing import Annotated, Any

import typer


def _number(unit: str, description: str) -> Any:
    # Taken as text, so that no figure passes through a float.
    return typer.Option(metavar=unit, help=description)


def _file(description: str) -> Any:
    return typer.Option(metavar="FILE", help=description)


_TIME = "as '2017-05-23 11:14'"

OnDay = Annotated[str, typer.Option(metavar="DATE", help="The day, as 2017-05-23.")]
AnyDay = Annotated[
    str | None,
    typer.Option(metavar="DATE", help="With one price: the day whose parameters are used."),
]
Start = Annotated[str | None, typer.Option("--from", metavar="TIME", help=f"Declared, {_TIME}.")]
End = Annotated[str | None, typer.Option("--to", metavar="TIME", help="Terminated.")]

ElectricityPrice = Annotated[str | None, _number("$/MWH", "The price at the plant's node.")]
ElectricityPrices = Annotated[Path | None, _file("Final prices by day, period and node.")]
Plants = Annotated[Path | None, _file("Plants, with their nodes and costs.")]
HeatRate = Annotated[str | None, _number("GJ/MWH", "Huntly unit 5's, if left out.")]
VariableCost = Annotated[str | None, _number("$/MWH", "Huntly unit 5's, if left out.")]
Transmission = Annotated[str | None, _number("$/GJ", "Huntly unit 5's, if left out.")]

CarbonCost = Annotated[str | None, _number("$/GJ", "The whole cost of carbon.")]
NzuPrice = Annotated[str | None, _number("$", "A carbon unit's price.")]
CarbonPrices = Annotated[Path | None, _file("Carbon units' prices by date.")]
Obligation = Annotated[str | None, _number("SHARE", "As 2/3 or 0.67. The day's, if left out.")]
EmissionFactor = Annotated[str | None, _number("T/GJ", "The day's, if left out.")]

GasMarketPrice = Annotated[str | None, _number("$/GJ", "The day's average gas price.")]
BalancingGasPrice = Annotated[str | None, _number("$/GJ", "Paid for balancing gas that day.")]
Bands = Annotated[str, typer.Option(metavar="LIST", help="The bands curtailed, as 0,1a,1b.")]
LimbA = Annotated[bool, typer.Option(help="Whether regulation 71(3)(a) stands.")]

Generating = Annotated[
    bool, typer.Option("--generating/--not-generating", help="Whether Huntly unit 5 was running.")
]
Vwap = Annotated[str | None, _number("$/GJ", "A published 7-day VWAP, less carbon.")]
Trades = Annotated[Path | None, _file("Gas trades. Other floors are shown too.")]
Product = Annotated[
    str | None, typer.Option(metavar="NAME", help="Whose trades count, if the file has several.")
]
Premium = Annotated[str | None, _number("SHARE", "Also show the VWAP with this premium, as 0.2.")]

Revenue = Annotated[str | None, _number("$M", "From accounts: a year's revenue.")]
CostOfSales = Annotated[str | None, _number("$M", "From accounts: its cost of sales.")]
GasUsed = Annotated[str | None, _number("PJ", "From accounts: its use of gas.")]
GasShares = Annotated[str, _number("LIST", "Gas's share of the cost of sales. Assumed: 0.8,0.9.")]
ProductPrice = Annotated[str | None, _number("$", "From a product: its price.")]
ProductGas = Annotated[str | None, _number("GJ", "From a product: the gas that it takes.")]
OtherCosts = Annotated[str | None, _number("$", "From a product: its costs besides gas.")]

ImbalancesFile = Annotated[Path, typer.Argument(metavar="FILE", help="Imbalances by party.")]
Price = Annotated[str, _number("$/GJ", "The critical contingency price.")]
