"""Group constraints: limits on weighted sums of flows, output and reserve."""

from collections import defaultdict
from decimal import Decimal
from math import inf

from rules.grid.linear import Draft, Terms, add, total
from rules.nz_electricity.case.tables import Row
from rules.nz_electricity.pricing.contract import Penalties
from rules.nz_electricity.pricing.generation import Unit
from rules.nz_electricity.pricing.network import Limit, Network
from rules.nz_electricity.pricing.period_rows import PeriodRows

SIDES = {"<=": (1,), ">=": (-1,), "=": (1, -1)}


def add_group_constraints(
    draft: Draft, rows: PeriodRows, network: Network, units: dict[str, Unit], penalties: Penalties
) -> list[Limit]:
    """Each limit's `variable` is the number of its row."""
    lines = {line.name: number for number, line in enumerate(network.lines)}
    terms_of = defaultdict(list)
    for term in rows["constraint_terms"]:
        terms_of[term["constraint"]].append(term)
    limits = []
    for constraint in rows["constraints"]:
        name, sense, mw = constraint["constraint"], constraint["sense"], constraint["limit_mw"]
        draft.about("constraint", name)
        terms: Terms = {}
        for term in terms_of[name]:
            add(terms, _quantity(term, network, lines, units), float(term["factor"]))
        flows = [term["target"] for term in terms_of[name] if term["term"] == "flow"]
        penalty = float(penalties.flow_constraint if flows else penalties.other_constraint)
        for side in SIDES[sense]:
            words = f"constraint {name} is {'over' if side > 0 else 'under'} its limit"
            terms[draft.penalty(penalty, words)] = -side
        row = draft.row(
            terms, -inf if sense == "<=" else float(mw), inf if sense == ">=" else float(mw)
        )
        is_security = any(flow in lines and network.lines[lines[flow]].is_ac for flow in flows)
        limits += [
            Limit(name, Decimal(mw), row, side, is_security, rises_when_relaxed=side > 0)
            for side in SIDES[sense]
        ]
    return limits


def _quantity(term: Row, network: Network, lines: dict[str, int], units: dict[str, Unit]) -> Terms:
    target = term["target"]
    if term["term"] == "flow":
        return network.flows.terms(lines[target]) if target in lines else {}
    if term["term"] == "energy":
        return total(units[target].tranches)
    types = (term["type"],) if "type" in term else ()
    return total(units[target].reserve(term.get("class", ""), types))
