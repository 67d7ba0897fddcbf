"""The market operator's notices, and their wording."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from rules.wa_price_limits.events import RevisedData, Submission
from rules.wa_price_limits.market import AUTHORITY, OPERATOR, ZONE, year_name
from rules.wa_price_limits.pricing.proposal import (
    Discrepancy,
    Proposal,
    discrepancies,
    discrepancies_sentence,
)
from rules.wa_price_limits.pricing.report import LIMITS, LimitName
from rules.wa_price_limits.timeline.subject import ReviewMove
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
    limits: Sequence[str]


def consultation_opened(move: ReviewMove) -> Notice:
    state, year = move.timeline.state, move.timeline.step.subject
    draft = state.proposal if move.event.given() else None
    text = (
        f"A draft report on the price limits for {year} is out. Anyone in the industry, end "
        f"users too, may make a submission until the end of {state.closes}."
    )
    return LimitsNotice(
        kind="consultation_opened",
        rule=move.rule,
        title="Notice of a draft report on the price limits",
        text=f"{text} It proposes {_limits(draft)}" if draft else text,
        to=(*_MARKET, "public"),
        price_status="provisional" if draft else None,
        **_details(draft, closes=str(state.closes)),
    )


def proposed_limits(move: ReviewMove) -> Notice:
    state, year = move.timeline.state, move.timeline.step.subject
    assert state.proposal, "the handler has priced the report"
    is_revised = isinstance(move.event, RevisedData)
    made = counted(len(state.submissions), "submission") if state.submissions else "no submissions"
    lead = "On revised data" if is_revised else f"With {made}"
    return ProposalNotice(
        kind="proposed_limits",
        rule=move.rule,
        title=f"{'Revised' if is_revised else 'Final'} proposal for the price limits",
        text=f"{lead}, the final report for {year} proposes {_limits(state.proposal)}",
        to=(AUTHORITY,),
        price_status="provisional",
        submissions=state.submissions,
        **_details(state.proposal),
    )


def approved_limits(move: ReviewMove) -> Notice:
    state, year, limits = move.timeline.state, move.timeline.step.subject, move.timeline.concerned
    assert state.proposal, "the Authority decides only on a priced report"
    approved, effective = state.proposal.only(limits), state.effective(limits[0])
    when = local_time(effective, ZONE) if effective else "a time to be notified"
    return LimitsNotice(
        kind="approved_limits",
        rule=move.rule,
        title="Notice of approved price limits",
        text=(
            f"For {year}, with effect from {when} (clause 6.20.11), the Authority has approved "
            f"{_limits(approved)}"
        ),
        to=_MARKET,
        price_status="final",
        **_details(approved, **({"effective": _iso(effective)} if effective else {})),
    )


def effective_time(move: ReviewMove) -> Notice:
    review = move.timeline
    effective = review.state.effective(review.concerned[0])
    assert effective, "the handler has set the time"
    return LimitsNotice(
        kind="effective_time",
        rule=move.rule,
        title="Notice of when the price limits apply",
        text=(
            f"As approved for {review.step.subject}, {_named(review.concerned)} will apply from "
            f"{local_time(effective, ZONE)}."
        ),
        to=_MARKET,
        figures={"effective": _iso(effective)},
    )


def limits_declined(move: ReviewMove) -> Notice:
    review, decision = move.timeline, move.event
    grounds = listed(_FAILURES[test] for test in decision.failed)
    reasons = f" Its reasons: {decision.reasons}" if decision.reasons else ""
    return RefusalNotice(
        kind="limits_declined",
        rule=move.rule,
        title="Notice that the price limits are not approved",
        text=(
            f"The Authority has declined {_named(review.concerned)} for {review.step.subject}, "
            f"because {grounds}. What applied before still stands.{reasons}"
        ),
        to=_MARKET,
        failed=decision.failed,
        limits=review.concerned,
    )


def limits_unchanged(move: ReviewMove) -> Notice:
    year = move.timeline.step.subject
    return Notice(
        kind="limits_unchanged",
        rule=move.rule,
        title="Notice that the price limits are unchanged",
        text=f"The review for {year} proposes no new limits. Its reasons: {move.event.reasons}",
        to=(*_MARKET, AUTHORITY),
    )


def alternative_maximum(move: ReviewMove) -> Notice:
    state, event = move.timeline.state, move.event
    reset = state.resets[-1]
    applies = max(reset.since, state.effective("alternative_maximum") or reset.since)
    stated = {} if event.stated is None else {"price": event.stated}
    found = discrepancies(stated, {"price": reset.price})
    return LimitsNotice(
        kind="alternative_maximum",
        rule=move.rule,
        title="Notice of the Alternative Maximum STEM Price",
        text=(
            f"With distillate at ${event.price}/GJ, the Alternative Maximum STEM Price for "
            f"{event.month} is ${reset.price}/MWh, from {local_time(applies, ZONE)}. "
            f"{discrepancies_sentence(found)}"
        ).rstrip(),
        to=_MARKET,
        figures={
            "month": event.month,
            "distillate_price": event.price,
            "price": reset.price,
            "effective": _iso(applies),
        },
        discrepancies=found,
        working=reset.working,
    )


def review_owed(move: ReviewMove) -> Notice:
    return Notice(
        kind="review_owed",
        rule=move.rule,
        title="Reminder of the yearly review",
        text=(
            f"The year {year_name(move.timeline.next_year)} has begun, and no concluded review of "
            "its price limits is on record. The earlier limits stand until new ones take effect."
        ),
        to=(OPERATOR,),
    )


def _named(limits: Sequence[LimitName]) -> str:
    return listed(f"the {LIMITS[limit]}" for limit in limits)


def _limits(proposal: Proposal) -> str:
    figures, values = proposal.figures, []
    if "maximum" in figures:
        values.append(f"a Maximum STEM Price of ${figures['maximum']}/MWh")
    if "fuel_coefficient" in figures:
        values.append(
            f"an Alternative Maximum STEM Price of ${figures['non_fuel_coefficient']}/MWh plus "
            f"{figures['fuel_coefficient']} times the distillate price in $/GJ"
        )
    return f"{', and '.join(values)}. {discrepancies_sentence(proposal.discrepancies)}".rstrip()


def _details(proposal: Proposal | None, **more_figures: str) -> dict[str, Any]:
    if proposal is None:
        return {"figures": more_figures}
    return dict(proposal) | {"figures": proposal.figures | more_figures}


def _iso(instant: datetime) -> str:
    return instant.astimezone(ZONE).isoformat(timespec="seconds")
