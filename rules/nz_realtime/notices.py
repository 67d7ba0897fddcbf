"""The clearing manager's notices, and their wording."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime

from rules.nz_realtime.events import FINDINGS, ClaimDecision, Outcome
from rules.nz_realtime.interim import Prices
from rules.nz_realtime.market import ZONE
from rules.nz_realtime.timeline.state import Claim
from workflow.rulebook import Notice
from workflow.wording import local_time, periods_phrase

_MARKET = ("generator", "purchaser")
_WHY_FINAL = {
    "interim": "No pricing error was claimed.",
    "cleared": "The Authority rejected the claim against them or found no error.",
    "revised": "They are the interim prices as revised after an upheld claim.",
}


class PriceNotice(Notice):
    table_fields = frozenset({"prices"})

    prices: Prices


class InterimNotice(PriceNotice):
    uncovered_seconds: dict[int, int]
    """By period, the longest time at its start for which a node had no dispatch price."""


class ClaimNotice(Notice):
    claim: int
    by: str
    outcome: Outcome | None


def interim_prices(
    rule: str, due: datetime | None, day: date, prices: Prices, uncovered: dict[int, int]
) -> InterimNotice:
    return InterimNotice(
        kind="interim_prices",
        rule=rule,
        title="Notice of interim prices",
        text=f"These are the interim prices for {_covering(prices, day)}.{_gaps(uncovered)}",
        to=_MARKET,
        due=due,
        periods=tuple(prices),
        price_status="provisional",
        prices=prices,
        uncovered_seconds=uncovered,
    )


def revised_interim_prices(
    rule: str, day: date, prices: Prices, uncovered: dict[int, int]
) -> InterimNotice:
    return interim_prices(rule, None, day, prices, uncovered).model_copy(
        update={
            "kind": "revised_interim_prices",
            "title": "Notice of revised interim prices",
            "text": (
                f"After an upheld claim, these replace the interim prices for "
                f"{_covering(prices, day)}.{_gaps(uncovered)}"
            ),
        }
    )


def final_prices(rule: str, stage: str, due: datetime, day: date, prices: Prices) -> PriceNotice:
    return PriceNotice(
        kind="final_prices",
        rule=rule,
        title="Notice of final prices",
        text=f"These are the final prices for {_covering(prices, day)}. {_WHY_FINAL[stage]}",
        to=_MARKET,
        due=due,
        periods=tuple(prices),
        price_status="final",
        prices=prices,
    )


def error_claimed(rule: str, day: date, claim: Claim) -> ClaimNotice:
    text = (
        f"{claim.event.by} claims a pricing error in {_covering(claim.event.periods, day)} "
        f"(claim {claim.number}). Those prices stay interim until the Authority decides."
    )
    return _about_claim("error_claimed", rule, "Notice of a pricing error claim", text, claim)


def claim_decided(
    rule: str, day: date, claim: Claim, decision: ClaimDecision, finals: Mapping[int, datetime]
) -> ClaimNotice:
    periods = claim.event.periods
    text = (
        f"The Authority {FINDINGS[decision.outcome]} claim {claim.number}, about "
        f"{_covering(periods, day)}."
    )
    if finals:
        when = local_time(max(finals.values()), ZONE)
        text += f" The prices of {periods_phrase(finals)} become final on {when}."
    if decision.outcome == "upheld":
        text += " Revised interim prices follow."
    elif held := [number for number in periods if number not in finals]:
        text += f" Another claim still holds {periods_phrase(held)}."
    return _about_claim("claim_decided", rule, "Notice of a decision on a claim", text, claim)


def _about_claim(kind: str, rule: str, title: str, text: str, claim: Claim) -> ClaimNotice:
    return ClaimNotice(
        kind=kind,
        rule=rule,
        title=title,
        text=text,
        to=("authority", "system_operator", *_MARKET),
        periods=tuple(claim.event.periods),
        claim=claim.number,
        by=claim.event.by,
        outcome=claim.outcome,
    )


def _covering(periods: Iterable[int], day: date) -> str:
    return f"{periods_phrase(periods)} of trading day {day}"


def _gaps(uncovered: Mapping[int, int]) -> str:
    if not uncovered:
        return ""
    return (
        f" At the start of {periods_phrase(uncovered)}, up to {max(uncovered.values())} s had no "
        "dispatch price, and that time is left out."
    )
