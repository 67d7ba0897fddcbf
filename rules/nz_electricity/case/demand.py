"""Each node's demand in each period, from the demand and metering tables."""

from dataclasses import dataclass
from decimal import Decimal

from rules.nz_electricity.case.tables import Case, Row

HALF_HOURS_AN_HOUR = 2


@dataclass(frozen=True)
class PeriodDemand:
    mw: dict[str, str]
    """Each node has its MW as decimal text. A missing node takes its nearest period's figure."""
    estimated: list[str]
    """Nodes whose figure is an initial estimate."""
    missing: list[str]
    """Nodes that have demand in other periods and none in this one."""


def adjusted_demand_mw(metering: Row) -> Decimal:
    """Give the demand in MW that rule 3.3.2.1 makes of a half hour's metering.

    >>> adjusted_demand_mw({"point": "exit", "metered_mwh": "40", "generation_mwh": "2.5"})
    Decimal('85.0')
    """
    metered = Decimal(metering["metered_mwh"])
    generation = Decimal(metering.get("generation_mwh", "0"))
    mwh = {
        "exit": generation + metered,
        "injection": generation - metered,
        "intermittent": metered - generation,
    }[metering["point"]]
    return mwh * HALF_HOURS_AN_HOUR


def demand_by_period(case: Case, periods: range) -> dict[int, PeriodDemand]:
    """Demand in every period of the day. A gap takes the nearest earlier figure, else the next."""
    given = {period: _given(case, period) for period in periods}
    latest: dict[str, str] = {}
    for period in reversed(periods):
        latest.update(given[period][0])
    demand = {}
    for period in periods:
        mw, estimated = given[period]
        latest.update(mw)
        demand[period] = PeriodDemand(dict(latest), estimated, sorted(latest.keys() - mw.keys()))
    return demand


def _given(case: Case, period: int) -> tuple[dict[str, str], list[str]]:
    rows = {key: row for key, row in case.rows("demand", period).items() if "mw" in row}
    own_demand = case.tables.get("demand", {}).get(period, {})
    own_metering = case.tables.get("metering", {}).get(period, {})
    for key, row in case.rows("metering", period).items():
        # Metering wins, unless only the demand row is particular to this period.
        if "metered_mwh" in row and (key in own_metering or "mw" not in own_demand.get(key, {})):
            quality = {} if key in own_metering else own_demand.get(key, {})
            rows[key] = {**row, **quality, "mw": str(adjusted_demand_mw(row))}
    estimated = [key[0] for key, row in rows.items() if row.get("quality") == "initial_estimate"]
    return {key[0]: row["mw"] for key, row in rows.items()}, sorted(estimated)
