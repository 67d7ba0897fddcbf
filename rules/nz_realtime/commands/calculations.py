"""The calculations as commands that need no store."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Annotated

import typer

from rules.new_zealand import ZONE
from rules.nz_realtime.commands.day_from_files import dispatch_of, weighted
from rules.nz_realtime.commands.options import (
    DayArgument,
    DispatchFiles,
    ForecastFiles,
    OnlyPeriods,
)
from rules.nz_realtime.final_time import final_time
from rules.nz_realtime.inputs.dispatch import Dispatch
from rules.nz_realtime.market import trading_day
from rules.nz_realtime.reserves import separate_reserves
from rules.nz_realtime.weighting import working
from workflow.console.kit import (
    Dates,
    Json,
    period_list,
    print_json,
    print_table,
    say,
    with_warnings,
)
from workflow.errors import BadInput
from workflow.rulebook import Parameter
from workflow.tables import did_you_mean
from workflow.wording import iso_time, listed, local_time, periods_phrase


def interim(
    day: DayArgument,
    files: DispatchFiles,
    period: OnlyPeriods = None,
    node: Annotated[list[str] | None, typer.Option(help="Only this node.")] = None,
    forecast: ForecastFiles = None,
    dates: Dates = None,
    as_json: Json = False,
) -> None:
    """Work out interim prices, without publishing.

    Each is the mean by time of its period's dispatch prices (clause 13.134A).
    """
    trading = trading_day(day)
    nodes = [name.strip().upper() for name in node or ()]
    dispatch, _ = dispatch_of(files, trading, period_list(period))
    request, prices = weighted(_only_nodes(dispatch, nodes), forecast or (), trading)
    if as_json:
        energy, reserves = separate_reserves(prices)
        spells = {
            number: {name: [spell._asdict() for spell in own] for name, own in by_node.items()}
            for number, by_node in request.items()
        }
        print_json(with_warnings({"prices": energy, "reserve_prices": reserves, "working": spells}))
        return
    rows = [
        (number, name, prices[number][name], working(own))
        for number, by_node in request.items()
        for name, own in by_node.items()
    ]
    headers = ["Period", "Node", "$/MWh", "Dispatch prices, weighted by seconds"]
    print_table(headers, rows, f"Interim prices for {trading.date}", right=["Period", "$/MWh"])


def show_final_time(day: DayArgument, as_json: Json = False) -> None:
    """Show when a day's prices are final, if nobody claims.

    That is also the last time at which an error can be claimed (clause 13.182A).
    """
    traded = trading_day(day).date
    final = final_time(traded, Parameter.built_in)
    days = (final.astimezone(ZONE).date() - traded).days
    skipped = [traded + timedelta(days=count) for count in range(1, days)]
    if as_json:
        print_json({"day": traded, "final_at": iso_time(final, ZONE), "non_business_days": skipped})
        return
    if skipped:
        say(f"Not business days: {listed(f'{each:%a} {each}' for each in skipped)}.")
    say(f"With no claim, the prices of {traded} are final on {local_time(final, ZONE)}.", "bold")


def _only_nodes(dispatch: Dispatch, nodes: Sequence[str]) -> Dispatch:
    for name in nodes:
        if lacking := [number for number, own in dispatch.items() if name not in own]:
            others = {other for own in dispatch.values() for other in own}
            hint = "" if name in others else did_you_mean(name, others)
            raise BadInput(f"{name} has no dispatch price in {periods_phrase(lacking)}{hint}")
    return {number: {name: own[name] for name in nodes or own} for number, own in dispatch.items()}
