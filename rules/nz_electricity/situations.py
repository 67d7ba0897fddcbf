"""Which provisional price situations a priced period has."""

from dataclasses import dataclass
from decimal import Decimal

from rules.nz_electricity.case.demand import PeriodDemand
from rules.nz_electricity.case.tables import Case
from rules.nz_electricity.notices import Situation
from rules.nz_electricity.offers import energy_offers
from rules.nz_electricity.pricing.contract import PeriodSolution
from rules.nz_electricity.spring_washers.detection import spring_washer_cause
from workflow.wording import listed

_MOST_NAMED = 5


@dataclass(frozen=True)
class Finding:
    """One period, priced and checked."""

    solution: PeriodSolution
    causes: dict[Situation, str]
    lacks_offers: bool = False
    """It is blocked, and the fallback would have no stack to go by."""

    @property
    def situations(self) -> list[Situation]:
        return sorted(self.causes)

    @property
    def is_blocking(self) -> bool:
        """Whether it has a situation that bars the model's price from becoming final."""
        return any(situation != "spring_washer" for situation in self.causes)


def examine(
    case: Case,
    period: int,
    demand: PeriodDemand,
    solution: PeriodSolution,
    trigger_ratio: Decimal,
    *,
    has_scada_situation: bool = False,
    is_relaxed: bool = False,
) -> Finding:
    causes: dict[Situation, str] = {}
    if solution.violations:
        causes["infeasibility"] = _some(solution.violations)
    if demand.is_metering_situation:
        gaps = {"an initial estimate": demand.estimated, "no demand figure": demand.missing}
        causes["metering"] = listed(f"{gap} at {_some(at)}" for gap, at in gaps.items() if at)
    if has_scada_situation:
        causes["scada"] = "the grid owner's notice"
    lacks_offers = bool(causes) and not energy_offers(case, period)
    # Never beside another situation (3.7A), and never once relaxed (2B.3).
    may_be_washer = not causes and not is_relaxed
    if may_be_washer and (cause := spring_washer_cause(case, period, solution, trigger_ratio)):
        causes["spring_washer"] = cause
    return Finding(solution, causes, lacks_offers)


def _some(items: list[str]) -> str:
    more = [f"{len(items) - _MOST_NAMED} more"] if len(items) > _MOST_NAMED else []
    return listed(items[:_MOST_NAMED] + more)
