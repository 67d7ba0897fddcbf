"""Taking revised data in: what counts of it, and what it relaxes."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from decimal import Decimal

from rules.nz_electricity.case.checks import require_sound
from rules.nz_electricity.case.tables import Case
from rules.nz_electricity.events import RevisedData
from rules.nz_electricity.market import GRID_OWNER, SYSTEM_OPERATOR
from rules.nz_electricity.notices import SITUATION_NAMES
from rules.nz_electricity.spring_washers.relaxation import relaxation_mw
from rules.nz_electricity.timeline.grounds import FOR_A_FALLBACK, Judged, judge, tables_open_to
from rules.nz_electricity.timeline.state import UNDECIDED, Revision
from rules.nz_electricity.timeline.subject import PricingDay
from workflow.errors import BadInput, NotAllowed
from workflow.wording import listed, periods_phrase, words


def bar_to(day: PricingDay, parties: Collection[str], table: str, period: int) -> str | None:
    """Why these parties may not now revise a table in a period, or None if they may."""
    stage, ground = day.state.periods[period], day.grounds.get(period)
    if stage == "offers_owed" and SYSTEM_OPERATOR in parties and table in FOR_A_FALLBACK:
        return None
    if stage not in UNDECIDED:
        return "the data there has been decided on (rule 2)"
    if ground is None:
        return "no notice has named a situation there (rules 3.8 and 3.16)"
    if not ground.situations:
        return "a spring washer can only be relaxed (rule 2B.2)"
    if not day.is_open(ground):
        return f"that was allowed only until {day.machine.deadlines[ground.closes].words}"
    if table not in tables_open_to(parties, ground.situations):
        who = listed(map(words, parties), "or")
        named = listed(SITUATION_NAMES[each] for each in ground.situations)
        return f"{named} gives the {who} no ground to revise that (rules 3.3.3, 3.8 and 3.16.1)"
    return None


def judged_revision(day: PricingDay, event: RevisedData) -> Revision:
    """Keep those of the event's rows and resolved SCADA periods that lie within a ground."""
    judged = Judged(Case({}))
    if event.case:
        given, current = day.step.read(event.case, Case.from_json), day.latest_data().case
        require_sound(current.overlaid(given), day.trading_day)
        judged = judge(
            given,
            current,
            day.trading_day.periods,
            lambda table, period: bar_to(day, [event.by], table, period),
        )
        if judged.barred and judged.case.tables:
            require_sound(current.overlaid(judged.case), day.trading_day)
    resolved = []
    for period in event.scada_resolved:
        if reason := _bar_to_resolving(day, event.by, period):
            judged.barred.setdefault((reason, "the SCADA situation's end"), set()).add(period)
        else:
            resolved.append(period)
    return Revision(
        at=day.step.at,
        case=judged.keep(day.step),
        scada_resolved=resolved,
        relaxations={},
        answers=sorted({*judged.periods, *resolved} & {*day.undecided}),
        outside_grounds=judged.outside_grounds(),
    )


def _bar_to_resolving(day: PricingDay, party: str, period: int) -> str | None:
    if period not in day.state.scada:
        return "no SCADA situation stood there"
    if party != GRID_OWNER:
        return "only the grid owner resolves one (rule 3.8.1)"
    return bar_to(day, [party], "units", period)


def require_relaxable(day: PricingDay, event: RevisedData) -> None:
    state = day.state
    if event.relax and event.by != SYSTEM_OPERATOR:
        raise BadInput("only the system operator applies the relaxation factor (rule 2B.2)")
    may_be_relaxed = sorted(state.washers.keys() - state.relaxed)
    allowed = f"relaxing {periods_phrase(may_be_relaxed)}" if may_be_relaxed else "no relaxation"
    for period in event.relax:
        if period in state.relaxed:
            raise NotAllowed(
                f"period {period} has been relaxed already (rule 2B.3). Allowed now: {allowed}"
            )
        if period not in state.washers:
            raise NotAllowed(
                f"period {period} has no spring washer notice (rule 2B.1). Allowed now: {allowed}"
            )


def relaxations(day: PricingDay, periods: Sequence[int]) -> dict[int, dict[str, Decimal]]:
    """The MW by which each constraint is eased. Periods that are eased alike share one remark."""
    binding = day.binding_constraints(periods)
    by_period = {period: relaxation_mw(own) for period, own in binding.items()}
    alike = defaultdict(list)
    for period, own in by_period.items():
        eased = tuple((name, binding[period][name].limit_mw, mw) for name, mw in own.items())
        alike[eased].append(period)
    for eased, group in alike.items():
        widened = (
            f"{name} (limit {limit.normalize():f} MW, constraint price "
            f"{_price_range([binding[period][name].price for period in group])}) "
            f"by {mw.normalize():f} MW"
            for name, limit, mw in eased
        )
        day.step.remark(f"In {periods_phrase(group)} rule 2B.2 eases {listed(widened)}.")
    return by_period


def _price_range(prices: Sequence[Decimal]) -> str:
    return " to ".join(f"${price:,}" for price in sorted({min(prices), max(prices)}))
