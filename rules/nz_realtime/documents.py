"""The files that go with a notice of prices, in the Electricity Authority's layouts."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from rules.market_files import final_prices_csv, reserve_prices_csv
from rules.market_files.prices import PRICES_HEADER, RESERVE_PRICES_HEADER, csv_text
from rules.nz_realtime.notices import StandingPeriod
from rules.nz_realtime.reserves import CLASSES, ISLANDS, RESERVES, reserve_name
from workflow.rulebook import PublishedNotice
from workflow.tables import safe_cell


def files_of(notice: PublishedNotice) -> dict[str, str]:
    if "prices" not in notice.tables:
        return {}
    day, stem = date.fromisoformat(notice.subject), f"{notice.subject}-{notice.id}"
    kind = notice.kind.removesuffix("_prices").replace("_", "-")
    files = {}
    if prices := _by_period(notice, "prices"):
        files[f"{stem}-{kind}-prices.csv"] = final_prices_csv(day, prices)
    if reserve_prices := _by_period(notice, "reserve_prices"):
        files[f"{stem}-{kind}-reserve-prices.csv"] = reserve_prices_csv(day, reserve_prices)
    whole = _whole_day(notice)
    # What is left of a notice after a correction no longer holds the whole day.
    if sorted(whole) == notice.details.get("priced_periods"):
        for name, text in (
            ("day", day_csv(day, whole)),
            ("day-reserve", day_reserve_csv(day, whole)),
        ):
            if text:
                files[f"{stem}-{name}-prices.csv"] = text
    return files


def day_csv(day: date, periods: Mapping[int, StandingPeriod]) -> str:
    """Give a day's energy prices as they stand, or nothing if it has none."""
    rows = [
        (day, number, safe_cell(node), price, period.status)
        for number, period in sorted(periods.items())
        for node, price in sorted(period.prices.items())
        if node not in RESERVES
    ]
    return csv_text([*PRICES_HEADER, "PriceStatus"], rows) if rows else ""


def day_reserve_csv(day: date, periods: Mapping[int, StandingPeriod]) -> str:
    """Give a day's reserve prices as they stand, or nothing if it has none."""
    rows = [
        (day, number, island, *prices, period.status)
        for number, period in sorted(periods.items())
        for island in ISLANDS
        if (prices := [period.prices.get(reserve_name(island, each)) for each in CLASSES])
        != [None] * len(CLASSES)
    ]
    return csv_text([*RESERVE_PRICES_HEADER, "PriceStatus"], rows) if rows else ""


def _whole_day(notice: PublishedNotice) -> dict[int, StandingPeriod]:
    own = {number: dict(prices) for number, prices in _by_period(notice, "prices").items()}
    for number, islands in _by_period(notice, "reserve_prices").items():
        for island, prices in islands.items():
            named = {reserve_name(island, each): price for each, price in prices.items()}
            own.setdefault(number, {}).update(named)
    rest = _by_period(notice, "rest_of_day")
    periods = {number: {"status": "Final", "prices": prices} for number, prices in own.items()}
    return {number: StandingPeriod(**each) for number, each in (rest | periods).items()}


def _by_period(notice: PublishedNotice, table: str) -> dict[int, Any]:
    return {int(period): own for period, own in notice.tables.get(table, {}).items()}
