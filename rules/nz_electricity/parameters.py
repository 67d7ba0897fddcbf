"""The values that a regulator can change."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from rules.new_zealand import EARLIEST_DAY
from rules.nz_electricity.market import NODAL_PLUGIN
from rules.nz_electricity.pricing.contract import Penalties
from rules.recent_days import THRESHOLDS, threshold
from workflow.rulebook import Amount, Dated, Day, Parameter, PluginName
from workflow.tables import code

_Factor = Annotated[Decimal, Field(gt=0, le=1000)]
_PENALTIES = Penalties(
    bus=Decimal(500_000),
    branch=Decimal(600_000),
    flow_constraint=Decimal(650_000),
    other_constraint=Decimal(700_000),
    ramp=Decimal(850_000),
    reserve_ce=Decimal(100_000),
    reserve_ece=Decimal(800_000),
)
_PAPER = "Electricity Commission, High Spring Washer Pricing, 19 May 2006"
_METERING_SOURCE = "The 2006 rules give none. The Authority says that the 2013 Code did"


def _grid_points(written: object) -> object:
    """The command line gives the list as one text, with commas."""
    names = written.split(",") if isinstance(written, str) else written
    if not isinstance(names, list):
        return written
    return sorted({code(str(name).strip()) for name in names if str(name).strip()})


TRIGGER_RATIO = Parameter(
    "trigger_ratio",
    "A spring washer's price is at least this many times the highest cleared offer (rule 2A)",
    _Factor,
    [
        Dated(EARLIEST_DAY, Decimal(5), "The 2006 ratio, applied to earlier days", assumed=True),
        Dated(date(2006, 5, 19), Decimal(5), f"{_PAPER}, paragraph 106 (as proposed)"),
    ],
    consultation_rule="2A.2",
    publication_rule="2A.1.1",
    published_to=("grid_owner", "system_operator", "generator", "purchaser"),
)
METERING_POINTS: Parameter[list[str]] = Parameter(
    "metering_points",
    "The grid points whose estimates can make a metering situation. If none is listed, all can",
    Annotated[list[str], BeforeValidator(_grid_points)],
    [Dated(EARLIEST_DAY, [], _METERING_SOURCE, assumed=True)],
)
METERING_THRESHOLD = Parameter(
    "metering_threshold_mw",
    "A period has a metering situation if its estimated or missing demand totals this many MW",
    Annotated[Amount, Field(ge=0)],
    [Dated(EARLIEST_DAY, Decimal(0), _METERING_SOURCE, assumed=True)],
)
NON_BUSINESS_DAYS: Parameter[list[date]] = Parameter(
    "non_business_days",
    "Days declared not to be business days, besides weekends and national holidays",
    list[Day],
    [Dated(EARLIEST_DAY, [], "None declared")],
    is_cumulative=True,
)
STACK_DEADLINES = Parameter(
    "stack_deadlines",
    "Two hours more for each further trading day that shares a deadline (notes to schedule G3)",
    bool,
    [Dated(EARLIEST_DAY, False, "Rule 1.2 puts the rules above the diagram in schedule G3")],
)
LOSS_ADJUSTMENT = Parameter(
    "loss_adjustment",
    "Loss-adjusted demand is total demand times this (rule 3.23.2.1)",
    _Factor,
    [Dated(EARLIEST_DAY, Decimal("1.05"), "The rules do not define it", assumed=True)],
)
EXIT_POINT_FACTOR = Parameter(
    "exit_point_factor",
    "In the fallback, an exit point's price is this many times the injection price",
    _Factor,
    [Dated(EARLIEST_DAY, Decimal("1.05"), "Rule 3.23.2.2")],
)
PENALTIES = Parameter(
    "penalties",
    "$ a MW for each way in which the pricing model may break a limit",
    Penalties,
    [
        Dated(EARLIEST_DAY, _PENALTIES, "The 2010 values, applied to earlier days", assumed=True),
        Dated(date(2010, 6, 24), _PENALTIES, "SPD's constraint violation penalties"),
    ],
)
PRICING_PLUGIN = Parameter(
    "pricing_plugin",
    "The plug-in that works out nodal prices",
    PluginName,
    [Dated(EARLIEST_DAY, NODAL_PLUGIN, "Built in")],
)
FALLBACK_PLUGIN = Parameter(
    "fallback_plugin",
    "The plug-in that works out the fallback's prices (rule 3.23.2)",
    PluginName,
    [Dated(EARLIEST_DAY, "offer-stack", "Built in")],
)
# A slipped decimal point moves a figure tenfold.
REVISION_FACTOR = threshold(
    "usual_revision_factor",
    "Warn when a node's revised demand is this many times above or below its demand in the input",
    Annotated[Decimal, Field(gt=1)],
    Decimal(5),
)

PARAMETERS: list[Parameter[Any]] = [
    TRIGGER_RATIO,
    METERING_POINTS,
    METERING_THRESHOLD,
    NON_BUSINESS_DAYS,
    STACK_DEADLINES,
    LOSS_ADJUSTMENT,
    EXIT_POINT_FACTOR,
    PENALTIES,
    PRICING_PLUGIN,
    FALLBACK_PLUGIN,
    *THRESHOLDS,
    REVISION_FACTOR,
]
