"""The notices that the table's rows publish, and their wording."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from rules.new_zealand import ZONE
from rules.nz_realtime.events import FINDINGS
from rules.nz_realtime.market import MARKET
from rules.nz_realtime.notices import (
    ClaimNotice,
    DirectionNotice,
    FinalNotice,
    PriceNotice,
)
from rules.nz_realtime.reserves import separate_reserves
from rules.nz_realtime.timeline.deadlines import period_final_time
from rules.nz_realtime.timeline.subject import RealTimeDay
from rules.nz_realtime.weighting import seconds_phrase, uncovered_sentence
from rules.phrases import some_of
from workflow.rulebook import Move, Publishes
from workflow.wording import local_time, periods_phrase

DayMove = Move[RealTimeDay]

_EVERYONE = ("authority", "system_operator", *MARKET)


def _interim(move: DayMove) -> PriceNotice:
    text = f"These are the interim prices for {_covering(move)}."
    fields = _price_fields(move, "interim_prices", "Notice of interim prices", text)
    return PriceNotice(**fields, price_status="provisional")


def _revised(cause: str, move: DayMove) -> PriceNotice:
    text = f"{cause}, these replace the interim prices for {_covering(move)}."
    title = "Notice of revised interim prices"
    fields = _price_fields(move, "revised_interim_prices", title, text)
    return PriceNotice(**fields, price_status="provisional")


def _final(ground: str, move: DayMove) -> FinalNotice:
    day = move.timeline
    text = f"These are the final prices for {_covering(move)}. {ground}"
    if held := [number for number in move.periods if day.state.periods[number].released_at]:
        text += f" A direction held {periods_phrase(held)} for a time."
    priced = day.priced_periods()
    return FinalNotice(
        **_price_fields(move, "final_prices", "Notice of final prices", text),
        price_status="final",
        rest_of_day=day.standing_periods([each for each in priced if each not in move.periods]),
        priced_periods=priced,
    )


def _directed_final(move: DayMove) -> FinalNotice:
    return _final(f"{move.event.authority} directed the data on which they rest.", move)


def _price_fields(move: DayMove, kind: str, title: str, text: str) -> dict[str, Any]:
    day = move.timeline
    prices, reserve_prices = separate_reserves(day.prices(move.periods))
    periods = [(number, day.state.periods[number]) for number in move.periods]
    uncovered = {number: own.uncovered_seconds for number, own in periods if own.uncovered_seconds}
    forecast = {number: own.forecast_seconds for number, own in periods if own.forecast_seconds}
    missing = {number: own.missing_nodes for number, own in periods if own.missing_nodes}
    return {
        "kind": kind,
        "rule": move.rule,
        "title": title,
        "text": " ".join([text, *_caveats(uncovered, forecast, missing)]),
        "to": MARKET,
        "periods": move.periods,
        "prices": prices,
        "reserve_prices": reserve_prices,
        "uncovered_seconds": uncovered,
        "forecast_seconds": forecast,
        "missing_nodes": missing,
    }


def _caveats(
    uncovered: dict[int, int], forecast: dict[int, int], missing: dict[int, list[str]]
) -> Iterator[str]:
    if uncovered:
        yield uncovered_sentence(uncovered)
    if forecast:
        yield (
            f"Forecast prices are assumed to stand in for {seconds_phrase(forecast.values())} "
            f"with no dispatch price, at the start of {periods_phrase(forecast)}."
        )
    if missing:
        nodes = some_of(sorted({node for own in missing.values() for node in own}))
        yield f"Prices for {nodes} are missing from {periods_phrase(missing)}, and are still owed."


def _claimed(move: DayMove) -> ClaimNotice:
    claim = move.timeline.claim_named(move.about)
    text = (
        f"{claim.event.by} claims a pricing error in {_covering(move, claim.event.periods)} "
        f"({claim.name}){claim.event.ground_phrase()}. Those prices stay interim until the "
        "Authority decides."
    )
    return _about_claim(move, "error_claimed", "Notice of a pricing error claim", text)


def _decided(move: DayMove) -> ClaimNotice:
    day = move.timeline
    periods = day.claim_named(move.about).event.periods
    finding = FINDINGS[move.event.outcome]
    text = f"The Authority {finding} {move.about}, about {_covering(move, periods)}."
    finals = {number: at for number in periods if (at := period_final_time(day, number))}
    if finals:
        when = local_time(max(finals.values()), ZONE)
        text += f" The prices of {periods_phrase(finals)} become final on {when}."
    held = {*periods} - {*finals} - {*day.periods_in("final")}
    if held and move.event.outcome == "upheld":
        text += " Revised interim prices follow."
    elif held:
        holder = "A direction" if held <= {*day.periods_in("cleared")} else "Another claim"
        text += f" {holder} still holds {periods_phrase(held)}."
    return _about_claim(move, "claim_decided", "Notice of a decision on a claim", text)


def _about_claim(move: DayMove, kind: str, title: str, text: str) -> ClaimNotice:
    claim = move.timeline.claim_named(move.about)
    return ClaimNotice(
        kind=kind,
        rule=move.rule,
        title=title,
        text=text,
        to=_EVERYONE,
        periods=tuple(claim.event.periods),
        claim=claim.number,
        by=claim.event.by,
        ground=claim.event.ground,
        outcome=claim.outcome,
    )


def _directed(effect: str, move: DayMove) -> DirectionNotice:
    return DirectionNotice(
        kind="direction",
        rule=move.rule,
        title="Notice of a direction",
        text=f"{move.event.authority} directs that the prices for {_covering(move)} {effect}.",
        to=_EVERYONE,
        periods=move.periods,
        action=move.event.action,
        authority=move.event.authority,
    )


def _covering(move: DayMove, periods: Sequence[int] = ()) -> str:
    return f"{periods_phrase(periods or move.periods)} of trading day {move.timeline.rules_day}"


def _is_whole_claim(move: DayMove) -> bool:
    """No earlier row has published it for this claim."""
    return len(move.periods) == len(move.timeline.claim_named(move.about).event.periods)


INTERIM_PRICES = Publishes("interim_prices", _interim, "interim_due")
CORRECTED_PRICES = Publishes(
    "revised_interim_prices", partial(_revised, "Since the system operator's data has changed")
)
REVISED_PRICES = Publishes("revised_interim_prices", partial(_revised, "After an upheld claim"))
UNCLAIMED_FINAL = Publishes(
    "final_prices", partial(_final, "No pricing error was claimed."), "final_due"
)
CLEARED_FINAL = Publishes(
    "final_prices",
    partial(_final, "The Authority rejected the claim against them or found no error."),
    "final_due_after_decision",
)
REVISED_FINAL = Publishes(
    "final_prices",
    partial(_final, "They are the interim prices as revised after an upheld claim."),
    "final_due_after_revision",
)
COMPLETED_FINAL = Publishes(
    "final_prices", partial(_final, "They add prices that were missing, and change no other.")
)
DIRECTED_FINAL = Publishes("final_prices", _directed_final)
# A claim's periods can take rows under different rules, and still it gets only one notice.
CLAIM = Publishes("error_claimed", _claimed)
FURTHER_CLAIM = Publishes("error_claimed", _claimed, when=_is_whole_claim)
CLEARING_DECISION = Publishes("claim_decided", _decided)
OTHER_DECISION = Publishes("claim_decided", _decided, when=_is_whole_claim)
HOLD = Publishes("direction", partial(_directed, "do not become final for now"))
RELEASE = Publishes("direction", partial(_directed, "are held no longer"))
