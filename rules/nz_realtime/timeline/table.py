"""The rules of real-time pricing. Every trading period takes these rows on its own."""

from rules.new_zealand import PART_5
from rules.nz_realtime.market import ASSUMED
from rules.nz_realtime.timeline import publishing
from rules.nz_realtime.timeline.deadlines import DEADLINES
from rules.nz_realtime.timeline.duties import (
    DECISION,
    DISPATCH,
    INVESTIGATION,
    MISSING_NODES,
    REVISION,
    note_revision,
    release_missing_nodes,
)
from rules.nz_realtime.timeline.state import INTERIM, STATES, UNPRICED
from rules.nz_realtime.timeline.subject import Facts, RealTimeDay
from workflow.rulebook import Machine, Move, Transition

_ENDED = (*INTERIM, "final")
_NOT_FINAL = (*UNPRICED, *INTERIM)


def only_adds_nodes(facts: Facts) -> bool:
    """They only add nodes or reserves that the period lacked."""
    return facts.adds_nodes and not facts.changes_prices


def changes_prices(facts: Facts) -> bool:
    """They change an interim price."""
    return facts.changes_prices


def is_upheld(facts: Facts) -> bool:
    """The claim is upheld."""
    return facts.is_upheld


def has_open_claim(facts: Facts) -> bool:
    """Another claim on the period is open."""
    return facts.has_open_claim


def is_cleared(facts: Facts) -> bool:
    """The claim is rejected or no error is found, and no other claim on the period is open."""
    return not (facts.is_upheld or facts.has_open_claim)


def holds(facts: Facts) -> bool:
    """It holds the period."""
    return facts.directed == "hold"


def releases(facts: Facts) -> bool:
    """It releases the period."""
    return facts.directed == "release"


def reprices(facts: Facts) -> bool:
    """It reprices the period."""
    return facts.directed == "reprice"


def supersede_final_prices(move: Move[RealTimeDay]) -> None:
    """A `correction` takes back the earlier final prices."""
    move.timeline.step.supersede(
        ["final_prices"],
        move.periods,
        rule=move.rule,
        reason=move.event.describe(),
        authority=move.event.authority,
    )


_INTERIM_PRICES = [
    Transition("awaiting_dispatch", "dispatch_prices", "dispatched", "13.134A", meets=[DISPATCH]),
    Transition(
        "dispatched", "period_end", "interim", "13.134A", publishes=[publishing.INTERIM_PRICES]
    ),
    Transition(
        INTERIM,
        "dispatch_prices",
        None,
        "13.134A",
        only_adds_nodes,
        publishes=[publishing.INTERIM_PRICES],
    ),
    Transition(
        INTERIM,
        "dispatch_prices",
        None,
        ASSUMED,
        changes_prices,
        publishes=[publishing.CORRECTED_PRICES],
    ),
    Transition(("dispatched", *INTERIM), "dispatch_prices", None, "13.134A"),
    Transition(
        INTERIM,
        "forecast_prices",
        None,
        ASSUMED,
        changes_prices,
        publishes=[publishing.CORRECTED_PRICES],
    ),
    Transition(_NOT_FINAL, "forecast_prices", None, ASSUMED),
]
_MISSING_NODES = [
    Transition(_ENDED, "node_missing", None, ASSUMED, opens=[MISSING_NODES]),
    Transition(_ENDED, "nodes_complete", None, ASSUMED, meets=[MISSING_NODES]),
    Transition(tuple(STATES), "absent_nodes", None, ASSUMED, does=release_missing_nodes),
    Transition(
        "final",
        "dispatch_prices",
        None,
        ASSUMED,
        only_adds_nodes,
        publishes=[publishing.COMPLETED_FINAL],
    ),
]
_FINAL_PRICES = [
    Transition("interim", "final_time", "final", "13.182A", publishes=[publishing.UNCLAIMED_FINAL]),
    Transition("cleared", "final_time", "final", "13.182B", publishes=[publishing.CLEARED_FINAL]),
    Transition("revised", "final_time", "final", ASSUMED, publishes=[publishing.REVISED_FINAL]),
]
_CLAIMS = [
    Transition(
        "interim",
        "error_claim",
        "claimed",
        "13.182A",
        opens=[INVESTIGATION, DECISION],
        publishes=[publishing.CLAIM],
    ),
    Transition(
        ("cleared", "revised"),
        "error_claim",
        "claimed",
        ASSUMED,
        opens=[INVESTIGATION, DECISION],
        publishes=[publishing.FURTHER_CLAIM],
    ),
    Transition(
        ("claimed", "upheld"),
        "error_claim",
        None,
        ASSUMED,
        opens=[INVESTIGATION, DECISION],
        publishes=[publishing.FURTHER_CLAIM],
    ),
    Transition(
        ("claimed", "upheld", "final"), "claim_investigated", None, ASSUMED, meets=[INVESTIGATION]
    ),
    Transition(
        "claimed",
        "claim_decision",
        "cleared",
        "13.182B",
        is_cleared,
        meets=[DECISION],
        publishes=[publishing.CLEARING_DECISION],
    ),
    Transition(
        ("claimed", "upheld"),
        "claim_decision",
        "upheld",
        ASSUMED,
        is_upheld,
        meets=[DECISION],
        opens=[REVISION],
        publishes=[publishing.OTHER_DECISION],
    ),
    Transition(
        ("claimed", "upheld", "final"),
        "claim_decision",
        None,
        ASSUMED,
        meets=[DECISION],
        publishes=[publishing.OTHER_DECISION],
    ),
    Transition(
        "upheld",
        "revised_dispatch_prices",
        "claimed",
        ASSUMED,
        has_open_claim,
        does=note_revision,
        publishes=[publishing.REVISED_PRICES],
    ),
    Transition(
        "upheld",
        "revised_dispatch_prices",
        "revised",
        ASSUMED,
        does=note_revision,
        publishes=[publishing.REVISED_PRICES],
    ),
]
_DIRECTIONS = [
    Transition(_NOT_FINAL, "direction", None, PART_5, holds, publishes=[publishing.HOLD]),
    Transition(_NOT_FINAL, "direction", None, PART_5, releases, publishes=[publishing.RELEASE]),
    # This row comes first, so that the old prices are taken back before the new ones go out.
    Transition(
        "final",
        "direction",
        None,
        PART_5,
        reprices,
        does=supersede_final_prices,
        publishes=[publishing.DIRECTED_FINAL],
    ),
    Transition(
        INTERIM,
        "direction",
        "final",
        PART_5,
        reprices,
        does=note_revision,
        publishes=[publishing.DIRECTED_FINAL],
    ),
]

MACHINE = Machine(
    STATES,
    [*_INTERIM_PRICES, *_FINAL_PRICES, *_CLAIMS, *_MISSING_NODES, *_DIRECTIONS],
    deadlines=DEADLINES,
    final=["final"],
    follow_ups={
        "node_missing": "it lacks a node or a reserve that has prices in another period of the day",
        "nodes_complete": "no period lacks a node or a reserve any longer",
    },
    opens=[DISPATCH],
)
