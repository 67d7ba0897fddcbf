"""What each party owes."""

from dataclasses import dataclass
from typing import Any

from rules.nz_electricity.market import (
    BOARD,
    GENERATOR,
    GRID_OWNER,
    PRICING_MANAGER,
    SYSTEM_OPERATOR,
)
from rules.nz_electricity.notices import Situation
from rules.nz_electricity.timeline.state import Need
from workflow.rulebook import Move, Owes
from workflow.wording import listed

SENDER = "sender"
"""As a duty's party, this stands for whichever party gave the event."""


@dataclass(frozen=True, eq=False, kw_only=True)
class DayOwes(Owes):
    need: Need = "record"
    kinds: tuple[Situation, ...] = ()
    """It is opened only for periods in which the notice names one of these."""
    is_excusable: bool = False
    """Whether a statement of endeavours excuses missing it."""
    comes_with_event: bool = False
    """Whether the event that opens it also meets it, so that only its time is in question."""

    @property
    def condition(self) -> str:
        names = {"scada": "SCADA", "spring_washer": "a spring washer"}
        kinds = listed((names.get(kind, kind) for kind in self.kinds), "or")
        named = [f"the situation is {kinds}"] if kinds else []
        return listed(filter(None, [*named, super().condition]))


_BLOCKING: tuple[Situation, ...] = ("infeasibility", "metering", "scada")
_INFEASIBILITY: tuple[Situation, ...] = ("infeasibility",)


def _data(party: str, rule: str, by: str, kinds: tuple[Situation, ...]) -> DayOwes:
    name, what = f"{party}_data_by_{by}", "revised data"
    return DayOwes(name, party, rule, what, by, need="data", kinds=kinds, is_excusable=True)


def _relaxation(rule: str, by: str, *, is_excusable: bool = False) -> DayOwes:
    return DayOwes(
        f"relaxation_by_{by}",
        SYSTEM_OPERATOR,
        rule,
        "relaxed data",
        by,
        need="relaxation",
        kinds=("spring_washer",),
        is_excusable=is_excusable,
    )


def _metering(party: str, **terms: Any) -> DayOwes:
    name, by = f"{party}_revised_metering", "day_2_of_input_1200"
    what = "revised metering (actual, else back-up, else check, else a final estimate)"
    return DayOwes(name, party, "3.26", what, by, need="metering", kinds=("metering",), **terms)


def _explanation(party: str, kinds: tuple[Situation, ...]) -> DayOwes:
    what = "an immediate explanation to the Board"
    return DayOwes(f"{party}_explanation", party, "3.24", what, need="statement", kinds=kinds)


def _notice(rule: str, by: str, *, is_excusable: bool = False) -> DayOwes:
    name, what = f"notice_by_{by}", "notice of its revised data"
    return DayOwes(name, SENDER, rule, what, by, need="notice", is_excusable=is_excusable)


def _given(name: str, rule: str, what: str, by: str, **terms: Any) -> DayOwes:
    return DayOwes(name, GRID_OWNER, rule, what, by, comes_with_event=True, **terms)


def has_estimates(move: Move[Any]) -> bool:
    """Any input is estimated."""
    return bool(move.timeline.data(0).estimates)


def metering_not_supplied(move: Move[Any]) -> bool:
    """Generators have not supplied their metering."""
    return not move.timeline.ledger.is_met(METERING)


METERING = DayOwes("metering", GENERATOR, "3.2.3", "half-hour metering", "next_day_0500")
METERING_NOTICE = DayOwes(
    "metering_notice", GENERATOR, "3.2.5", "notice of metering", "next_day_0730"
)
INPUT = DayOwes("input", GRID_OWNER, "3.3", "input information", "next_day_0730")
INPUT_NOTICES = [
    _given("input_notice", "3.5.2", "notice of input information", "day_0_0730"),
    _given("estimates", "3.7", "notice of estimated input", "next_day_0730", when=has_estimates),
]
FURTHER_SCADA_NOTICE = _given(
    "scada_notice", "3.5.4", "further notice of a SCADA situation", "day_0_0900"
)
ASSISTANCE = DayOwes(
    "assistance",
    GENERATOR,
    "3.8.4",
    "assistance to the grid owner",
    need="statement",
    kinds=("metering",),
    when=metering_not_supplied,
)

GRID_OWNERS_DATA = _data(GRID_OWNER, "3.8.1", "revision", _BLOCKING)
ON_DAY_0 = [
    GRID_OWNERS_DATA,
    _data(SYSTEM_OPERATOR, "3.8.1", "revision", _INFEASIBILITY),
    _relaxation("3.8.2", "revision", is_excusable=True),
    ASSISTANCE,
]
BY_DAY_2_1200 = [
    _data(GRID_OWNER, "3.16.1.1", "day_2_1200", ("infeasibility", "scada")),
    _data(SYSTEM_OPERATOR, "3.16.1.1", "day_2_1200", _INFEASIBILITY),
    _metering(GRID_OWNER),
    # Rule 3.26 binds a generator only where its own metering was estimated or lacking.
    _metering(GENERATOR, when=metering_not_supplied),
    _relaxation("3.16.1.3", "day_2_1200"),
]
DATA_BY_1600 = [
    _data(GRID_OWNER, "3.19.1", "day_2_1600", _INFEASIBILITY),
    _data(SYSTEM_OPERATOR, "3.19.1", "day_2_1600", _INFEASIBILITY),
]
RELAXATION_BY_1600 = _relaxation("3.19.2", "day_2_1600")
RELAXATION_BY_DAY_3 = _relaxation("3.21B.1", "day_3_1000")

NOTICE_ON_DAY_0 = _notice("3.9", "revision", is_excusable=True)
NOTICE_BY_1200 = _notice("3.17", "day_2_1200")
NOTICE_BY_1600 = _notice("3.20", "day_2_1600")
NOTICE_BY_DAY_3 = _notice("3.21B.2", "day_3_1000")

EXPLANATIONS = [_explanation(GRID_OWNER, _BLOCKING), _explanation(SYSTEM_OPERATOR, _INFEASIBILITY)]
CONSIDERATION = DayOwes(
    "consideration",
    BOARD,
    "3.25",
    "urgent consideration of the unresolved situation",
    need="statement",
)
PRICES_ONCE_OFFERED = DayOwes(
    "fallback_prices",
    PRICING_MANAGER,
    "3.23.2",
    "final prices, once revised data gives an offer,",
    "fallback",
    need="offers",
)
RESERVE_PRICES_ONCE_IMPORTED = DayOwes(
    "fallback_reserve_prices",
    PRICING_MANAGER,
    "3.23.3",
    "final reserve prices, once history is imported,",
    "fallback",
    need="history",
)

EXCUSABLE = [
    duty
    for duty in (*ON_DAY_0, *BY_DAY_2_1200, *DATA_BY_1600, NOTICE_ON_DAY_0)
    if duty.is_excusable
]
