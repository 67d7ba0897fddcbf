"""Setting a trading day's input beside that of the days around it, to catch a wrong file."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BaseModel, Field

from rules.new_zealand import EARLIEST_DAY
from workflow.money import round_half_up
from workflow.rulebook import Dated, Parameter, Step


def threshold(name: str, description: str, annotation: Any, value: Any) -> Parameter[Any]:
    source = "Set wide enough that a usual day gives no warning"
    return Parameter(
        name, description, annotation, [Dated(EARLIEST_DAY, value, source, assumed=True)]
    )


_Factor = Annotated[Decimal, Field(gt=1)]

RECENT_DAYS = threshold(
    "recent_days",
    "Input is compared with that of this many days before and after it",
    Annotated[int, Field(ge=0, le=366)],
    7,
)
NODES_FACTOR = threshold(
    "usual_nodes_factor",
    "Warn when the number of nodes is this many times above or below recent days'",
    _Factor,
    Decimal("1.2"),
)
DEMAND_FACTOR = threshold(
    "usual_demand_factor",
    "Warn when total demand is this many times above or below recent days'",
    _Factor,
    Decimal("1.4"),
)
PRICE_FACTOR = threshold(
    "usual_price_factor",
    "Warn when the mean or the highest price is this many times above or below recent days'",
    _Factor,
    Decimal(8),
)
THRESHOLDS = [RECENT_DAYS, NODES_FACTOR, DEMAND_FACTOR, PRICE_FACTOR]

# Near zero, any change in price is a large multiple.
SMALLEST_PRICE = Decimal(5)


class DayFigures(BaseModel):
    """What is compared. A figure that is None is not."""

    digest: str | None = None
    nodes: int | None = None
    demand_mw: Decimal | None = None
    """The mean over the day, so that a day of 46 or 50 periods is not unusual."""
    mean_price: Decimal | None = None
    highest_price: Decimal | None = None

    def with_prices(self, prices: Collection[Decimal]) -> "DayFigures":
        if not prices:
            return self
        mean = round_half_up(sum(prices, Decimal(0)) / len(prices))
        return self.model_copy(update={"mean_price": mean, "highest_price": max(prices)})


class _HasFigures(BaseModel):
    figures: DayFigures | None = None


def recent_figures(step: Step) -> dict[str, DayFigures]:
    """The `figures` in the states of the days around the step's own."""
    day = date.fromisoformat(step.subject)
    reach = timedelta(days=step.parameter(RECENT_DAYS, day))
    states = step.other_states(_HasFigures, str(day - reach), str(day + reach)) if reach else {}
    return {name: state.figures for name, state in states.items() if state.figures}


def warn_if_unusual(own: DayFigures, recent: Mapping[str, DayFigures], step: Step) -> None:
    for check, text in _oddities(own, recent, step):
        step.warn(check, text)


def _oddities(
    own: DayFigures, recent: Mapping[str, DayFigures], step: Step
) -> Iterator[tuple[str, str]]:
    if twins := [day for day, each in recent.items() if own.digest and each.digest == own.digest]:
        yield "same_input", f"The input for {step.subject} is identical to that for {max(twins)}."
    said = set()
    for check, field, what, form, parameter in (
        ("unusual_nodes", "nodes", "The number of nodes", "{:,}", NODES_FACTOR),
        ("unusual_demand", "demand_mw", "Mean total demand", "{:,.0f} MW", DEMAND_FACTOR),
        ("unusual_prices", "mean_price", "The mean price", "${:,.2f}", PRICE_FACTOR),
        ("unusual_prices", "highest_price", "The highest price", "${:,.2f}", PRICE_FACTOR),
    ):
        figure = getattr(own, field)
        others = [it for each in recent.values() if (it := getattr(each, field)) is not None]
        if figure is None or not others or check in said:
            continue
        factor = step.parameter(parameter, date.fromisoformat(step.subject))
        floor = SMALLEST_PRICE if parameter is PRICE_FACTOR else 0
        low, high, level = (max(each, floor) for each in (min(others), max(others), figure))
        if not low / factor <= level <= high * factor:
            usual = " to ".join(dict.fromkeys(map(form.format, (min(others), max(others)))))
            said.add(check)
            yield (
                check,
                f"{what} on {step.subject} is {form.format(figure)}, "
                f"against {usual} on recent days.",
            )
