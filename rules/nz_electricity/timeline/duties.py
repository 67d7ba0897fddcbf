"""What the other parties owe, and when each duty is met, excused or missed."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import NamedTuple

from rules.nz_electricity.events import Statement
from rules.nz_electricity.notices import Situation, situations_phrase
from rules.nz_electricity.timeline.state import DayState, Need, Owed
from rules.nz_electricity.timeline.timetable import Timetable
from workflow.errors import NotAllowed
from workflow.rulebook import Duty
from workflow.wording import listed, periods_phrase, words

Situations = Mapping[int, list[Situation]]


class _Call(NamedTuple):
    """One party's duty after a notice, if the notice names any of `kinds`."""

    party: str
    rule: str
    kinds: tuple[Situation, ...]
    deadline: str | None
    need: Need


_BLOCKING: tuple[Situation, ...] = ("infeasibility", "metering", "scada")
_INFEASIBILITY: tuple[Situation, ...] = ("infeasibility",)
_WASHER: tuple[Situation, ...] = ("spring_washer",)

_ON_DAY_0 = [
    _Call("grid_owner", "3.8.1", _BLOCKING, "revision", "data"),
    _Call("system_operator", "3.8.1", _INFEASIBILITY, "revision", "data"),
    _Call("system_operator", "3.8.2", _WASHER, "revision", "relaxation"),
]
_AFTER_PROVISIONAL_PRICES = [
    _Call("grid_owner", "3.16.1.1", ("infeasibility", "scada"), "day_2_1200", "data"),
    _Call("system_operator", "3.16.1.1", _INFEASIBILITY, "day_2_1200", "data"),
    _Call("grid_owner", "3.26", ("metering",), "day_2_of_input_1200", "metering"),
    _Call("system_operator", "3.16.1.3", _WASHER, "day_2_1200", "relaxation"),
]
_AFTER_NOTICE = {
    "3.5": _ON_DAY_0,
    "3.6": _ON_DAY_0,
    "3.11.1": _AFTER_PROVISIONAL_PRICES,
    "3.12.1": _AFTER_PROVISIONAL_PRICES,
    "3.18.3": [
        _Call("grid_owner", "3.19.1", _INFEASIBILITY, "day_2_1600", "data"),
        _Call("system_operator", "3.19.1", _INFEASIBILITY, "day_2_1600", "data"),
    ],
    "3.18.4": [_Call("system_operator", "3.19.2", _WASHER, "day_2_1600", "relaxation")],
    "3.21.3": [_Call("system_operator", "3.21B.1", _WASHER, "day_3_1000", "relaxation")],
    "3.23.1": [
        _Call("grid_owner", "3.24", _BLOCKING, None, "statement"),
        _Call("system_operator", "3.24", _INFEASIBILITY, None, "statement"),
    ],
}
_WHAT = {
    "data": "revised data",
    "metering": "revised metering (actual, else back-up, else check, else a final estimate)",
    "relaxation": "relaxed data",
    "statement": "an explanation to the Board, at once,",
}
_NOTICE_DEADLINES = {
    "3.9": "revision",
    "3.17": "day_2_1200",
    "3.20": "day_2_1600",
    "3.21B.2": "day_3_1000",
}
_EXCUSABLE = ("3.8.1", "3.8.2", "3.9")  # Rule 3.10 excuses nothing else.


def opening_duties() -> list[Owed]:
    return [
        _record("generator", "3.2.3", "half-hour metering", "next_day_0500"),
        _record("generator", "3.2.5", "notice of metering", "next_day_0730"),
        _record("grid_owner", "3.3", "input information", "next_day_0730"),
    ]


def _record(party: str, rule: str, what: str, deadline: str, at: datetime | None = None) -> Owed:
    return Owed(party=party, rule=rule, what=what, deadline=deadline, need="record", met_at=at)


