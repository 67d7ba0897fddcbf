"""A small market written the released way, whose right answers can be worked out in the head.

Each day takes quotes for its periods until noon on the day after. Each quote is published as a
provisional price, and at noon the latest quote of each period becomes final.
"""

from datetime import date, time, timedelta
from zoneinfo import ZoneInfo

from pydantic import BaseModel

from workflow import rulebook as kit
from workflow.calendars import TradingDay, local_instant, parse_instant
from workflow.clock import FrozenClock
from workflow.engine import Engine, Origin, take_in
from workflow.errors import NotAllowed
from workflow.plugins import Plugin
from workflow.store.tables import RECORDS
from workflow.views import standing_tables, subject_status

UTC = ZoneInfo("UTC")
DAY = "2024-03-04"
FEE = kit.Parameter(
    "fee",
    "Added to each final price",
    int,
    [kit.Dated(date.min, 0, "a test")],
    publication_rule="9",
    published_to=("trader",),
)
AS_QUOTED = Plugin("1", lambda prices: prices)


class Quote(kit.Event):
    name = "quote"
    prices: dict[int, int]


class Reprice(Quote):
    name = "reprice"


class Surcharge(kit.Event):
    """Adds to every quote. A day takes only one."""

    name = "surcharge"
    amount: int


class Follow(kit.Event):
    """Quotes the final prices of another day."""

    name = "follow"
    day: str


class Prices(kit.Notice):
    table_fields = frozenset({"prices"})
    prices: dict[int, dict[str, str]]


class State(BaseModel):
    quotes: dict[int, int] = {}
    quoted_at: str | None = None
    has_surcharge: bool = False
    is_final: bool = False


def noon(day):
    return local_instant(date.fromisoformat(day) + timedelta(1), time(12), UTC)


class Quotes(kit.Rulebook):
    name = "quotes"
    title = "Quotes"
    zone = UTC
    publisher = "exchange"
    currency = "£"
    machine = kit.Machine({"open": "it is open"}, [])
    state_type = State
    events = (Quote, Reprice, Surcharge, Follow)
    parameters = (FEE,)
    wording = "These are the prices."

    def trading_day(self, subject):
        return TradingDay(date.fromisoformat(subject), UTC, timedelta(hours=12))

    def start(self, step):
        return State()

    def on_event(self, state, event, step):
        if isinstance(event, Reprice):
            step.supersede(["final"], event.prices, rule="5", reason="It was directed")
            self._publish(step, "final", event.prices, None)
            return
        if state.is_final:
            raise NotAllowed("the day is final")
        if isinstance(event, Follow):
            finals = step.published(self.name, event.day, "final")
            quoted = {
                int(n): int(at["A"]) for each in finals for n, at in each.tables["prices"].items()
            }
            if not quoted:
                raise NotAllowed(f"{event.day} has no final prices")
        elif isinstance(event, Surcharge):
            if state.has_surcharge or not state.quotes:
                raise NotAllowed("a day takes one surcharge, after a quote")
            state.has_surcharge = True
            quoted = {n: each + event.amount for n, each in state.quotes.items()}
        else:
            quoted = step.call("as-quoted", event.prices)
        if (highest := max(quoted.values())) > 100:
            step.warn("high", f"{highest} is above 100")
        state.quotes |= quoted
        state.quoted_at = state.quoted_at or step.at.isoformat()
        self._publish(step, "provisional", quoted, step.at + timedelta(hours=1))

    def on_cut_off(self, state, cut_off, step):
        state.is_final = True
        fee = step.parameter(FEE, date.fromisoformat(step.subject))
        if state.quotes:
            self._publish(
                step, "final", {n: each + fee for n, each in state.quotes.items()}, cut_off.due
            )

    def _publish(self, step, kind, prices, due):
        step.publish(
            Prices(
                kind=kind,
                rule="1",
                title="Prices",
                text=self.wording,
                to=("trader", "bank") if kind == "final" else ("trader",),
                due=due,
                periods=tuple(prices),
                price_status=kind,
                prices={n: {"A": str(each)} for n, each in prices.items()},
            )
        )

    def on_correction(self, superseded, step):
        if any(each.kind == "final" for each in superseded):
            step.publish(
                kit.Notice(kind="refund", rule="2", title="Refund", text="-", to=("bank",))
            )

    def standing(self, state, step):
        at = noon(step.subject)
        duty = kit.Duty(
            party="trader",
            rule="3",
            what="a quote",
            due=at - timedelta(hours=2),
            met_at=state.quoted_at,
        )
        close = kit.CutOff(name="noon", at=at, what="final prices", due=at + timedelta(hours=1))
        return kit.Standing(
            state="final" if state.is_final else "open",
            summary="-",
            cut_offs=[] if state.is_final else [close],
            duties=[duty],
            is_finished=state.is_final,
        )


def at(text):
    """A time on the morning after DAY, or any other that is written in full."""
    return parse_instant(text if "-" in text else f"2024-03-05 {text}", UTC)


class Exchange:
    def __init__(self, store):
        self.store = store
        self.clock = FrozenClock(at("08:00"))
        self.engine = Engine(store, self.clock)

    def event(self, name, subject=DAY, account="ann", **fields):
        return take_in("quotes", subject, name, fields, origin=Origin(account=account))

    def give(self, name, subject=DAY, **fields):
        return self.engine.submit([self.event(name, subject, **fields)])

    def quote(self, *prices, subject=DAY):
        return self.give("quote", subject, prices=dict(enumerate(prices, 1)))

    def change(self, parameter, value, since="2024-03-05"):
        fields = {"parameter": parameter, "value": value, "since": since, "source": "the Board"}
        return self.give("parameter_change", None, **fields)

    def run_at(self, when):
        self.clock.advance_to(at(when))
        return self.engine.run_due()

    def approve(self, subject=DAY, account="bob", **options):
        origin = Origin(account=account)
        return self.engine.approve("quotes", subject, "checked", origin=origin, **options)

    def void(self, subject=DAY, **options):
        return self.engine.void("quotes", subject, "mistyped", **options)

    def events(self):
        return self.store.records(RECORDS.c.type == "event")

    def notices(self):
        return self.store.notices(self.store.records(RECORDS.c.type == "notice"))

    def kinds(self):
        """The kind of each notice, in brackets if it no longer stands."""
        return [f"({each.kind})" if each.superseded_by else each.kind for each in self.notices()]

    def prices(self, subject=DAY):
        tables = standing_tables(self.store, "quotes", subject)
        return [(each.status, int(each.prices["A"])) for each in tables.values()]

    def status(self, subject=DAY):
        return subject_status(self.store, "quotes", subject)
