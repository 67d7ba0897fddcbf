"""The pricing manager's notices, and their wording."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from workflow.rulebook import Notice
from workflow.wording import listed, periods_phrase

Situation = Literal["infeasibility", "metering", "scada", "spring_washer"]
SituationKind = Literal["situation", "board_report", "cannot_calculate"]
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
_EVERYONE = ("clearing_manager", *_OPERATORS, *_MARKET)


class SituationNotice(Notice):
    situations: dict[int, list[Situation]]
    constraints: dict[int, list[str]]
    """Each transmission security constraint that bound in a spring washer period."""
    causes: dict[int, list[str]]
    arose_under: str | None = None
    """The rule that applies because revised data itself gave rise to a situation."""


class DirectionNotice(Notice):
    action: str
    authority: str


class PriceNotice(Notice):
    table_fields = frozenset({"prices", "reserve_prices"})

    prices: Prices
    reserve_prices: ReservePrices
    penalty_periods: list[int] = []
    """The provisional prices of these periods hold a penalty. Final prices never do."""
    missing_reserve_days: list[date] = []
    """The fallback's reserve prices wait for the final reserve prices of these days."""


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
    kind: SituationKind,
    rule: str,
    day: date,
    situations: dict[int, list[Situation]],
    constraints: dict[int, list[str]],
    causes: dict[int, list[str]],
    background: str,
    arose_under: str,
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
    alike: dict[str, list[int]] = {}
    for period, names in constraints.items():
        alike.setdefault(listed(names), []).append(period)
    bound = (f" In {periods_phrase(periods)}, {names} bound." for names, periods in alike.items())
    return SituationNotice(
        kind=kind,
        rule=rule,
        title=title,
        text=text + "".join(bound) + background,
        to=to,
        periods=tuple(situations),
        situations=situations,
        constraints=constraints,
        causes=causes,
        arose_under=arose_under or None,
    )


def provisional_prices(
    rule: str,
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
        periods=tuple(prices),
        price_status="provisional",
        prices=prices,
        reserve_prices=reserve_prices,
        penalty_periods=penalty_periods,
    )


def final_prices(
    rule: str,
    day: date,
    prices: Prices,
    reserve_prices: ReservePrices,
    why: str,
    missing_reserve_days: Sequence[date] = (),
) -> PriceNotice:
    """Its recipients make it serve as the notices under rules 2.1, 3.22 and 3.23.4 too."""
    text = f"These are the final prices for {_covering(prices, day)}. {why}"
    return PriceNotice(
        kind="final_prices",
        rule=rule,
        title="Notice of final prices",
        text=text,
        to=("clearing_manager", *_MARKET),
        periods=tuple(prices),
        price_status="final",
        prices=prices,
        reserve_prices=reserve_prices,
        missing_reserve_days=list(missing_reserve_days),
    )


def fallback_prices(
    rule: str,
    day: date,
    prices: Prices,
    reserve_prices: ReservePrices,
    missing_reserve_days: Sequence[date],
) -> PriceNotice:
    why = "They are set from the offer stack, since the pricing model could not be used."
    if reserve_prices:
        why += " Reserve prices are the mean of the four weeks before (rule 3.23.3)."
    if missing_reserve_days:
        why += (
            " Final reserve prices are still owed: rule 3.23.3 needs those of "
            f"{listed(map(str, missing_reserve_days))}."
        )
    return final_prices(rule, day, prices, reserve_prices, why, missing_reserve_days)


def final_reserve_prices(rule: str, day: date, reserve_prices: ReservePrices) -> PriceNotice:
    return PriceNotice(
        kind="final_reserve_prices",
        rule=rule,
        title="Notice of final reserve prices",
        text=(
            f"These are the final reserve prices owed for {_covering(reserve_prices, day)}. "
            "Each is the mean of the same time on the same weekday of the four weeks before."
        ),
        to=("clearing_manager", *_MARKET),
        periods=tuple(reserve_prices),
        price_status="final",
        prices={},
        reserve_prices=reserve_prices,
    )


def direction(
    rule: str, day: date, action: str, periods: tuple[int, ...], authority: str
) -> DirectionNotice:
    told = {"hold": "be withheld", "release": "be released", "reprice": "be calculated again"}
    return DirectionNotice(
        kind="direction",
        rule=rule,
        title="Notice of a direction",
        text=(
            f"The regulator has directed that the final prices for {_covering(periods, day)} "
            f"{told[action]}. Its authority: {authority}."
        ),
        to=_EVERYONE,
        periods=periods,
        action=action,
        authority=authority,
    )


def prices_withheld(rule: str, day: date, periods: tuple[int, ...]) -> Notice:
    return Notice(
        kind="prices_withheld",
        rule=rule,
        title="Notice that final prices are withheld",
        text=f"The final prices for {_covering(periods, day)} wait for the regulator's direction.",
        to=_EVERYONE,
        periods=periods,
    )


def why_resolved(was_revised: bool) -> str:
    if was_revised:
        return "Revised data, given with notice in time, left no situation."
    return "The data is unchanged, and has no situation under the parameters now in force."


def new_ratio(before: Decimal | None, now: Decimal) -> str:
    return f" Since the input was checked, the trigger ratio has changed from {before} to {now}."


def arisen(periods: Sequence[int], rule: str) -> str:
    if not periods:
        return ""
    return f" In {periods_phrase(periods)}, revised data itself gave rise to it (rule {rule})."


def _covering(by_period: Iterable[int], day: date) -> str:
    return f"{periods_phrase(by_period)} of trading day {day}"
