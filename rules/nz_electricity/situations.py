"""Which provisional price situations a priced period has."""

from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from rules.nz_electricity.case.demand import PeriodDemand
from rules.nz_electricity.case.tables import Case
from rules.nz_electricity.notices import Situation
from rules.nz_electricity.pricing.contract import PeriodSolution
from rules.nz_electricity.spring_washers.detection import spring_washer_cause
from rules.phrases import some_of
from workflow.wording import listed


@dataclass(frozen=True)
class Finding:
    """One period, priced and checked."""

    solution: PeriodSolution
    causes: dict[Situation, str]

    @property
    def situations(self) -> list[Situation]:
        return sorted(self.causes)

    @property
    def is_blocking(self) -> bool:
        """Whether it has a situation that bars the model's price from becoming final."""
        return any(situation != "spring_washer" for situation in self.causes)


class MeteringTest(NamedTuple):
    """Which estimated or missing demand figures make a metering situation."""

    points: Collection[str] = ()
    """The grid points that count. If none is listed, all do."""
    threshold_mw: Decimal = Decimal(0)

    def cause(self, demand: PeriodDemand) -> str:
        gaps = {
            gap: [node for node in nodes if node in self.points or not self.points]
            for gap, nodes in (
                ("an initial estimate", demand.estimated),
                ("no demand figure", demand.missing),
            )
        }
        mw = sum(abs(Decimal(demand.mw[node])) for nodes in gaps.values() for node in nodes)
        if mw < self.threshold_mw:
            return ""
        return listed(f"{gap} at {some_of(nodes)}" for gap, nodes in gaps.items() if nodes)


EVERY_GAP = MeteringTest()


def examine(
    case: Case,
    period: int,
    demand: PeriodDemand,
    solution: PeriodSolution,
    trigger_ratio: Decimal,
    *,
    has_scada_situation: bool = False,
    is_relaxed: bool = False,
    metering_test: MeteringTest = EVERY_GAP,
) -> Finding:
    causes: dict[Situation, str] = {}
    if solution.violations:
        causes["infeasibility"] = some_of(solution.violations)
    if cause := metering_test.cause(demand):
        causes["metering"] = cause
    if has_scada_situation:
        causes["scada"] = "the grid owner's notice"
    # A period with another situation (3.7A), or one that was relaxed (2B.3), is not tested.
    may_be_washer = not causes and not is_relaxed
    if may_be_washer and (washer := spring_washer_cause(case, period, solution, trigger_ratio)):
        causes["spring_washer"] = washer
    return Finding(solution, causes)
