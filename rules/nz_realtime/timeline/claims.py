"""Claims of a pricing error, and the Authority's decisions on them."""

from rules.nz_realtime import notices
from rules.nz_realtime.events import ClaimDecision, ErrorClaim
from rules.nz_realtime.timeline.day import Day
from rules.nz_realtime.timeline.state import Claim
from workflow.errors import BadInput, NotAllowed
from workflow.rulebook import NothingNew
from workflow.wording import listed


def take_claim(day: Day, event: ErrorClaim) -> None:
    if any(claim.event == event for claim in day.state.open_claims):
        raise NothingNew("the same claim is already open")
    day.require(event.periods, event.name)
    claim = Claim(number=len(day.state.claims) + 1, event=event)
    day.state.claims.append(claim)
    # Of a clause and an assumption, the clause sorts first and is the one to cite.
    rule = min([day.move(number, event.name) for number in event.periods])
    day.step.publish(notices.error_claimed(rule, day.trading.date, claim))


def take_decision(day: Day, event: ClaimDecision) -> None:
    claim = _claim_meant(day, event.claim)
    claim.outcome, claim.decided_at = event.outcome, day.step.at
    periods, is_upheld = claim.event.periods, event.outcome == "upheld"
    rule = min([day.move(number, event.name, is_upheld=is_upheld) for number in periods])
    if is_upheld:
        claim.unrevised = list(periods)
    for number in periods:
        day.state.periods[number].since = day.step.at
    times = {number: at for number, at in day.final_times().items() if number in periods}
    day.step.publish(notices.claim_decided(rule, day.trading.date, claim, event, times))


def _claim_meant(day: Day, number: int | None) -> Claim:
    open_claims = {claim.number: claim for claim in day.state.open_claims}
    if not open_claims:
        raise NotAllowed(f"not allowed now: no claim is open for {day.trading.date}")
    if number is None and len(open_claims) == 1:
        return open_claims.popitem()[1]
    choice = listed(map(str, open_claims), "or")
    if number is None:
        raise BadInput(f"several claims are open: give claim as {choice}")
    if number not in open_claims:
        raise BadInput(f"claim {number} is not open: give claim as {choice}")
    return open_claims[number]
