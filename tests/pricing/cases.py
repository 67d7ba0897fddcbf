"""Small cases written in a line or two, and priced through the plug-in."""

from decimal import Decimal

from rules.new_zealand import trading_day
from rules.nz_electricity.case.checks import require_sound
from rules.nz_electricity.case.reading import case_from_rows
from rules.nz_electricity.parameters import PENALTIES, TRIGGER_RATIO
from rules.nz_electricity.unpublished import CasePricer

DAY = trading_day("2013-10-20")


def line(name, capacity=1000, susceptance=1, **more):
    """The name's first two letters are its buses."""
    ends = {"from_bus": name[0], "to_bus": name[1]}
    return {"branch": name, **ends, "capacity_mw": capacity, "susceptance_pu": susceptance, **more}


def lossy(name, capacity=100, **more):
    """At 100 MW, its segments end at 31.01 and 68.99 MW and lose 1.163%, 5% and 8.835%."""
    return line(name, capacity, **{"resistance_pu": 0.05, "loss_segments": 3, **more})


def unit(name, *tranches, **more):
    """The name's first letter is its node. Each tranche is MW and price."""
    return {"unit": name, "node": name[0], "tranches": tranches, **more}


def reserve(name, mw, price, kind="ILR", reserve_class="FIR", **more):
    key = {"unit": name, "class": reserve_class, "type": kind, "tranche": 1}
    return {**key, "mw": mw, "price": price, **more}


def risk(kind, event="CE", reserve_class="FIR", island="NI", **more):
    return {"island": island, "class": reserve_class, "risk": kind, "event": event, **more}


def group(sense, limit, *terms, name="G"):
    """Each term is its kind, target and factor, then any class and type."""
    columns = ("term", "target", "factor", "class", "type")
    return {
        "constraints": [{"constraint": name, "sense": sense, "limit_mw": limit}],
        "constraint_terms": [
            {"constraint": name, **dict(zip(columns, term, strict=False))} for term in terms
        ],
    }


def case_of(units, demand, branches=(), south="", buses="", **tables):
    """`demand` is MW by node, or rows. Buses that nothing else names are given in `buses`."""
    if isinstance(demand, dict):
        demand = [{"node": node, "mw": mw} for node, mw in demand.items()]
    names = {*buses, *(row[end] for row in branches for end in ("from_bus", "to_bus"))}
    if "nodes" not in tables:
        names |= {row["node"] for row in (*units, *demand)}
    rows = {
        "buses": [{"bus": bus, "island": "SI" if bus in south else "NI"} for bus in sorted(names)],
        "branches": list(branches),
        "units": [{key: row[key] for key in row if key != "tranches"} for row in units],
        "offers": [
            {"unit": row["unit"], "tranche": number, "mw": mw, "price": price}
            for row in units
            for number, (mw, price) in enumerate(row["tranches"], 1)
        ],
        "demand": demand,
    }
    for table, more in tables.items():
        rows[table] = [*rows.get(table, ()), *more]
    case = case_from_rows(rows, DAY)
    require_sound(case, DAY)
    return case


def pricer_of(case):
    return CasePricer(case, DAY, PENALTIES.built_in(DAY.date), TRIGGER_RATIO.built_in(DAY.date))


def with_rows(case, **tables):
    return case.overlaid(case_from_rows(tables, DAY))


def finding_of(case, period=1, relax=None):
    relaxations = relax and {period: {name: Decimal(mw) for name, mw in relax.items()}}
    return pricer_of(case).findings([period], relaxations, with_dispatch=True)[period]


def solve(*arguments, relax=None, **tables):
    return finding_of(case_of(*arguments, **tables), relax=relax).solution


def floats(money):
    return {name: float(amount) for name, amount in money.items()}


def constraint_prices(solution):
    return {name: float(each.price) for name, each in solution.constraints.items()}
