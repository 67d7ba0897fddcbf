"""The calculations as commands that need no store."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Annotated

import typer

from rules.nz_realtime.commands.options import DayArgument, DispatchFile
from rules.nz_realtime.dispatch import Dispatch, interim_request, read_dispatch
from rules.nz_realtime.final_time import final_time
from rules.nz_realtime.interim import Spell
from rules.nz_realtime.market import ZONE, trading_day
from rules.nz_realtime.parameters import INTERIM_PLUGIN
from workflow.console.options import Json, period_list
from workflow.console.output import print_json, print_table, say
from workflow.errors import BadInput
from workflow.money import round_half_up
from workflow.plugins import run_here
from workflow.rulebook import Parameter
from workflow.tables import did_you_mean
from workflow.wording import iso_time, listed, local_time, periods_phrase


def interim(
    day: DayArgument,
    file: DispatchFile,
    period: Annotated[list[str] | None, typer.Option(help="Only these, as 36 or 36-38.")] = None,
    node: Annotated[list[str] | None, typer.Option(help="Only this node.")] = None,
    as_json: Json = False,
) -> None:
    """Work out interim prices from dispatch prices, without publishing (clause 13.134A)."""
    trading = trading_day(day)
    periods = period_list(period)
    for number in periods:
        trading.require(number)
    nodes = [name.strip().upper() for name in node or ()]
    request = interim_request(_chosen(read_dispatch(file, trading), periods, nodes))
    result = run_here(INTERIM_PLUGIN.built_in(trading.date), request)
    prices = {
        number: {name: round_half_up(price) for name, price in own.items()}
        for number, own in result.items()
    }
    if as_json:
        working = {
            number: {name: [spell._asdict() for spell in own] for name, own in by_node.items()}
            for number, by_node in request.items()
        }
        print_json({"prices": prices, "working": working})
        return
    rows = [
        (number, name, prices[number][name], _working(own))
        for number, by_node in request.items()
        for name, own in by_node.items()
    ]
    headers = ["Period", "Node", "$/MWh", "Dispatch prices, weighted by seconds"]
    print_table(headers, rows, f"Interim prices for {trading.date}", right=["Period", "$/MWh"])


def show_final_time(day: DayArgument, as_json: Json = False) -> None:
    """Show when a trading day's prices are final if no error is claimed (clause 13.182A)."""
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


def _chosen(dispatch: Dispatch, periods: Sequence[int], nodes: Sequence[str]) -> Dispatch:
    if missing := set(periods) - dispatch.keys():
        raise BadInput(f"there is no dispatch price for {periods_phrase(missing)}")
    chosen = {number: dispatch[number] for number in periods or dispatch}
    for name in nodes:
        if lacking := [number for number, own in chosen.items() if name not in own]:
            others = {other for own in chosen.values() for other in own}
            hint = "" if name in others else did_you_mean(name, others)
            raise BadInput(f"{name} has no dispatch price in {periods_phrase(lacking)}{hint}")
    return {number: {name: own[name] for name in nodes or own} for number, own in chosen.items()}


def _working(own: Sequence[Spell]) -> str:
    terms = " + ".join(f"{spell.price} × {spell.seconds}" for spell in own)
    return f"({terms}) ÷ {sum(spell.seconds for spell in own)}"
