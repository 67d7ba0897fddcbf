"""Group constraints: limits on weighted sums of flows, output and reserve."""

from collections import defaultdict
from decimal import Decimal
from math import inf

from rules.nz_electricity.case.tables import Row
from rules.nz_electricity.pricing.contract import Penalties
from rules.nz_electricity.pricing.generation import Unit
from rules.nz_electricity.pricing.linear import Draft, Terms, add, total
from rules.nz_electricity.pricing.network import Branch, Limit, Network
from rules.nz_electricity.pricing.period_rows import PeriodRows

SIDES = {"<=": (1,), ">=": (-1,), "=": (1, -1)}


def add_group_constraints(
    draft: Draft, rows: PeriodRows, network: Network, units: dict[str, Unit], penalties: Penalties
) -> list[Limit]:
    """Each limit's `variable` is the number of its row."""
    branches = {branch.name: branch for branch in network.branches}
    terms_of = defaultdict(list)
    for term in rows["constraint_terms"]:
        terms_of[term["constraint"]].append(term)
    limits = []
    for constraint in rows["constraints"]:
        name, sense, mw = constraint["constraint"], constraint["sense"], constraint["limit_mw"]
        draft.about("constraint", name)
        terms: Terms = {}
        for term in terms_of[name]:
            add(terms, _quantity(term, branches, units), float(term["factor"]))
        flows = [term["target"] for term in terms_of[name] if term["term"] == "flow"]
        penalty = float(penalties.flow_constraint if flows else penalties.other_constraint)
        for side in SIDES[sense]:
            words = f"constraint {name} is {'over' if side > 0 else 'under'} its limit"
            terms[draft.penalty(penalty, words)] = -side
        row = draft.row(
            terms, -inf if sense == "<=" else float(mw), inf if sense == ">=" else float(mw)
        )
        is_security = any(flow in branches and branches[flow].is_ac for flow in flows)
        limits += [
            Limit(name, Decimal(mw), row, side, is_security, rises_when_relaxed=side > 0)
            for side in SIDES[sense]
        ]
    return limits


def _quantity(term: Row, branches: dict[str, Branch], units: dict[str, Unit]) -> Terms:
    target = term["target"]
    if term["term"] == "flow":
        return branches[target].flow if target in branches else {}
    if term["term"] == "energy":
        return total(units[target].tranches)
    types = (term["type"],) if "type" in term else ()
    return total(units[target].reserve(term.get("class", ""), types))
