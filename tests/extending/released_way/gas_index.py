"""The guide's example as release 0.1.0 showed it. It must keep working, so never update it."""

from datetime import date, time
from decimal import Decimal
from zoneinfo import ZoneInfo

from pydantic import BaseModel, PositiveInt

from workflow import rulebook as kit
from workflow import tables
from workflow.calendars import local_instant
from workflow.money import round_half_up

CLOSING_TIME = kit.Parameter(
    "closing_time",
    "Trades count until this time of day",
    time,
    [kit.Dated(date(2025, 1, 1), time(17), "Rule 2")],
)
MACHINE = kit.Machine(
    {"trading": "trades are being reported", "closed": "the day has closed"},
    [
        kit.Transition("trading", "trade", None, rule="1"),
        kit.Transition("trading", "close", "closed", rule="2"),
    ],
    cut_offs=["close"],
)


class Trade(kit.Event):
    name = "trade"

    price: Decimal
    gj: PositiveInt


class IndexNotice(kit.Notice):
    figures: dict[str, Decimal]


class GasDay(BaseModel):
    stage: str = MACHINE.initial
    trades: list[tuple[Decimal, int]] = []


class GasIndex(kit.Rulebook[GasDay]):
    name = "gas-index"
    title = "A daily gas price index"
    zone = ZoneInfo("Europe/London")
    publisher = "exchange"
    machine = MACHINE
    state_type = GasDay
    events = [Trade]
    parameters = [CLOSING_TIME]

    def canonical_subject(self, text: str) -> str:
        return str(tables.day(text))

    def start(self, step: kit.Step) -> GasDay:
        return GasDay()

    def on_event(self, state: GasDay, event: kit.Event, step: kit.Step) -> None:
        state.stage, _ = MACHINE.fire(state.stage, event.name)  # Refuses a trade after the close.
        if isinstance(event, Trade):
            state.trades.append((event.price, event.gj))

    def on_cut_off(self, state: GasDay, cut_off: kit.CutOff, step: kit.Step) -> None:
        state.stage, rule = MACHINE.fire(state.stage, cut_off.name)
        if not state.trades:
            step.remark("Nothing was traded, so there is no index.")
            return
        index = round_half_up(step.call("volume-weighted-price", state.trades))
        step.publish(
            IndexNotice(
                kind="index",
                rule=rule,
                title="The gas index",
                text=f"The index for {step.subject} is {index} a GJ.",
                to=("trader",),
                figures={"index": index},
            )
        )

    def standing(self, state: GasDay, step: kit.Step) -> kit.Standing:
        day = date.fromisoformat(step.subject)
        at = local_instant(day, step.parameter(CLOSING_TIME, day), self.zone)
        is_closed = state.stage == "closed"
        return kit.Standing(
            state=state.stage,
            summary=MACHINE.states[state.stage],
            cut_offs=[] if is_closed else [kit.CutOff(name="close", at=at, what="the index")],
            is_finished=is_closed,
        )


RULEBOOK = GasIndex()
