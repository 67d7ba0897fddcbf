"""What must hold in an interval before it is priced, and what is merely suspicious."""

from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter

from rules.grid.losses import CURVES
from rules.new_zealand import CALENDAR
from rules.nz_realtime.spd.interval import FORMULATION_16_FROM, SCHEDULES, Interval
from rules.nz_realtime.spd.rows import KEYS, Tables
from workflow.errors import BadInput
from workflow.tables import did_you_mean
from workflow.wording import counted, listed

UNCHECKED_FORMULATION = (
    "unchecked_formulation",
    f"days from {FORMULATION_16_FROM} are priced with the changes of SPD's formulation 16, "
    "which no published case has checked",
)

# Each entry is a table, one of its columns, and the table whose first column it should name.
_REFERENCES = (
    ("node_buses", "bus", "buses"),
    ("branches", "from_bus", "buses"),
    ("branches", "to_bus", "buses"),
    ("branch_terms", "branch", "branches"),
    ("branch_terms", "constraint", "branch_constraints"),
    ("offers", "node", "node_buses"),
    ("secondaries", "primary", "offers"),
    ("secondaries", "secondary", "offers"),
    ("energy_tranches", "offer", "offers"),
    ("reserve_tranches", "offer", "offers"),
    ("bids", "node", "node_buses"),
    ("bid_tranches", "bid", "bids"),
    ("energy_terms", "offer", "offers"),
    ("energy_terms", "constraint", "market_constraints"),
    ("reserve_terms", "offer", "offers"),
    ("reserve_terms", "constraint", "market_constraints"),
    ("bid_terms", "bid", "bids"),
    ("bid_terms", "constraint", "market_constraints"),
    ("group_branches", "branch", "branches"),
    ("node_scarcity_factors", "node", "node_buses"),
    ("node_scarcity_limits", "node", "node_buses"),
)
_NEVER_NEGATIVE = {
    "node_buses": ("factor",),
    "branches": ("forward_mw", "backward_mw"),
    "offers": ("ramp_up_mw_per_h", "ramp_down_mw_per_h", "max_mw", "potential_mw"),
    "energy_tranches": ("mw",),
    "reserve_tranches": ("mw", "percent"),
    "risks": ("adjustment_factor", "sharing_factor"),
    "scarcity": ("factor",),
    "node_scarcity_factors": ("factor",),
    "node_scarcity_limits": ("mw",),
    "reserve_scarcity": ("mw",),
}
_ONE_OF = (
    ("branches", "loss_segments", set(CURVES)),
    ("branch_constraints", "sense", {-1, 0, 1}),
    ("market_constraints", "sense", {-1, 0, 1}),
)
_FACTOR_TOLERANCE = 0.001
_MOST_NAMED = 5


def require_sound(interval: Interval) -> None:
    """Refuse an interval that the model cannot price."""
    CALENDAR.require_known(interval.day)
    for cause in _faults(interval):
        raise BadInput(f"{interval.name}: {cause}")


def _faults(interval: Interval) -> Iterator[str]:
    if interval.mode not in SCHEDULES:
        yield f"its study mode is {interval.mode}, not {listed(map(str, SCHEDULES), 'or')}"
    if not 0 < interval.minutes <= 30:
        yield f"it lasts {interval.minutes} minutes, and must last 1 to 30"
    tables = vars(interval.tables)
    for table in ("buses", "node_buses", "offers"):
        if not tables[table]:
            yield f"the table {table} has no rows"
    wrong = [
        (table, column, "must not be negative", row)
        for table, columns in _NEVER_NEGATIVE.items()
        for column in columns
        if tables[table] and getattr(row := min(tables[table], key=attrgetter(column)), column) < 0
    ] + [
        (table, column, f"must be {listed(map(str, sorted(allowed)), 'or')}", row)
        for table, column, allowed in _ONE_OF
        for row in tables[table]
        if getattr(row, column) not in allowed
    ]
    for table, column, rule, row in wrong:
        key = " ".join(map(str, row[: KEYS[table]]))
        yield f"in {table}, the {column} of {key} is {getattr(row, column):g}, and {rule}"


def slips(interval: Interval) -> Iterator[tuple[str, str]]:
    """The check and the text of each thing that SPD would pass over without a word."""
    tables = interval.tables
    for table, column, target in _REFERENCES:
        used = set(map(attrgetter(column), getattr(tables, table)))
        yield from _unknown(tables, used, f"{table}, column {column},", target)
    loaded = {row.node for row in tables.nodes if row.demand_mw or row.initial_load_mw}
    yield from _unknown(tables, loaded, "a load in nodes", "node_buses")

    totals: dict[str, float] = defaultdict(float)
    for node, _, factor in tables.node_buses:
        totals[node] += factor
    if uneven := [n for n, total in totals.items() if total and abs(total - 1) > _FACTOR_TOLERANCE]:
        yield "node_factors", f"the factors in node_buses do not sum to 1 for {some(uneven)}"
    idle = [
        row.branch
        for row in tables.branches
        if row.forward_mw
        and not (row.is_hvdc or row.is_open or (row.backward_mw and row.susceptance_pu))
    ]
    if idle:
        yield "idle_branch", f"{some(idle)} can carry nothing without backward_mw and susceptance"


def _unknown(tables: Tables, used: set[str], where: str, target: str) -> Iterator[tuple[str, str]]:
    known = {row[0] for row in getattr(tables, target)} if used else set()
    if missing := sorted(used - known):
        hint = did_you_mean(missing[0], known) if len(missing) == 1 else ""
        yield "unknown_name", f"{where} names {some(missing)}, which {target} lacks{hint}"


def some(names: list[str]) -> str:
    """The first few names, and how many more there are."""
    more = len(names) - _MOST_NAMED
    return listed([*names[:_MOST_NAMED], *([counted(more, "other")] if more > 0 else [])])
