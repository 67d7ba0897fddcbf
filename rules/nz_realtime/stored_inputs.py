"""Writing an event's stored prices and cases out again, and showing them value by value."""

import csv
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Any

from rules.new_zealand import ZONE
from rules.nz_realtime import events
from rules.nz_realtime.inputs.dispatch import from_json
from rules.nz_realtime.interim import PERIOD_SECONDS
from rules.nz_realtime.market import trading_day
from rules.nz_realtime.reserves import CLASSES, ISLANDS, RESERVES, reserve_name
from rules.nz_realtime.spd.interval import Interval
from rules.nz_realtime.spd.table_writing import tables_of
from rules.nz_realtime.timeline.state import DayState
from workflow.calendars import TradingDay
from workflow.rulebook import Event, InputCell, InputFile, InputFolder, Step, StoredInputs

_SECONDS_AN_HOUR = 3600
_Read = Callable[[str], Any]
_Priced = Mapping[tuple[str, ...], Mapping[str, object]]
"""Prices by the cells that place them, and then by node."""


class RealTimeInputs(StoredInputs):
    revising = ("revised_dispatch_prices", "direction")

    def as_written(self, event: Event, subject: str, read: _Read) -> dict[str, Any]:
        stored = events.WithPrices.model_fields
        written = super().as_written(event, subject, read)
        fields = {name: value for name, value in written.items() if name not in stored}
        if isinstance(event, events.ForecastPrices):
            priced: _Priced = {(str(n),): read(digest) for n, digest in event.by_period.items()}
            fields["file"] = next(_price_files("forecast", ["period"], priced))
        elif isinstance(event, events.WithPrices) and event.cases:
            fields["file"] = _case_folder(
                [Interval.from_json(read(each.digest)) for each in event.cases]
            )
        elif isinstance(event, events.WithPrices) and event.by_period:
            priced = _by_time(event.by_period, trading_day(subject), read)
            files = [*_price_files("dispatch", ["period", "time"], priced)]
            fields["file"] = files if len(files) > 1 else files[0]
        return fields

    def without_repeats(self, event: Event, previous: Event) -> Event:
        if not isinstance(event, events.DispatchPrices) or event.periods:
            return event
        given = previous.by_period if isinstance(previous, events.DispatchPrices) else {}
        new = {n: digest for n, digest in event.by_period.items() if given.get(n) != digest}
        return event.model_copy(update={"by_period": new}) if new else event

    def values(self, state: DayState, step: Step) -> Mapping[InputCell, str]:
        day = trading_day(step.subject)
        return {
            InputCell(
                "dispatch", f"{node} at {_time(day, number, second):%H:%M:%S}", "price", number
            ): f"{price:f}"
            for number, period in state.periods.items()
            if period.dispatch
            for node, own in step.read(period.dispatch, from_json).items()
            for second, price in own.items()
        }

    def quantities(self, state: DayState, step: Step) -> dict[int | None, dict[str, Decimal]]:
        """Each node's fixed load in MWh. Only a period that was priced from cases has one."""
        return {
            number: _energy_mwh(period.cases, step)
            for number, period in state.periods.items()
            if period.cases
        }


def _energy_mwh(cases: Mapping[int, str], step: Step) -> dict[str, Decimal]:
    """Each case's load stands for as long as its prices, and the first's from the start."""
    # Imported late, since they load numpy.
    from rules.nz_realtime.spd.loads import Loads
    from rules.nz_realtime.spd.network import Network

    seconds = sorted(cases)
    spans = pairwise([0, *seconds[1:], PERIOD_SECONDS])
    energy: dict[str, Decimal] = defaultdict(Decimal)
    for second, (start, end) in zip(seconds, spans, strict=True):
        interval = step.read(cases[second], Interval.from_json)
        for node, mw in Loads(interval, Network(interval.tables)).mw.items():
            energy[node] += Decimal(f"{mw:.6f}") * (end - start) / _SECONDS_AN_HOUR
    return dict(energy)


def _time(day: TradingDay, period: int, second: int) -> datetime:
    return (day.period_start(period) + timedelta(seconds=second)).astimezone(ZONE)


def _by_time(by_period: Mapping[int, str], day: TradingDay, read: _Read) -> _Priced:
    priced: dict[tuple[str, ...], dict[str, object]] = {}
    for period, digest in by_period.items():
        for node, own in read(digest).items():
            for second, price in own:
                place = (str(period), _time(day, period, second).isoformat())
                priced.setdefault(place, {})[node] = price
    return priced


def _price_files(name: str, headings: list[str], priced: _Priced) -> Iterator[InputFile]:
    energy = [
        [*place, node, str(price)]
        for place, prices in priced.items()
        for node, price in prices.items()
        if node not in RESERVES
    ]
    reserves = [
        [*place, island, *(str(prices[reserve_name(island, each)]) for each in CLASSES)]
        for place, prices in priced.items()
        for island in ISLANDS
        if reserve_name(island, CLASSES[0]) in prices
    ]
    if energy:
        yield InputFile(f"{name}-prices", [*headings, "node", "price"], energy)
    if reserves:
        yield InputFile(f"{name}-reserve-prices", [*headings, "island", *CLASSES], reserves)


def _case_folder(intervals: Sequence[Interval]) -> InputFolder:
    files = []
    for name, text in tables_of(*intervals).items():
        header, *rows = csv.reader(text.splitlines())
        files.append(InputFile(name.removesuffix(".csv"), header, rows))
    return InputFolder("cases", files)
