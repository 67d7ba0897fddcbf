from datetime import date, datetime, time
from decimal import Decimal
from zoneinfo import ZoneInfo

from pydantic import BaseModel, PositiveInt

import priceclock as kit

CLOSING_TIME = kit.Parameter(
    "closing_time",
    "Trades count until this time of day",
    time,
    [kit.Dated(date(2025, 1, 1), time(17), "Rule 2")],
)


class Trade(kit.Event):
    name = "trade"

    price: Decimal
    gj: PositiveInt


class IndexNotice(kit.Notice):
    figures: dict[str, Decimal]


class GasDay(BaseModel):
    stage: str = "trading"
    trades: list[tuple[Decimal, int]] = []


def closing_time(gas_day: kit.Timeline[GasDay]) -> datetime:
    day = date.fromisoformat(gas_day.step.subject)
    return kit.local_instant(day, gas_day.step.parameter(CLOSING_TIME, day), gas_day.zone)


def count_trade(move: kit.Move) -> None:
    """The trade counts towards the index."""
    move.timeline.state.trades.append((move.event.price, move.event.gj))


def nothing_was_traded(state: GasDay) -> bool:
    return not state.trades


def draft_index(move: kit.Move) -> IndexNotice:
    step, trades = move.timeline.step, move.timeline.state.trades
    index = kit.round_half_up(step.call("volume-weighted-price", trades))
    return IndexNotice(
        kind="index",
        rule=move.rule,
        title="The gas index",
        text=f"The index for {step.subject} is £{index} a GJ.",
        to=("trader",),
        figures={"index": index},
        price_status="final",
    )


INDEX = kit.Publishes("index", draft_index)
MACHINE = kit.Machine(
    {"trading": "trades are being reported", "closed": "the index is out", "idle": "no trades"},
    [
        kit.Transition("trading", "trade", None, "1", does=count_trade),
        kit.Transition("trading", "close", "idle", "3", nothing_was_traded),
        kit.Transition("trading", "close", "closed", "2", publishes=[INDEX]),
    ],
    deadlines=[kit.Deadline("close", "the closing time", closing_time, decides="the index")],
    final=["closed"],
    lapsed=["idle"],
)


class GasIndex(kit.TableRulebook[GasDay]):
    name = "gas-index"
    title = "A daily gas price index"
    zone = ZoneInfo("Europe/London")
    currency = "£"
    publisher = "exchange"
    machine = MACHINE
    state_type = GasDay
    events = [Trade]
    parameters = [CLOSING_TIME]

    def canonical_subject(self, text: str) -> str:
        return str(kit.tables.day(text))


RULEBOOK = GasIndex()
