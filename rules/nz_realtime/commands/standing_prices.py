"""`priceclock realtime day-prices`."""

from pathlib import Path
from typing import Annotated

import typer

from rules.nz_realtime.commands.options import DayArgument
from rules.nz_realtime.commands.writing import write_file
from rules.nz_realtime.documents import day_csv, day_reserve_csv
from rules.nz_realtime.market import RULEBOOK_NAME, trading_day
from rules.nz_realtime.notices import StandingPeriod
from rules.nz_realtime.reserves import separate_reserves
from rules.nz_realtime.rulebook import RULEBOOK
from rules.nz_realtime.timeline.state import DayState
from workflow.console.kit import DEFAULT_DB, Db, Json, look_at, print_json, say
from workflow.errors import BadInput
from workflow.rulebook import Step
from workflow.wording import periods_phrase


def day_prices(
    day: DayArgument,
    out: Annotated[
        Path | None, typer.Option(help="Write the CSV here, and not to the screen.")
    ] = None,
    reserves: Annotated[bool, typer.Option("--reserves", help="Give reserve prices.")] = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Give a day's prices as they stand, in one CSV file."""
    traded = trading_day(day).date
    periods = look_at(RULEBOOK_NAME, str(traded), _standing, db=db)
    text = (day_reserve_csv if reserves else day_csv)(traded, periods)
    if not text:
        raise BadInput(f"{traded} has no {'reserve' if reserves else 'energy'} prices yet")
    if out:
        write_file(out, text)
    if as_json:
        prices, reserve_prices = separate_reserves({n: own.prices for n, own in periods.items()})
        statuses = {number: own.status.lower() for number, own in periods.items()}
        print_json({"prices": prices, "reserve_prices": reserve_prices, "status": statuses})
    else:
        say(f"Wrote {out}, with {periods_phrase(periods)}." if out else text.rstrip("\n"))


def _standing(state: DayState, step: Step) -> dict[int, StandingPeriod]:
    day = RULEBOOK.timeline(state, step)
    return day.standing_periods(day.priced_periods())
