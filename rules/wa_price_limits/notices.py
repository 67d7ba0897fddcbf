"""The market operator's notices, and their wording."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from rules.wa_price_limits.events import Declined, DistillatePrice, Submission
from rules.wa_price_limits.market import AUTHORITY, OPERATOR, ZONE
from rules.wa_price_limits.pricing.proposal import (
    Discrepancy,
    Proposal,
    discrepancies,
    discrepancies_sentence,
)
from workflow.rulebook import Notice
from workflow.wording import counted, listed, local_time

_MARKET = ("market_participant",)
_FAILURES = {
    "method": "the values do not reasonably apply the method of clause 6.20",
    "consultation": "the public consultation was not adequate",
}


class LimitsNotice(Notice):
    figures: dict[str, Decimal | str]
    units: dict[str, str] = {}
    discrepancies: dict[str, Discrepancy] = {}
    """Each stated figure that the inputs do not give."""
    working: list[str] = []


class ProposalNotice(LimitsNotice):
    submissions: list[Submission]


class RefusalNotice(Notice):
    failed: Sequence[str]


def consultation_opened(rule: str, year: str, closes: date, draft: Proposal | None) -> Notice:
    text = (
        f"The draft report on the price limits for {year} is out. Anyone in the industry, end "
        f"users too, may make a submission until the end of {closes}."
    )
    return LimitsNotice(
        kind="consultation_opened",
        rule=rule,
        title="Notice of a draft report on the price limits",
        text=f"{text} It proposes {_limits(draft)}" if draft else text,
        to=(*_MARKET, "public"),
        price_status="provisional" if draft else None,
        **_details(draft, closes=str(closes)),
    )


def proposed_limits(
    rule: str, year: str, proposal: Proposal, submissions: list[Submission], is_revised: bool
) -> Notice:
    made = counted(len(submissions), "submission") if submissions else "no submissions"
    lead = "On revised data" if is_revised else f"With {made}"
    return ProposalNotice(
        kind="proposed_limits",
        rule=rule,
        title=f"{'Revised' if is_revised else 'Final'} proposal for the price limits",
        text=f"{lead}, the final report for {year} proposes {_limits(proposal)}",
        to=(AUTHORITY,),
        price_status="provisional",
        submissions=submissions,
        **_details(proposal),
    )


def approved_limits(rule: str, year: str, proposal: Proposal, effective: datetime | None) -> Notice:
    when = local_time(effective, ZONE) if effective else "a time to be notified"
    return LimitsNotice(
        kind="approved_limits",
        rule=rule,
        title="Notice of approved price limits",
        text=(
            f"For {year}, with effect from {when} (clause 6.20.11), the Authority has approved "
            f"{_limits(proposal)}"
        ),
        to=_MARKET,
        price_status="final",
        **_details(proposal, **({"effective": _iso(effective)} if effective else {})),
    )


def effective_time(rule: str, year: str, effective: datetime) -> Notice:
    return LimitsNotice(
        kind="effective_time",
        rule=rule,
        title="Notice of when the price limits apply",
        text=f"The limits approved for {year} apply from {local_time(effective, ZONE)}.",
        to=_MARKET,
        figures={"effective": _iso(effective)},
    )


def limits_declined(rule: str, year: str, decision: Declined) -> Notice:
    grounds = listed(_FAILURES[test] for test in decision.failed)
    reasons = f" Its reasons: {decision.reasons}" if decision.reasons else ""
    return RefusalNotice(
        kind="limits_declined",
        rule=rule,
        title="Notice that the price limits are not approved",
        text=(
            f"The Authority has declined the limits for {year}, because {grounds}. "
            f"The earlier limits stand.{reasons}"
        ),
        to=_MARKET,
        failed=decision.failed,
    )


def limits_unchanged(rule: str, year: str, reasons: str) -> Notice:
    return Notice(
        kind="limits_unchanged",
        rule=rule,
        title="Notice that the price limits are unchanged",
        text=f"The review for {year} proposes no new limits. Its reasons: {reasons}",
        to=(*_MARKET, AUTHORITY),
    )


def alternative_maximum(
    rule: str, event: DistillatePrice, price: Decimal, applies: datetime, working: list[str]
) -> Notice:
    found = discrepancies({} if event.stated is None else {"price": event.stated}, {"price": price})
    return LimitsNotice(
        kind="alternative_maximum",
        rule=rule,
        title="Notice of the Alternative Maximum STEM Price",
        text=(
            f"With distillate at ${event.price}/GJ, the Alternative Maximum STEM Price for "
            f"{event.month} is ${price}/MWh, from {local_time(applies, ZONE)}. "
            f"{discrepancies_sentence(found)}"
        ).rstrip(),
        to=_MARKET,
        figures={
            "month": event.month,
            "distillate_price": event.price,
            "price": price,
            "effective": _iso(applies),
        },
        discrepancies=found,
        working=working,
    )


def review_owed(rule: str, year: str) -> Notice:
    return Notice(
        kind="review_owed",
        rule=rule,
        title="Reminder of the yearly review",
        text=(
            f"The year {year} has begun, and no concluded review of its price limits is on record. "
            "The earlier limits stand until new ones take effect."
        ),
        to=(OPERATOR,),
    )


def _limits(proposal: Proposal) -> str:
    figures = proposal.figures
    return (
        f"a Maximum STEM Price of ${figures['maximum']}/MWh, and an Alternative Maximum STEM Price "
        f"of ${figures['non_fuel_coefficient']}/MWh plus {figures['fuel_coefficient']} times the "
        f"distillate price in $/GJ. {discrepancies_sentence(proposal.discrepancies)}"
    ).rstrip()


def _details(proposal: Proposal | None, **more_figures: str) -> dict[str, Any]:
    if proposal is None:
        return {"figures": more_figures}
    return dict(proposal) | {"figures": proposal.figures | more_figures}


def _iso(instant: datetime) -> str:
    return instant.astimezone(ZONE).isoformat(timespec="seconds")
