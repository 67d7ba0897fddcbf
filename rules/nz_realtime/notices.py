"""The fields of the clearing manager's notices."""

from decimal import Decimal
from typing import Literal

from pydantic import BaseModel

from rules.nz_realtime.events import Action, Ground, Outcome
from rules.nz_realtime.interim import Prices
from rules.nz_realtime.reserves import ReservePrices
from workflow.rulebook import Notice


class PriceNotice(Notice):
    table_fields = frozenset({"prices", "reserve_prices"})

    prices: Prices
    reserve_prices: ReservePrices
    uncovered_seconds: dict[int, int]
    """By period, the longest time at its start that has neither a dispatch nor a forecast price."""
    forecast_seconds: dict[int, int]
    """By period, the longest time at its start for which a forecast price stands in."""
    missing_nodes: dict[int, list[str]]


class StandingPeriod(BaseModel):
    """A period's prices as they stand. Reserve prices have names such as `NI FIR`."""

    status: Literal["Interim", "Final"]
    prices: dict[str, Decimal]


class FinalNotice(PriceNotice):
    """A claim splits a day among several notices, so each one also carries the rest of the day."""

    table_fields = PriceNotice.table_fields | {"rest_of_day"}

    rest_of_day: dict[int, StandingPeriod]
    priced_periods: list[int]
    """Every period of the day that has prices so far."""


class ClaimNotice(Notice):
    claim: int
    by: str
    ground: Ground | None
    outcome: Outcome | None


class DirectionNotice(Notice):
    action: Action
    authority: str
