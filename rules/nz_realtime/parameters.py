"""The values that a regulator can change, and the choice of plug-in."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from pydantic import Field

from rules.nz_realtime.market import FIRST_DAY
from rules.recent_days import NODES_FACTOR, PRICE_FACTOR, RECENT_DAYS, threshold
from workflow.rulebook import Dated, Day, Parameter, PluginName

_CODE = "Electricity Industry Participation Code 2010"

FINAL_HOUR = Parameter(
    "final_hour",
    "With no claim, prices are final at this hour on the first business day after the trading day",
    Annotated[int, Field(ge=0, le=23)],
    [Dated(FIRST_DAY, 14, f"{_CODE}, clause 13.182A, as the clearing manager describes it")],
)
MINUTES_AFTER_DECISION = Parameter(
    "minutes_after_decision",
    "Prices are final this long after a claim is rejected or no error is found",
    Annotated[int, Field(ge=0, le=10_080)],
    [Dated(FIRST_DAY, 60, f"{_CODE}, clause 13.182B, as the clearing manager describes it")],
)
WELLINGTON_ANNIVERSARY = Parameter(
    "wellington_anniversary",
    "Whether Wellington Anniversary Day is a non-business day",
    bool,
    [
        Dated(FIRST_DAY, False, "No declaration for 2023 is known", assumed=True),
        Dated(date(2024, 1, 1), True, "The Electricity Authority declared 22 January 2024 one"),
        Dated(
            date(2024, 3, 1),
            True,
            "The Authority proposed it for the Code, and amended 'business day' from this date",
            assumed=True,
        ),
    ],
)
NON_BUSINESS_DAYS: Parameter[list[date]] = Parameter(
    "non_business_days",
    "Other days declared not to be business days, besides weekends and national holidays",
    list[Day],
    [Dated(FIRST_DAY, [], "None declared")],
    is_cumulative=True,
)
INTERIM_PLUGIN = Parameter(
    "interim_plugin",
    "The plug-in that makes interim prices from dispatch prices",
    PluginName,
    [Dated(FIRST_DAY, "time-weighted-prices", f"{_CODE}, clause 13.134A")],
)
CASE_PLUGIN = Parameter(
    "case_plugin",
    "The plug-in that prices a dispatch case",
    PluginName,
    [Dated(FIRST_DAY, "spd-prices", "The system operator's formulation of SPD")],
)
FORECAST_STANDS_IN = Parameter(
    "forecast_stands_in",
    "Whether the latest forecast price covers the time before a period's first dispatch price",
    bool,
    [Dated(FIRST_DAY, True, "The Authority says so of reserve prices", assumed=True)],
)
FORECAST_MARGIN = Parameter(
    "forecast_margin",
    "How far, in $/MWh, a forecast price that explains a difference may lie outside its period's "
    "dispatch prices. The highest dispatch price takes its place if that is more",
    Annotated[Decimal, Field(ge=0)],
    [Dated(FIRST_DAY, Decimal(100), "A threshold of Priceclock's own", assumed=True)],
)
GAP_FACTOR = threshold(
    "usual_gap_factor",
    "Warn when a dispatch price stands this many times as long as the day's usual one",
    Annotated[Decimal, Field(gt=2)],
    Decimal("2.5"),
)

PARAMETERS: list[Parameter[Any]] = [
    FINAL_HOUR,
    MINUTES_AFTER_DECISION,
    WELLINGTON_ANNIVERSARY,
    NON_BUSINESS_DAYS,
    INTERIM_PLUGIN,
    CASE_PLUGIN,
    FORECAST_STANDS_IN,
    FORECAST_MARGIN,
    RECENT_DAYS,
    NODES_FACTOR,
    PRICE_FACTOR,
    GAP_FACTOR,
]
