"""Security constraints: limits on weighted sums of flows, or of output, reserve and purchases."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from math import inf

from rules.grid.linear import Draft, Terms, add
from rules.grid.network import Flows
from rules.nz_realtime.spd import penalties
from rules.nz_realtime.spd.network import Network
from rules.nz_realtime.spd.offers import Buyer, Unit
from rules.nz_realtime.spd.rows import BranchConstraint, MarketConstraint, Tables


def add_branch_constraints(draft: Draft, tables: Tables, network: Network, flows: Flows) -> None:
    """A constraint that has no branch in service is dropped."""
    sums: dict[str, Terms] = defaultdict(dict)
    for name, branch, factor in tables.branch_terms:
        if factor and branch in network.in_service:
            line = network.line_numbers.get(branch)
            add(sums[name], {} if line is None else flows.terms(line), factor)
    limits = tables.branch_constraints
    _add_rows(draft, "branch constraint", sums, limits, penalties.BRANCH_CONSTRAINT)


def add_market_constraints(
    draft: Draft, tables: Tables, units: Mapping[str, Unit], buyers: Mapping[str, Buyer]
) -> None:
    """A constraint in which no offer or bid takes part is dropped."""
    sums: dict[str, Terms] = defaultdict(dict)
    for name, offer, factor in tables.energy_terms:
        if factor and offer in units:
            add(sums[name], units[offer].output, factor)
    for name, offer, reserve_class, kind, factor in tables.reserve_terms:
        if factor and offer in units:
            add(sums[name], units[offer].cleared(reserve_class, kind), factor)
    for name, bid, factor in tables.bid_terms:
        if factor and bid in buyers:
            add(sums[name], buyers[bid].purchase, factor)
    limits = tables.market_constraints
    _add_rows(draft, "market constraint", sums, limits, penalties.MARKET_CONSTRAINT)


def _add_rows(
    draft: Draft,
    kind: str,
    sums: Mapping[str, Terms],
    limits: Iterable[BranchConstraint | MarketConstraint],
    penalty: float,
) -> None:
    given = {row.constraint: (row.sense, row.limit_mw) for row in limits}
    for name, terms in sums.items():
        # GDX stores no zeros, so a constraint with no record is an equality with zero.
        sense, mw = given.get(name, (0, 0.0))
        draft.about(kind, name)
        if sense <= 0:
            terms[draft.penalty(penalty, f"constraint {name} is over its limit")] = -1.0
        if sense >= 0:
            terms[draft.penalty(penalty, f"constraint {name} is under its limit")] = 1.0
        draft.row(terms, -inf if sense < 0 else mw, inf if sense > 0 else mw)
