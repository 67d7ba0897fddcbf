"""When each of a trading day's duties is met, released, excused or missed."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from rules.nz_electricity.events import Statement
from rules.nz_electricity.notices import Situation, situations_phrase
from rules.nz_electricity.timeline import duties
from rules.nz_electricity.timeline.state import DayDuty, Need
from workflow.errors import NotAllowed
from workflow.rulebook import Duty, Ledger
from workflow.wording import listed, periods_phrase, words

Situations = Mapping[int, list[Situation]]


class DayLedger(Ledger[DayDuty]):
    def _needing(self, *needs: Need) -> list[DayDuty]:
        return [entry for entry in self.still_open() if entry.need in needs]

    def owe(
        self, duty: duties.DayOwes, party: str, situations: Situations, periods: Sequence[int]
    ) -> None:
        """Open a duty for those situations that it concerns, or add them to the open one."""
        situations = only(situations, duty.kinds)
        if duty.kinds and not situations:
            return
        if duty in duties.INPUT_NOTICES and self.find(duty):
            return  # Replaced input needs no second notice.
        entry = next((each for each in self.still_open(duty) if each.party == party), None)
        if entry is None:
            entry = self.add(duty)
            entry.party, entry.need = party, duty.need
        for period, kinds in situations.items():
            entry.situations[period] = sorted({*entry.situations.get(period, []), *kinds})
        if duty.need in ("offers", "history"):
            entry.periods = sorted({*entry.periods, *periods})
        if duty.comes_with_event:
            entry.met_at = self.now

    def reopen(self, *kinds: duties.DayOwes) -> None:
        """What was closed for want of evidence can still be shown to have been done."""
        for entry in self.find(*kinds):
            entry.closed_as = None

    def data_given(
        self, by: str, answers: Collection[int], relaxed: Collection[int], left: Situations
    ) -> None:
        """`answers` are the periods that the data addresses, and `left` is what it still shows."""
        for entry in self._needing("data", "metering", "relaxation"):
            has_answered = entry.party == by and any(each in answers for each in entry.situations)
            if {
                "data": has_answered,
                "metering": has_answered and not _still_stands(entry, left),
                "relaxation": all(period in relaxed for period in entry.situations),
            }[entry.need]:
                entry.met_at = self.now

    def notice_given(self, by: str, left: Situations) -> None:
        """Once data that counts has resolved a situation, nobody else need answer it."""
        for entry in self._needing("notice"):
            if entry.party == by:
                entry.met_at = self.now
        for entry in self._needing("data", "metering"):
            if not _still_stands(entry, left):
                entry.closed_as = "released"

    def periods_decided(self, left: Situations, undecided: Collection[int]) -> None:
        """Close each duty whose situation has gone, and all that final prices have overtaken."""
        for entry in self._needing("record", "data", "metering", "relaxation", "notice"):
            if entry.situations and not _still_stands(entry, left):
                due = self.due(entry)
                entry.closed_as = "missed" if due and self.now > due else "released"
            elif not any(period in undecided for period in entry.situations or undecided):
                entry.closed_as = "missed"
        if not undecided:
            self.close(duties.ASSISTANCE, how="unrecorded")

    def periods_repriced(self, periods: Collection[int], undecided: Collection[int]) -> None:
        """A direction takes away the need for data, but cures no duty that was already overdue."""
        for entry in self._needing("data", "metering", "relaxation", "notice"):
            concerned = list(entry.situations) or [*periods, *undecided]
            if not any(period in undecided for period in concerned):
                due = self.due(entry)
                entry.closed_as = "missed" if due and self.now > due else "released"
        if not undecided:
            self.close(duties.ASSISTANCE, duties.METERING_NOTICE, how="unrecorded")

    def prices_given(self, need: Need, still_owed: Collection[int]) -> None:
        for entry in self._needing(need):
            if not any(period in still_owed for period in entry.periods):
                entry.met_at = self.now

    def take_statement(self, statement: Statement) -> None:
        own = [entry for entry in self.entries if entry.party == statement.by]
        named = [entry for entry in own if f"{entry.rule}.".startswith(f"{statement.rule}.")]
        if not named:
            rules = listed(dict.fromkeys(entry.rule for entry in own)) or "none"
            raise NotAllowed(
                f"the {words(statement.by)} has no duty under rule {statement.rule} for this "
                f"trading day. Its duties: {rules}"
            )
        for entry in named:
            entry.notes.append(f"{words(statement.by)}: {statement.text}")
            if entry.need == "statement":
                entry.met_at, entry.closed_as = entry.met_at or self.now, None

    def duties(self) -> list[Duty]:
        shown = super().duties()
        for duty, entry in zip(shown, self.entries, strict=True):
            if entry.situations:
                duty.what += f" for {situations_phrase(entry.situations)}"
            if entry.periods:
                duty.what += f" for {periods_phrase(entry.periods)}"
            if self._is_excused(entry):
                duty.closed_as = "excused"
        return shown

    def _is_excused(self, entry: DayDuty) -> bool:
        """Stated endeavours excuse a duty, if any spring washer was also relaxed (rule 3.10)."""
        if not entry.notes or not any(map(entry.is_a, duties.EXCUSABLE)):
            return False
        due = self.due(entry)
        failed = due is not None and (entry.met_at > due if entry.met_at else self.now >= due)
        needs_factor = entry.need == "relaxation" and entry.met_at is None
        return failed and not needs_factor and entry.closed_as != "released"


def only(situations: Situations, kinds: Iterable[Situation]) -> dict[int, list[Situation]]:
    narrowed = {period: [k for k in own if k in kinds] for period, own in situations.items()}
    return {period: own for period, own in narrowed.items() if own}


def _still_stands(entry: DayDuty, left: Situations) -> bool:
    return any(set(kinds) & set(left.get(period, ())) for period, kinds in entry.situations.items())
