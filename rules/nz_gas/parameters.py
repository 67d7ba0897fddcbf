"""The values that a regulator can change."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, TypeVar

from pydantic import Field

from rules.new_zealand import EARLIEST_DAY
from rules.nz_gas.pricing.netback import Costs
from rules.nz_gas.quantities import (
    Bands,
    ContingencyPrice,
    EmissionFactor,
    Figure,
    Obligation,
    Share,
)
from workflow.rulebook import Dated, Day, Parameter, PluginName

T = TypeVar("T")

_Days = Annotated[int, Field(ge=1, le=366)]
_Ratio = Annotated[Figure, Field(gt=1)]
_ACT = "Climate Change Response Act 2002"
_DETERMINATION = "Denne, determination of 12 July 2017"
_REPORT = "NZIER, Signalling scarcity, August 2021"
_INDUSTRY_BODY = "as the Gas Industry Company describes it"

SURRENDER_OBLIGATION: Parameter[str] = Parameter(
    "surrender_obligation",
    "Carbon units to be surrendered for each tonne emitted",
    Obligation,
    [
        Dated(date(2010, 7, 1), "1/2", f"{_ACT}, s 63A and s 222A"),
        Dated(date(2017, 1, 1), "2/3", f"{_ACT}, s 63A and s 222A"),
        Dated(date(2018, 1, 1), "5/6", f"{_ACT}, s 63A and s 222A"),
        Dated(date(2019, 1, 1), "1", f"{_ACT}, s 63A and s 222A"),
    ],
)
EMISSION_FACTOR = Parameter(
    "emission_factor",
    "Tonnes of carbon dioxide from a GJ of gas",
    EmissionFactor,
    [
        Dated(EARLIEST_DAY, Decimal("0.05389"), "The 2017 factor, for earlier days", assumed=True),
        Dated(date(2017, 1, 1), Decimal("0.05389"), f"{_DETERMINATION}, Table 3"),
        Dated(date(2018, 1, 1), Decimal("0.05402"), f"{_REPORT}, footnote 57"),
        Dated(
            date(2022, 1, 1), Decimal("0.05402"), "The 2018 factor, for later days", assumed=True
        ),
    ],
)
CARBON_PRICE_DAYS = Parameter(
    "carbon_price_days",
    "A day with no carbon price takes the latest from at most this many days before",
    _Days,
    [
        Dated(
            EARLIEST_DAY, 45, "Long enough to span the summer break in quoted prices", assumed=True
        )
    ],
)
BALANCING_UPLIFT = Parameter(
    "balancing_uplift",
    "The marginal buy price is the gas market price plus this share of it",
    Share,
    [
        Dated(EARLIEST_DAY, Decimal("0.03"), f"{_DETERMINATION}, footnote 7, which gives no start"),
        Dated(date(2017, 5, 23), Decimal("0.10"), f"{_DETERMINATION}, footnote 7"),
    ],
)
LIMB_A = Parameter(
    "limb_a",
    "Whether regulation 71(3)(a) stands; the industry body proposed in 2020 to drop it",
    bool,
    [Dated(EARLIEST_DAY, True, f"Regulation 71(3), as quoted in {_REPORT}")],
)
LIMB_A_BANDS: Parameter[list[list[str]]] = Parameter(
    "limb_a_bands",
    "The sets of curtailed bands that select regulation 71(3)(a)",
    list[Bands],
    [
        Dated(
            EARLIEST_DAY,
            [["0", "1a"], ["0", "1a", "1b"], ["0", "1"], ["0", "1", "2"]],
            "Regulation 71(3)(a), in its older and its later text",
        )
    ],
)
FLOOR_PRICE = Parameter(
    "floor_price",
    "Whether a floor is set at declaration, and a lower determination refused",
    bool,
    [Dated(EARLIEST_DAY, False, f"Only a recommendation: {_REPORT}, section 8.2")],
)
UNIT_5 = Parameter(
    "huntly_unit_5",
    "The floor's plant: heat rate in GJ/MWh, variable cost in $/MWh, transmission in $/GJ",
    Costs,
    [
        Dated(
            EARLIEST_DAY,
            Costs(
                heat_rate=Decimal("7.4"),
                variable_cost=Decimal("5.20"),
                transmission=Decimal("0.50"),
            ),
            f"{_REPORT}, Table 8; Table 10 applies it to earlier days",
        )
    ],
)
FLOOR_PREMIUM: Parameter[Decimal] = Parameter(
    "floor_premium",
    "For comparison only: a floor at this share above the 7-day VWAP",
    Annotated[Figure, Field(ge=0, le=10)],
)
INCIDENT_REPORT_DAYS = Parameter(
    "incident_report_days",
    "Business days from termination to the incident report",
    _Days,
    [Dated(EARLIEST_DAY, 5, f"Regulation 64, {_INDUSTRY_BODY}")],
)
PERFORMANCE_REPORT_DAYS = Parameter(
    "performance_report_days",
    "Business days from termination to the performance report",
    _Days,
    [Dated(EARLIEST_DAY, 30, f"Regulation 65, {_INDUSTRY_BODY}")],
)
APPOINTMENT_DAYS: Parameter[int] = Parameter(
    "appointment_days", "A target: business days from termination to the appointment", _Days
)
PROPOSAL_DAYS: Parameter[int] = Parameter(
    "proposal_days", "A target: business days from the appointment to the proposed price", _Days
)
SUBMISSION_DAYS: Parameter[int] = Parameter(
    "submission_days", "A target: business days for submissions on a proposed price", _Days
)
DETERMINATION_DAYS: Parameter[int] = Parameter(
    "determination_days", "A target: business days from the proposed to the final price", _Days
)
NON_BUSINESS_DAYS: Parameter[list[date]] = Parameter(
    "non_business_days",
    "Days declared not to be business days, besides weekends and national holidays",
    list[Day],
    [Dated(EARLIEST_DAY, [], "The sources do not define a business day", assumed=True)],
    is_cumulative=True,
)
EARLIER_PRICES: Parameter[dict[date, Decimal]] = Parameter(
    "earlier_prices",
    "Prices determined outside this store, in $/GJ, by the day of the contingency",
    dict[Day, ContingencyPrice],
    [
        Dated(
            EARLIEST_DAY,
            {
                date(2010, 7, 13): Decimal("15.00"),
                date(2012, 3, 3): Decimal("11.10"),
                date(2016, 5, 24): Decimal("6.66"),
                date(2017, 5, 23): Decimal("10.62"),
            },
            f"{_DETERMINATION}, paragraphs 5 and 17 to 24",
        )
    ],
)


def _threshold(name: str, when: str, annotation: Any, value: T, why: str) -> Parameter[T]:
    return Parameter(name, f"Warn when {when}", annotation, [Dated(EARLIEST_DAY, value, why, True)])


PROPOSAL_RATIO = _threshold(
    "usual_proposal_factor",
    "a price is more than this factor above or below the last proposal",
    _Ratio,
    Decimal("1.5"),
    "Leaves room for submissions to move a price",
)
FIGURE_RATIO = _threshold(
    "usual_figure_factor",
    "any other price is more than this factor above or below the last of its kind",
    _Ratio,
    Decimal(3),
    "The prices of 2010 to 2017 are within a factor of 2.3",
)
DATE_DAYS = _threshold(
    "usual_declaration_days",
    "a declaration is more than this many days from its subject's date, or else its receipt",
    _Days,
    1,
    "A contingency may be named for the evening before",
)
DURATION_DAYS = _threshold(
    "usual_duration_days",
    "a contingency lasts more than this many days",
    _Days,
    7,
    "Those of 2010 to 2017 lasted under 12 hours",
)
TRADE_DAYS = _threshold(
    "usual_trade_days",
    "a file of trades has none in this many days up to the declaration",
    _Days,
    45,
    "The floor looks back a month and a week at most",
)
EXTENSION_DAYS = _threshold(
    "usual_extension_days",
    "the performance report is put off by more than this many days",
    _Days,
    180,
    "Catches a mistyped year",
)
IMBALANCE_GJ = _threshold(
    "usual_imbalance_gj",
    "one imbalance is more than this many GJ",
    Annotated[int, Field(ge=1)],
    100_000,
    "About ten times the largest of May 2017",
)


def _plugin(job: str, what: str) -> Parameter[str]:
    built_in = Dated(EARLIEST_DAY, f"gas-{job.replace('_', '-')}", "Built in")
    return Parameter(f"{job}_plugin", f"The plug-in that works out {what}", PluginName, [built_in])


CARBON_PLUGIN = _plugin("carbon", "the cost of carbon")
NETBACK_PLUGIN = _plugin("netback", "netbacks by period")
HIGHEST_VALUE_PLUGIN = _plugin("highest_value", "the recommended price with no curtailment")
SAME_ALLOCATION_PLUGIN = _plugin("same_allocation", "the recommended price with curtailment")
LOST_SUPPLY_PLUGIN = _plugin("lost_supply", "the cost of lost supply")
FLOOR_PLUGIN = _plugin("floor", "the floor")
OTHER_FLOORS_PLUGIN = _plugin("other_floors", "other floors, for comparison")
SETTLEMENT_PLUGIN = _plugin("settlement", "invoices and credit notes")

PARAMETERS: list[Parameter[Any]] = [
    SURRENDER_OBLIGATION,
    EMISSION_FACTOR,
    CARBON_PRICE_DAYS,
    BALANCING_UPLIFT,
    LIMB_A,
    LIMB_A_BANDS,
    FLOOR_PRICE,
    UNIT_5,
    FLOOR_PREMIUM,
    INCIDENT_REPORT_DAYS,
    PERFORMANCE_REPORT_DAYS,
    APPOINTMENT_DAYS,
    PROPOSAL_DAYS,
    SUBMISSION_DAYS,
    DETERMINATION_DAYS,
    NON_BUSINESS_DAYS,
    EARLIER_PRICES,
    PROPOSAL_RATIO,
    FIGURE_RATIO,
    DATE_DAYS,
    DURATION_DAYS,
    TRADE_DAYS,
    EXTENSION_DAYS,
    IMBALANCE_GJ,
    CARBON_PLUGIN,
    NETBACK_PLUGIN,
    HIGHEST_VALUE_PLUGIN,
    SAME_ALLOCATION_PLUGIN,
    LOST_SUPPLY_PLUGIN,
    FLOOR_PLUGIN,
    OTHER_FLOORS_PLUGIN,
    SETTLEMENT_PLUGIN,
]
