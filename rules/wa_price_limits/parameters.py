"""The values that a regulator can change, and the choice of plug-ins."""

from datetime import date, time
from decimal import Decimal
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, Field

from rules.wa_price_limits.market import FIRST_DAY
from rules.wa_price_limits.pricing.quantities import Fraction
from workflow.rulebook import Dated, Day, Parameter, PluginName

T = TypeVar("T")

_Ratio = Annotated[Decimal, Field(gt=1)]
_Days = Annotated[int, Field(ge=1)]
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
FURTHER_WEEKS = Parameter(
    "further_consultation_weeks",
    "Submissions reopen for this many weeks on a revised draft that gives no closing day",
    Annotated[int, Field(ge=1, le=52)],
    [Dated(FIRST_DAY, 2, "The 2019 final report came 22 days after its second draft", True)],
)
LIMITS_END: Parameter[date] = Parameter(
    "limits_end",
    "The day on which these limits ended, at the reset time",
    Day,
    [Dated(FIRST_DAY, date(2023, 10, 1), "The reformed market's first day", assumed=True)],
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
RISK_MARGIN: Parameter[Decimal] = Parameter(
    "risk_margin",
    "For backtests: a fraction that takes the place of every risk margin in a report",
    Fraction,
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


def _threshold(name: str, when: str, annotation: Any, value: T, why: str) -> Parameter[T]:
    return Parameter(name, f"Warn when {when}", annotation, [Dated(FIRST_DAY, value, why, True)])


FIGURE_RATIO = _threshold(
    "usual_figure_factor",
    "a limit, a coefficient or a distillate price is more than this factor from the last",
    _Ratio,
    Decimal("1.5"),
    "Distillate fell by a factor of 1.34 from 2015 to 2016",
)
LOSS_FACTOR_RATIO = _threshold(
    "usual_losses_factor",
    "the report's loss factor is more than this factor from the last",
    _Ratio,
    Decimal("1.1"),
    "Pinjar's moved by 0.2% from 2015 to 2016",
)
YEAR_DAYS = _threshold(
    "usual_year_days",
    "a report or an effective time is more than this many days from the start of its year",
    _Days,
    183,
    "Beyond half a year, another year's start is nearer",
)
AHEAD_DAYS = _threshold(
    "usual_lead_days",
    "a distillate price's month, or the close of submissions, is more than this many days away",
    _Days,
    62,
    "Prices are monthly, and a consultation lasts six weeks",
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
    FURTHER_WEEKS,
    LIMITS_END,
    RISK_PERCENTILE,
    RISK_MARGIN,
    MINIMUM_PRICE,
    RESET_TIME,
    FIGURE_RATIO,
    LOSS_FACTOR_RATIO,
    YEAR_DAYS,
    AHEAD_DAYS,
    LIMIT_PLUGIN,
    RISK_MARGIN_PLUGIN,
    ALTERNATIVE_PLUGIN,
]
