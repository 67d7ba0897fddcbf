"""The pricing manager's notices, and their wording."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from workflow.rulebook import Notice
from workflow.wording import listed, periods_phrase

Situation = Literal["infeasibility", "metering", "scada", "spring_washer"]
Prices = dict[int, dict[str, Decimal]]
ReservePrices = dict[int, dict[str, dict[str, Decimal]]]

SITUATION_NAMES: Mapping[str, str] = {
    "infeasibility": "an infeasibility situation",
    "metering": "a metering situation",
    "scada": "a SCADA situation",
    "spring_washer": "a high spring washer price situation",
}
_MARKET = ("generator", "purchaser")
_OPERATORS = ("grid_owner", "system_operator")

_WHY_FINAL = {
    "3.4": "No provisional price situation was notified.",
    "3.14": "Revised data, given with notice in time, left no situation.",
    "3.18.1A": "The spring washer was not relaxed, so prices stand as if it did not exist.",
    "3.18.2": "No situation is left on the latest data.",
    "3.21.1": "No situation is left on the further revised data.",
    "3.21.1A.2": "The spring washer was not relaxed, so prices stand as if it did not exist.",
    "3.21C.1": "They are calculated on the data as revised by day 3.",
    "3.21C.2": "No usable revised data came by day 3, so the prices on the day 2 data stand.",
    "3.22": "These periods are free of the situations that continue in others.",
    "3.23.2": "They are set from the offer stack, since the pricing model could not be used.",
}


class SituationNotice(Notice):
    situations: dict[int, list[Situation]]
    constraints: dict[int, list[str]]
    """Each transmission security constraint that bound in a spring washer period."""
    causes: dict[int, list[str]]


class PriceNotice(Notice):
    table_fields = frozenset({"prices", "reserve_prices"})

    prices: Prices
    reserve_prices: ReservePrices
    penalty_periods: list[int] = []
    """Provisional prices only: periods whose prices hold a penalty."""
    missing_reserve_days: list[date] = []
    """Days whose final reserve prices are needed before these periods' can be published."""


def situations_phrase(situations: Mapping[int, Sequence[str]]) -> str:
    """
    >>> situations_phrase({36: ["scada"], 37: ["metering", "scada"]})
    'a metering situation in period 37 and a SCADA situation in periods 36-37'
    """
    return listed(
        f"{name} in {periods_phrase(periods)}"
        for kind, name in SITUATION_NAMES.items()
        if (periods := [period for period, own in situations.items() if kind in own])
    )


def situation_notice(
    kind: Literal["situation", "board_report", "cannot_calculate"],
    rule: str,
    due: datetime,
    day: date,
    situations: dict[int, list[Situation]],
    constraints: dict[int, list[str]],
    causes: dict[int, list[str]],
) -> SituationNotice:
    found = situations_phrase(situations)
    title, to, text = {
        "situation": (
            "Notice of a provisional price situation",
            _OPERATORS + _MARKET,
            f"Trading day {day} has {found}.",
        ),
        "board_report": (
            "Daily report to the Board",
            ("board",),
            f"Provisional prices were published for trading day {day}, because of {found}.",
        ),
        "cannot_calculate": (
            "Notice that final prices cannot be calculated",
            _OPERATORS + _MARKET,
            f"Trading day {day} still has {found}, so final prices and final reserve prices "
            "cannot be calculated there. The fallback of rule 3.23 applies.",
        ),
    }[kind]
    bound = (
        f" In period {period}, {listed(names)} bound." for period, names in constraints.items()
    )
    return SituationNotice(
        kind=kind,
        rule=rule,
        title=title,
        text=text + "".join(bound),
        to=to,
        due=due,
        periods=tuple(situations),
        situations=situations,
        constraints=constraints,
        causes=causes,
    )


def provisional_prices(
    rule: str,
    due: datetime,
    day: date,
    prices: Prices,
    reserve_prices: ReservePrices,
    penalty_periods: list[int],
) -> PriceNotice:
    text = f"These are the provisional prices for {_covering(prices, day)}. Final prices follow."
    if penalty_periods:
        text += f" Those of {periods_phrase(penalty_periods)} hold a penalty, not a market price."
    return PriceNotice(
        kind="provisional_prices",
        rule=rule,
        title="Notice of provisional prices",
        text=text,
        to=_OPERATORS + _MARKET,
        due=due,
        periods=tuple(prices),
        price_status="provisional",
        prices=prices,
        reserve_prices=reserve_prices,
        penalty_periods=penalty_periods,
    )


def final_prices(
    rule: str,
    due: datetime,
    day: date,
    prices: Prices,
    reserve_prices: ReservePrices,
    missing_reserve_days: Sequence[date] = (),
) -> PriceNotice:
    text = f"These are the final prices for {_covering(prices, day)}. {_WHY_FINAL[rule]}"
    if rule == "3.23.2" and reserve_prices:
        text += " Reserve prices are the mean of the four weeks before (rule 3.23.3)."
    if missing_reserve_days:
        text += (
            " Final reserve prices are still owed: rule 3.23.3 needs those of "
            f"{listed(map(str, missing_reserve_days))}."
        )
    return PriceNotice(
        kind="final_prices",
        rule=rule,
        title="Notice of final prices",
        text=text,
        to=("clearing_manager", *_MARKET),
        due=due,
        periods=tuple(prices),
        price_status="final",
        prices=prices,
        reserve_prices=reserve_prices,
        missing_reserve_days=list(missing_reserve_days),
    )


def final_reserve_prices(due: datetime, day: date, reserve_prices: ReservePrices) -> PriceNotice:
    return PriceNotice(
        kind="final_reserve_prices",
        rule="3.23.3",
        title="Notice of final reserve prices",
        text=(
            f"These are the final reserve prices owed for {_covering(reserve_prices, day)}. "
            "Each is the mean of the same time on the same weekday of the four weeks before."
        ),
        to=("clearing_manager", *_MARKET),
        due=due,
        periods=tuple(reserve_prices),
        price_status="final",
        prices={},
        reserve_prices=reserve_prices,
    )


def _covering(by_period: Mapping[int, object], day: date) -> str:
    return f"{periods_phrase(by_period)} of trading day {day}"
