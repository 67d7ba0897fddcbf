"""A trading day during one decision: its state, with the means to price it and move its periods."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import Any

from rules.new_zealand import trading_day
from rules.nz_electricity.fallback.reserve_means import ReserveMeans, reserve_means
from rules.nz_electricity.notices import Situation
from rules.nz_electricity.pricing.contract import BindingConstraint
from rules.nz_electricity.situations import Finding
from rules.nz_electricity.timeline.assessment import Assessment
from rules.nz_electricity.timeline.duties import SENDER, DayOwes
from rules.nz_electricity.timeline.facts import Facts, Symptoms
from rules.nz_electricity.timeline.ledger import DayLedger, Situations
from rules.nz_electricity.timeline.state import UNDECIDED, DayDuty, DayState, Ground
from rules.nz_electricity.timeline.timetable import Timetable
from workflow.calendars import TradingDay
from workflow.rulebook import Move, Owes, Timeline

Findings = Mapping[int, Finding]


class PricingDay(Timeline[DayState]):
    findings: Findings = {}
    """The priced and checked periods on which the move in hand is decided."""
    situations: Situations = {}
    """The situations for which that move gives notice and opens duties."""

    @cached_property
    def trading_day(self) -> TradingDay:
        return trading_day(self.step.subject)

    @property
    def rules_day(self) -> date:
        return self.trading_day.date

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable(self.rules_day, self.state, self.step)

    @cached_property
    def ledger(self) -> DayLedger:
        return DayLedger(self.state.duties, self.step.at, self.deadline, DayDuty)

    @property
    def stage(self) -> str:
        """A day is `affected` while any of its periods is."""
        return "affected" if self.periods_in("affected") else super().stage

    @property
    def undecided(self) -> list[int]:
        return self.periods_in("awaiting_input", *UNDECIDED)

    @property
    def takes_revisions(self) -> bool:
        return bool(self.undecided or self.periods_in("offers_owed"))

    @property
    def grounds(self) -> dict[int, Ground]:
        assert self.state.grounds is not None
        return self.state.grounds

    def is_open(self, ground: Ground) -> bool:
        """Day 2 is counted from provisional prices, so no ground closes before they are out."""
        closes = self.state.provisional_on and self.deadline(ground.closes)
        return not closes or self.step.at <= closes

    def data(self, revisions: int) -> Assessment:
        return Assessment(self.trading_day, self.state, self.step, revisions)

    def counted_data(self) -> Assessment:
        return self.data(self.state.counted)

    def latest_data(self) -> Assessment:
        """Give the input with every revision so far, with or without a notice."""
        return self.data(len(self.state.revisions))

    def let_lapse(self, periods: Collection[int], after: int) -> None:
        """Decide these periods for good on the first `after` revisions, whatever counts later."""
        for revision in self.state.revisions[after:]:
            revision.lapsed = sorted({*revision.lapsed, *periods})

    def go_back_to_noon(self, periods: Collection[int]) -> None:
        """The fallback rests on the data of 1200 (3.23.2), unless that has no offer to go by."""
        noon = self.state.counted_at_cut_off
        self.let_lapse([each for each in periods if self.data(noon).has_offers(each)], after=noon)

    def binding_constraints(
        self, periods: Sequence[int]
    ) -> dict[int, dict[str, BindingConstraint]]:
        """The constraints that relaxation goes by in periods with a spring washer notice (2B.2).

        They are those of the latest data. If it binds nothing, or penalties swamp its constraint
        prices, they are those of the notice.
        """
        findings = self.latest_data().findings(periods) if periods else {}
        return {
            period: (not finding.solution.violations and finding.solution.constraints)
            or self.state.washers[period]
            for period, finding in findings.items()
        }

    def facts(self) -> Facts:
        if self.state.day_0 is None or not self.undecided:
            return Facts()
        newly_counted = self.state.revisions[self.state.counted_at_cut_off : self.state.counted]
        return Facts(
            is_business_day=self.timetable.starts_on_business_day,
            was_answered=any(revision.answers for revision in newly_counted),
            was_relaxed=any(revision.relaxations for revision in newly_counted),
        )

    def facts_by_period(self, symptoms: Mapping[int, Symptoms]) -> dict[int, Facts]:
        shared = self.facts()._replace(
            day=Symptoms(*map(any, zip(*symptoms.values(), strict=True)))
        )
        return {period: shared._replace(period=own) for period, own in symptoms.items()}

    def examine(self, periods: Iterable[int]) -> dict[int, Facts]:
        """Price and check periods on the data that counts, ready for a move."""
        self.findings = self.counted_data().findings(periods)
        self.situations = situations_in(self.findings)
        arisen = self.arisen_from_revisions(self.situations)
        return self.facts_by_period(
            {
                period: Symptoms(
                    situation=bool(finding.causes),
                    blocking=finding.is_blocking,
                    infeasible="infeasibility" in finding.causes,
                    new_washer="spring_washer" in finding.causes
                    and period not in self.state.washers,
                    from_revised_data=period in arisen,
                )
                for period, finding in self.findings.items()
            }
        )

    def arisen_from_revisions(self, situations: Situations) -> list[int]:
        """The periods that have a situation which the input alone does not give."""
        if not (situations and self.state.counted):
            return []
        before = situations_in(self.data(0).findings(situations))
        return [period for period, own in situations.items() if {*own} - {*before.get(period, [])}]

    def reserve_means(self, periods: Iterable[int]) -> ReserveMeans:
        owed = self.state.reserve_owed
        wanted = {period: owed[period] for period in periods if period in owed}
        return reserve_means(self.trading_day, wanted, self.step)

    def fall_back(self, periods: Sequence[int]) -> None:
        """Take the fallback's rows, which ask whether there are offers and reserve history."""
        data = self.counted_data()
        offered = [period for period in periods if data.has_offers(period)]
        findings = data.findings(offered)
        for period in offered:
            if by_island := findings[period].solution.reserve_prices:
                self.state.reserve_owed[period] = {name: [*it] for name, it in by_island.items()}
        known = self.reserve_means(offered).prices
        symptoms = {
            period: Symptoms(
                no_offers=period not in offered,
                no_reserve_history=period in self.state.reserve_owed and period not in known,
            )
            for period in periods
        }
        self.move_periods("fallback", self.facts_by_period(symptoms))
        self.settle_prices_owed()

    def settle_prices_owed(self) -> None:
        waiting = self.periods_in("reserve_owed")
        owed = self.state.reserve_owed
        self.state.reserve_owed = {period: owed[period] for period in waiting}
        self.ledger.prices_given("history", waiting)
        self.ledger.prices_given("offers", self.periods_in("offers_owed"))

    def follow_up(self, trigger: str, move: Move[Any]) -> None:
        if trigger == "fallback":
            self.fall_back(move.periods)
        else:
            super().follow_up(trigger, move)

    def situations_of(self, move: Move[Any]) -> dict[int, list[Situation]]:
        return {each: self.situations[each] for each in move.periods if each in self.situations}

    def open_duty(self, duty: Owes, move: Move[Any]) -> None:
        assert isinstance(duty, DayOwes)
        party = move.event.by if duty.party == SENDER else duty.party
        self.ledger.owe(duty, party, self.situations_of(move), move.periods)


def situations_in(findings: Findings) -> dict[int, list[Situation]]:
    return {period: finding.situations for period, finding in findings.items() if finding.causes}
