"""What each party owes, and how an entry in the ledger follows the periods that it is owed for."""

from collections.abc import Sequence

from rules.nz_realtime.market import ASSUMED
from rules.nz_realtime.timeline.state import UNPRICED, Claim
from rules.nz_realtime.timeline.subject import RealTimeDay
from workflow.rulebook import Move, Owes
from workflow.wording import periods_phrase

DISPATCH = Owes(
    "dispatch", "system_operator", "13.134A", "dispatch prices", "period_end", assumed=True
)
MISSING_NODES = Owes(
    "missing_nodes",
    "system_operator",
    "13.134A",
    "the missing dispatch prices",
    "period_end",
    assumed=True,
)
INVESTIGATION = Owes("investigation", "clearing_manager", ASSUMED, "an investigation")
DECISION = Owes("decision", "authority", "13.182B", "a decision")
REVISION = Owes("revision", "clearing_manager", ASSUMED, "revised dispatch prices")


def set_apart_dispatch(day: RealTimeDay, numbers: Sequence[int]) -> str:
    """Cut these periods out of the open duty to dispatch, and name the entry that they meet.

    One entry covers every period that is still awaited, so that a day does not list 48 duties.
    Periods that come late get an entry of their own, which stays on record as late.
    """
    (awaited,) = day.ledger.still_open(DISPATCH)
    about, end = periods_phrase(numbers), day.trading_day.period_end
    late = [number for number in numbers if end(number) < day.step.at]
    if late and late != awaited.periods:
        own = {"periods": late, "due": end(late[0]), "about": about}
        day.state.duties.append(awaited.model_copy(update=own))
    if left := [number for number in awaited.periods if number not in numbers]:
        awaited.periods, awaited.due = left, end(left[0])
        return about
    if late != awaited.periods:
        # Nothing is awaited now, so the entry becomes the record of the periods that came in time.
        others = (entry for entry in day.ledger.find(DISPATCH) if entry is not awaited)
        awaited.periods = sorted({*day.state.periods}.difference(*(e.periods for e in others)))
        awaited.due = end(awaited.periods[-1])
    awaited.about = about
    return about


def lacking_nodes(day: RealTimeDay) -> dict[int, list[str]]:
    """Give the nodes that each period lacks, once the period has ended."""
    periods = day.state.periods.items()
    return {
        n: own.missing_nodes
        for n, own in periods
        if own.missing_nodes and own.stage not in UNPRICED
    }


def name_missing_nodes(day: RealTimeDay) -> None:
    """Keep the open duty to the nodes and periods that are still missing."""
    lacking = lacking_nodes(day)
    for entry in day.ledger.still_open(MISSING_NODES) if lacking else ():
        entry.periods = sorted(lacking)
        entry.nodes = sorted({node for nodes in lacking.values() for node in nodes})
        entry.due = day.trading_day.period_end(entry.periods[0])


def release_missing_nodes(move: Move[RealTimeDay]) -> None:
    """The duty to give the missing prices is released, unless other nodes are missing too."""
    if not lacking_nodes(move.timeline):
        move.timeline.ledger.close(MISSING_NODES, how="released")


def close_investigation(day: RealTimeDay, claim: Claim) -> None:
    """A decision shows neither that the claim was investigated nor that it was not."""
    day.ledger.close(INVESTIGATION, how="unrecorded", about=claim.name)


def note_revision(move: Move[RealTimeDay]) -> None:
    """The duty to revise is met once every period of the claim has new prices."""
    day = move.timeline
    for claim in day.state.claims:
        if claim.unrevised:
            claim.unrevised = [number for number in claim.unrevised if number not in move.periods]
            for entry in day.ledger.still_open(REVISION, about=claim.name):
                entry.periods = claim.unrevised or claim.event.periods
            if not claim.unrevised:
                claim.revised_at = day.step.at
                day.ledger.meet(REVISION, about=claim.name)
