"""Warnings about input that can be used, but looks like a slip.

Each check runs before its event changes the state, so the state still holds the last figure.
"""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal

from rules.far_apart import are_far_apart
from rules.new_zealand import ZONE, local_day
from rules.nz_gas import evidence, parameters
from rules.nz_gas.inputs import FloorInputs, MarketInputs
from rules.nz_gas.pricing.settlement import Imbalance
from rules.nz_gas.pricing.trades import Trade
from rules.nz_gas.timeline.state import Contingency
from rules.nz_gas.workings.floor import FloorWorking
from rules.nz_gas.workings.market import MarketWorking
from workflow import tables
from workflow.errors import BadInput
from workflow.rulebook import Step
from workflow.wording import counted, local_time

_MARKET_FIGURES = {
    "gas_market_price": "The gas market price",
    "balancing_gas_price": "The price of balancing gas",
    "nzu_price": "The carbon unit price",
    "carbon_cost": "The cost of carbon",
}


def declaration(declared_at: datetime, step: Step) -> None:
    day = local_day(declared_at)
    try:
        expected, what = tables.day(step.subject), "the subject is"
    except BadInput:
        expected, what = local_day(step.at), "it was received on"
    if abs(day - expected).days > step.parameter(parameters.DATE_DAYS, day):
        step.warn("far_date", f"The declaration is dated {day}, but {what} {expected}.")


def termination(state: Contingency, terminated_at: datetime, step: Step) -> None:
    longest = step.parameter(parameters.DURATION_DAYS, local_day(state.start))
    if (lasted := terminated_at - state.start) > timedelta(days=longest):
        step.warn(
            "far_date",
            f"The termination on {local_time(terminated_at, ZONE)} is "
            f"{counted(lasted.days, 'day')} after the declaration on "
            f"{local_time(state.start, ZONE)}.",
        )


def extension(due: date, until: date, step: Step) -> None:
    if (days := (until - due).days) > step.parameter(parameters.EXTENSION_DAYS, local_day(step.at)):
        step.warn("far_date", f"The report is put off by {days:,} days, from {due} to {until}.")


def floor(state: Contingency, working: FloorWorking, step: Step) -> None:
    given = working.given
    for name, other in evidence.other_contingencies(step).items():
        if _share_their_figures(given, other.floor_inputs):
            step.warn("same_input", f"The floor's trades or prices are those given for {name}.")
    if given.trades:
        trades = step.read(given.trades, lambda rows: [Trade(**row) for row in rows])
        if sentence := stale_trades(
            trades, working.day, step.parameter(parameters.TRADE_DAYS, working.day)
        ):
            step.warn("far_date", sentence)
    last = evidence.floor_working(state, step)
    _against_precedent(
        state,
        step,
        "The floor",
        working.floor.price,
        "the last floor",
        last.floor.price if last else None,
    )


def stale_trades(trades: Sequence[Trade], day: date, most_days: int) -> str | None:
    """Say so if no trade is recent, as in an old file or one with days and months swapped."""
    days = [trade.day for trade in trades]
    if not days or any(0 <= (day - each).days <= most_days for each in days):
        return None
    return (
        f"The trades run from {min(days)} to {max(days)}, with none in the {most_days} days "
        f"up to {day}."
    )


def _share_their_figures(given: FloorInputs, other: FloorInputs | None) -> bool:
    if other is None:
        return False
    if given.trades:
        return given.trades == other.trades
    return given == other and bool(given.given("electricity_price", "vwap_ex_carbon"))


def recommendation(state: Contingency, working: MarketWorking, step: Step) -> None:
    if working.below_market:
        step.warn("below_market", working.below_market)
    _market_figures(state, working.given, step)
    last = evidence.market_working(state, step)
    price, last_price = working.recommendation.price, last.recommendation.price if last else None
    _against_precedent(state, step, "The recommended price", price, "the last one", last_price)


def _market_figures(state: Contingency, given: MarketInputs, step: Step) -> None:
    """Set each figure beside the one that it revises, or else the last contingency's."""
    ratio = step.parameter(parameters.FIGURE_RATIO, local_day(state.start))
    before = [
        (name, other.market)
        for name, other in [*evidence.other_contingencies(step).items(), (step.subject, state)]
        if other.market and other.start <= state.start
    ]
    for field, what in _MARKET_FIGURES.items():
        known = [(name, getattr(market, field)) for name, market in before if market.given(field)]
        if known and (figure := getattr(given, field)) is not None:
            name, last = known[-1]
            if are_far_apart(figure, last, ratio):
                step.warn(
                    "far_figure", f"{what} is ${figure:f}, and was last ${last:f}, for {name}."
                )


def experts_price(state: Contingency, what: str, price: Decimal, step: Step) -> None:
    if not state.proposals:
        working = evidence.market_working(state, step)
        recommended = working.recommendation.price if working else None
        _against_precedent(state, step, what, price, "the recommended price", recommended)
        return
    proposed = state.proposals[-1].price
    ratio = step.parameter(parameters.PROPOSAL_RATIO, local_day(state.start))
    if are_far_apart(price, proposed, ratio):
        step.warn(
            "far_from_proposal", f"{what} of ${price} a GJ is far from the ${proposed} proposed."
        )


def _against_precedent(
    state: Contingency,
    step: Step,
    what: str,
    price: Decimal | None,
    last_name: str,
    last: Decimal | None,
) -> None:
    """Set a price beside the last of its kind, or with none beside earlier contingencies'."""
    if price is None:
        return
    if last is None:
        earlier = evidence.earlier_prices(state, step).items()
        if not earlier:
            return
        day, last = min(earlier, key=lambda each: abs(each[1] - price))
        last_name = f"the nearest earlier price, that of {day}"
    if are_far_apart(price, last, step.parameter(parameters.FIGURE_RATIO, local_day(state.start))):
        step.warn("far_figure", f"{what} of ${price} a GJ is far from {last_name}, ${last}.")


def imbalances(state: Contingency, digest: str, lines: Sequence[Imbalance], step: Step) -> None:
    for name, other in evidence.other_contingencies(step).items():
        if other.imbalances == digest:
            step.warn("same_input", f"The imbalances are the same as those settled for {name}.")
    usual = step.parameter(parameters.IMBALANCE_GJ, local_day(state.start))
    if sentence := outsize_imbalance(lines, usual):
        step.warn("far_figure", sentence)


def outsize_imbalance(lines: Sequence[Imbalance], usual: int) -> str | None:
    largest = max(lines, key=lambda line: abs(line.gj))
    if abs(largest.gj) <= usual:
        return None
    return f"{largest.party} has an imbalance of {largest.gj:,f} GJ, and over {usual:,} is unusual."
