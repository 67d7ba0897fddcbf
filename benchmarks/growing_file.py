"""A real-time day of 250 nodes, given as a growing file every five minutes."""

import random
import shutil
import statistics
import time
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from pathlib import Path

from benchmarks.results import PRICECLOCK, Result, Usage, in_turns, run_once
from rules.new_zealand import ZONE
from rules.nz_realtime.market import RULEBOOK_NAME, trading_day
from workflow.clock import FrozenClock
from workflow.engine import Engine, take_in
from workflow.store import Store

_DAY = trading_day("2024-05-10")
_NODES = 250
_DISPATCHES = 288
_HEADER = (
    "TradingDate,TradingPeriod,PublishDateTime,PointOfConnection,Island,IsProxyPriceFlag,"
    "DollarsPerMegawattHour\n"
)
_WORK = "The 288th event of a growing file of 250 nodes"


def measure(folder: Path) -> Iterator[Result]:
    seconds = _day_in_one_process(folder)
    # One event is too quick to time alone, so each end is the median of a period's six.
    first, last = statistics.median(seconds[:6]), statistics.median(seconds[-6:])
    yield _result("in a running process", first, last)
    commands = [partial(_command, folder, number) for number in (0, _DISPATCHES - 1)]
    yield _result("as a command", *(usage.seconds for usage in in_turns(commands, repeats=5)))


def _result(how: str, first: float, last: float) -> Result:
    beside = f"The first, {first * 1000:,.0f} ms: {last / first:.1f} times the time"
    return Result(f"{_WORK}, {how}", f"{last * 1000:,.0f} ms", beside, "2 times", last <= 2 * first)


def _day_in_one_process(folder: Path) -> list[float]:
    """Time each event. The file and the store are copied as they are at the first and the last."""
    chance, file, seconds = random.Random(1), folder / "dispatch.csv", []
    file.write_text(_HEADER)
    Store(folder / "day.db").close()  # Making the store is no part of the first event.
    clock = FrozenClock(_DAY.start)
    for number in range(_DISPATCHES):
        at = _DAY.start + timedelta(minutes=5 * number)
        start = f"{_DAY.date},{number // 6 + 1},{at.astimezone(ZONE).isoformat()}"
        with file.open("a") as growing:
            for node in range(_NODES):
                growing.write(f"{start},N{node:03}2201,NI,N,{chance.uniform(80, 160):.2f}\n")
        if number in (0, _DISPATCHES - 1):
            shutil.copy(file, folder / f"{number}.csv")
            shutil.copy(folder / "day.db", folder / f"{number}.db")
        clock.advance_to(at + timedelta(seconds=10))
        with Store(str(folder / "day.db")) as store:
            engine = Engine(store, clock)
            engine.run_due()
            began = time.perf_counter()
            engine.submit(
                [take_in(RULEBOOK_NAME, str(_DAY.date), "dispatch_prices", {"file": file})]
            )
            seconds.append(time.perf_counter() - began)
    return seconds


def _command(folder: Path, number: int) -> Usage:
    at = (_DAY.start + timedelta(minutes=5 * number, seconds=10)).isoformat()
    command = [PRICECLOCK, "realtime", "dispatch", str(_DAY.date), str(folder / f"{number}.csv")]
    db = Path(shutil.copy(folder / f"{number}.db", folder / "again.db"))
    return run_once([*command, "--at", at, "--db", db])
