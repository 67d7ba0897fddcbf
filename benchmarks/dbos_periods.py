"""The peer for replays: a durable workflow for each period, of five steps that do nothing."""

import sqlite3
import sys
import time
from contextlib import closing

from dbos import DBOS


@DBOS.step()
def step(name: str, period: int) -> str:
    return f"{name} {period}"


@DBOS.workflow()
def price_period(period: int) -> None:
    for name in ("receive", "check", "provisional", "revise", "final"):
        step(name, period)


def main(database: str, periods: int) -> None:
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("PRAGMA journal_mode = WAL")
    DBOS(
        config={
            "name": "periods",
            "system_database_url": f"sqlite:///{database}",
            "run_admin_server": False,
            "log_level": "ERROR",
        }
    )
    DBOS.launch()
    started = time.perf_counter()
    for period in range(periods):
        price_period(period)
    print(periods / (time.perf_counter() - started))
    DBOS.destroy()


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
