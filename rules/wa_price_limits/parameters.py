"""The values that a regulator can change, and the choice of plug-ins."""

from datetime import date, time
from decimal import Decimal
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from rules.wa_price_limits.market import FIRST_DAY
from workflow.rulebook import Dated, Parameter, PluginName

_DECISION = "Economic Regulation Authority, 2016 Energy Price Limits Decision"
_EARLIER = "The 2016 value, applied to earlier reviews"
_REVIEW_2016 = date(2016, 1, 1)


def _local(clock_time: time) -> time:
    if clock_time.tzinfo:
        raise ValueError("write a Perth time, as 08:00")
    return clock_time


CONSULTATION_WEEKS = Parameter(
    "consultation_weeks",
    "Submissions close this many weeks after the draft report is published",
    Annotated[int, Field(ge=1, le=52)],
    [
        Dated(FIRST_DAY, 6, _EARLIER, assumed=True),
        Dated(_REVIEW_2016, 6, f"Clause 6.20.9; {_DECISION}, paragraph 9"),
    ],
)
RISK_PERCENTILE = Parameter(
    "risk_percentile",
    "A simulated risk margin is this percentile of the cost, less its mean",
    Annotated[int, Field(ge=50, le=99)],
    [
        Dated(FIRST_DAY, 80, _EARLIER, assumed=True),
        Dated(_REVIEW_2016, 80, f"{_DECISION}, paragraph 53"),
    ],
)
MINIMUM_PRICE = Parameter(
    "minimum_stem_price",
    "The Minimum STEM Price, in $/MWh",
    Annotated[Decimal, Field(ge=-1_000_000, le=0, decimal_places=2)],
    [Dated(FIRST_DAY, Decimal(-1000), "The 2016 decision names it without a value", assumed=True)],
)
RESET_TIME = Parameter(
    "reset_time",
    "The time of day at which a month, and so its Alternative Maximum STEM Price, begins",
    Annotated[time, AfterValidator(_local)],
    [Dated(FIRST_DAY, time(8), "The 2016 decision gives no time", assumed=True)],
)
LIMIT_PLUGIN = Parameter(
    "limit_plugin",
    "The plug-in that gives one unit's limit",
    PluginName,
    [Dated(FIRST_DAY, "wa-price-limit", "Clause 6.20.7(b)")],
)
RISK_MARGIN_PLUGIN = Parameter(
    "risk_margin_plugin",
    "The plug-in that simulates a risk margin",
    PluginName,
    [Dated(FIRST_DAY, "wa-risk-margin", f"{_DECISION}, paragraphs 44 and 53")],
)
ALTERNATIVE_PLUGIN = Parameter(
    "alternative_plugin",
    "The plug-in that gives a month's Alternative Maximum STEM Price",
    PluginName,
    [Dated(FIRST_DAY, "wa-alternative-maximum", f"Clause 6.20.3(b); {_DECISION}, paragraph 19")],
)

PARAMETERS: list[Parameter[Any]] = [
    CONSULTATION_WEEKS,
    RISK_PERCENTILE,
    MINIMUM_PRICE,
    RESET_TIME,
    LIMIT_PLUGIN,
    RISK_MARGIN_PLUGIN,
    ALTERNATIVE_PLUGIN,
]
