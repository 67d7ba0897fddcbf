"""The peer for durable commits: one DBOS workflow, whose steps do nothing.

python -m benchmarks.dbos_steps DATABASE COUNT
"""

import sqlite3
import sys
import time
from contextlib import closing

from dbos import DBOS

_FULL = 2


@DBOS.step()
def do_nothing() -> None:
    pass


@DBOS.workflow()
def take_steps(count: int) -> None:
    for _ in range(count):
        do_nothing()


def steps_a_second(database: str, count: int) -> float:
    # The file keeps its journal mode, and DBOS leaves `synchronous` at this SQLite's default.
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("PRAGMA journal_mode = WAL")
        if connection.execute("PRAGMA synchronous").fetchone() != (_FULL,):
            sys.exit("This SQLite does not sync each commit by default, so DBOS would not.")
    DBOS(
        config={
            "name": "steps",
            "system_database_url": f"sqlite:///{database}",
            "run_admin_server": False,
            "log_level": "ERROR",
        }
    )
    DBOS.launch()
    started = time.perf_counter()
    take_steps(count)
    seconds = time.perf_counter() - started
    DBOS.destroy()
    return count / seconds


if __name__ == "__main__":
    print(steps_a_second(sys.argv[1], int(sys.argv[2])))