class Ledger:
    """Keeps `state.duties`. `now` is when the event came or the cut-off fell."""

    def __init__(self, state: DayState, timetable: Timetable, now: datetime) -> None:
        self._state = state
        self._timetable = timetable
        self._now = now

    def _under(self, *rules: str) -> list[Owed]:
        return [duty for duty in self._state.duties if duty.rule in rules]

    def _open(self) -> list[Owed]:
        return [duty for duty in self._state.duties if duty.is_open]

    def _meet(self, duties: Iterable[Owed]) -> None:
        for duty in duties:
            duty.met_at, duty.closed_as = duty.met_at or self._now, None

    def is_met(self, rule: str) -> bool:
        return any(duty.met_at for duty in self._under(rule))

    def generator_metering(self, *, with_notice: bool) -> None:
        self._meet(self._under("3.2.3"))
        for notice in self._under("3.2.5"):
            notice.closed_as = None if self._state.unpriced else "missed"
        if with_notice:
            self.generator_notice()

    def generator_notice(self) -> None:
        self._meet(self._under("3.2.5"))

    def input_received(self, *, has_estimates: bool) -> None:
        self._meet(self._under("3.3"))
        # Generators may have given theirs to the grid owner, so silence here proves nothing.
        if not self.is_met("3.2.3"):
            for duty in self._under("3.2.3", "3.2.5"):
                duty.closed_as = "unrecorded"
        if not self._under("3.5.2"):
            self._given("3.5.2", "notice of input information", "day_0_0730")
        if has_estimates and not self._under("3.7"):
            self._given("3.7", "notice of estimated input", "next_day_0730")

    def further_scada_notice(self) -> None:
        self._given("3.5.4", "further notice of a SCADA situation", "day_0_0900")

    def _given(self, rule: str, what: str, deadline: str) -> None:
        self._state.duties.append(_record("grid_owner", rule, what, deadline, self._now))

    def notified(self, rule: str, situations: Situations) -> None:
        """Open the duties that follow from a notice of situations under this rule."""
        for call in _AFTER_NOTICE[rule]:
            if own := _only(situations, call.kinds):
                self._owe(call, own)
        metering = _only(situations, ("metering",))
        if rule == "3.6" and metering and not self.is_met("3.2.3"):
            assistance = _Call("generator", "3.8.4", ("metering",), None, "statement")
            self._owe(assistance, metering, "assistance, if its metering was not supplied,")

    def _owe(self, call: _Call, situations: Situations, what: str | None = None) -> None:
        same = (duty for duty in self._open() if (duty.party, duty.rule) == (call.party, call.rule))
        if duty := next(same, None):
            for period, kinds in situations.items():
                duty.situations[period] = sorted({*duty.situations.get(period, []), *kinds})
            return
        self._state.duties.append(
            Owed(
                party=call.party,
                rule=call.rule,
                what=what or _WHAT[call.need],
                deadline=call.deadline,
                need=call.need,
                situations=dict(situations),
            )
        )

    def revised(self, by: str, notice_rule: str, left: Situations) -> None:
        """`left` is what the revised data still shows. The notice is owed from here."""
        for duty in self._open():
            gave_data = duty.need == "data" and duty.party == by
            relaxed = duty.need == "relaxation" and duty.situations.keys() <= self._state.relaxed
            metered = duty.need == "metering" and not _still_stands(duty, left)
            if gave_data or relaxed or metered:
                self._meet([duty])
        if not any((duty.party, duty.rule) == (by, notice_rule) for duty in self._open()):
            deadline = _NOTICE_DEADLINES[notice_rule]
            what = "notice of its revised data"
            self._state.duties.append(
                Owed(party=by, rule=notice_rule, what=what, deadline=deadline, need="notice")
            )

    def revision_notice(self, by: str) -> None:
        self._meet(duty for duty in self._open() if (duty.party, duty.need) == (by, "notice"))

    def cut_off_passed(self, left: Situations) -> None:
        """Close each duty whose situation has gone, and all that final prices have overtaken."""
        unpriced = set(self._state.unpriced)
        for duty in self._open():
            if duty.need == "statement":
                if duty.rule == "3.8.4" and not unpriced:
                    duty.closed_as = "unrecorded"
            elif duty.situations and not _still_stands(duty, left):
                due = self._due(duty)
                duty.closed_as = "missed" if due and self._now > due else "released"
            elif not unpriced & (duty.situations.keys() or unpriced):
                duty.closed_as = "missed"

    def state(self, statement: Statement) -> None:
        def is_open_to(duty: Owed) -> bool:
            return duty.party == statement.by or (statement.by, duty.rule) == ("generator", "3.26")

        own = [duty for duty in self._state.duties if is_open_to(duty)]
        named = [duty for duty in own if f"{duty.rule}.".startswith(f"{statement.rule}.")]
        if not named:
            rules = listed(dict.fromkeys(duty.rule for duty in own)) or "none"
            raise NotAllowed(
                f"the {words(statement.by)} has no duty under rule {statement.rule} for this "
                f"trading day. Its duties: {rules}"
            )
        for duty in named:
            duty.statements.append(f"{words(statement.by)}: {statement.text}")
        self._meet(duty for duty in named if duty.need == "statement")
        if self.is_met("3.24") and not self._under("3.25"):
            what = "urgent consideration of the unresolved situation"
            self._state.duties.append(
                Owed(party="board", rule="3.25", what=what, deadline=None, need="statement")
            )

    def duties(self) -> list[Duty]:
        duties = [self._as_duty(owed) for owed in self._state.duties]
        if offerless := self._state.offers_owed:
            what = f"final prices for {periods_phrase(offerless)}, once revised data gives an offer"
            duties.append(self._owed_by_fallback("3.23.2", what))
        if periods := self._state.reserve_owed:
            what = f"final reserve prices for {periods_phrase(periods)}, once history is imported"
            duties.append(self._owed_by_fallback("3.23.3", what))
        return duties

    def _owed_by_fallback(self, rule: str, what: str) -> Duty:
        due = self._timetable.at("day_2_1800")
        return Duty(party="pricing_manager", rule=rule, what=what, due=due)

    def _due(self, duty: Owed) -> datetime | None:
        return self._timetable.at(duty.deadline) if duty.deadline else None

    def _as_duty(self, owed: Owed) -> Duty:
        cause = f" for {situations_phrase(owed.situations)}" if owed.situations else ""
        return Duty(
            party=owed.party,
            rule=owed.rule,
            what=owed.what + cause,
            due=self._due(owed),
            met_at=owed.met_at,
            closed_as="excused" if self._is_excused(owed) else owed.closed_as,
            notes=owed.statements,
        )

    def _is_excused(self, duty: Owed) -> bool:
        """Rule 3.10: reasonable endeavours and, for a spring washer, the factor applied."""
        due = self._due(duty)
        if duty.rule not in _EXCUSABLE or not duty.statements or due is None:
            return False
        failed = duty.met_at > due if duty.met_at else self._now >= due
        needs_factor = duty.need == "relaxation" and duty.met_at is None
        return failed and not needs_factor and duty.closed_as != "released"


def _only(situations: Situations, kinds: Iterable[Situation]) -> Situations:
    narrowed = {period: [k for k in own if k in kinds] for period, own in situations.items()}
    return {period: own for period, own in narrowed.items() if own}


def _still_stands(duty: Owed, left: Situations) -> bool:
    return any(set(kinds) & set(left.get(period, ())) for period, kinds in duty.situations.items())
