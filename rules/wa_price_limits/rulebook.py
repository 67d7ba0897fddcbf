"""The rulebook as the engine sees it."""

from rules.wa_price_limits.documents import files_of
from rules.wa_price_limits.events import EVENTS
from rules.wa_price_limits.market import OPERATOR, RULEBOOK_NAME, ZONE, year_name, year_start
from rules.wa_price_limits.parameters import PARAMETERS
from rules.wa_price_limits.review.receiving import decide, receive
from rules.wa_price_limits.review.review import Review
from rules.wa_price_limits.review.state import ReviewState
from rules.wa_price_limits.review.table import MACHINE
from workflow.rulebook import CutOff, Duty, Event, PublishedNotice, Rulebook, Standing, Step


class PriceLimits(Rulebook[ReviewState]):
    name = RULEBOOK_NAME
    title = "Western Australian electricity: the yearly review of the Energy Price Limits"
    zone = ZONE
    publisher = OPERATOR
    machine = MACHINE
    state_type = ReviewState
    events = EVENTS
    parameters = PARAMETERS

    def canonical_subject(self, text: str) -> str:
        return year_name(year_start(text))

    def start(self, step: Step) -> ReviewState:
        what = "the year's review: a draft report, or a finding of no change"
        return ReviewState(duties=[Duty(party=OPERATOR, rule="6.20.6", what=what, due=None)])

    def on_event(self, state: ReviewState, event: Event, step: Step) -> None:
        receive(Review(state, step), event)

    def on_cut_off(self, state: ReviewState, cut_off: CutOff, step: Step) -> None:
        decide(Review(state, step), cut_off)

    def standing(self, state: ReviewState, step: Step) -> Standing:
        return Review(state, step).standing()

    def files(self, notice: PublishedNotice) -> dict[str, str]:
        return files_of(notice)


RULEBOOK = PriceLimits()
