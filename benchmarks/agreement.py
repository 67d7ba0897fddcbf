"""How closely `spd-prices` agrees with SPD and vSPD, on every interval of every public case.

Run it with `make agreement`. It exits with status 1 if a target is missed.
"""

import csv
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from rules.new_zealand import ZONE
from rules.nz_realtime.spd.batch import price_intervals
from rules.nz_realtime.spd.reading import read_intervals

CASES = Path(__file__).parents[2] / "shared" / "data" / "spd"
OF_ALL_PRICES, OF_EACH_INTERVAL = 0.99, 0.985
PRICE_TOLERANCE, OBJECTIVE_TOLERANCE = 0.01, 0.05
# The vSPD that solved 31 July 2023 left these dead nodes at 0, where SPD's rule transfers a price.
KNOWN_MISSES = {"RTD_20230731": {"WWD1102", "WWD1103"}}


class Agreement(NamedTuple):
    """One interval's results, beside SPD's where they exist and otherwise beside vSPD's."""

    nodes: int
    missed: list[str]
    unexplained: list[str]
    """The misses that are neither known nor inside the valid range of a node with no flow."""
    reserve_error: float
    objective_error: float

    @property
    def share(self) -> float:
        return 1 - len(self.missed) / self.nodes

    @property
    def is_met(self) -> bool:
        return (
            self.share >= OF_EACH_INTERVAL
            and not self.unexplained
            and self.reserve_error <= PRICE_TOLERANCE
            and self.objective_error <= OBJECTIVE_TOLERANCE
        )


def compare(folder: Path, most: int | None = None) -> Iterator[Agreement]:
    prices = _figures(folder, "vspd_nodes", "Node", "Price ($/MWh)")
    prices |= _figures(folder, "spd_nodes", "node", "price")
    reserves = {
        each: _figures(folder, "vspd_islands", "Island", f"{each} Price ($/MWh)")
        | _figures(folder, "spd_islands", "island", f"{each.lower()}_price")
        for each in ("FIR", "SIR")
    }
    objectives = _figures(folder, "vspd_summary", "DateTime", "SystemOFV")
    known = KNOWN_MISSES.get(folder.name[:12], set())
    for heading, ours in price_intervals(islice(read_intervals(folder), most), with_ranges=True):
        at = f"{heading.start.astimezone(ZONE):%d-%b-%Y %H:%M}".upper()
        theirs = prices[at]
        missed = [n for n in theirs if abs(float(ours.prices[n]) - theirs[n]) > PRICE_TOLERANCE]
        in_range = {
            node
            for node, (low, high) in ours.price_ranges.items()
            if float(low) - PRICE_TOLERANCE <= theirs[node] <= float(high) + PRICE_TOLERANCE
        }
        reserve_errors = [
            abs(float(ours.reserve_prices[island][each]) - price)
            for each, by_time in reserves.items()
            for island, price in by_time[at].items()
        ]
        # One case has no objective from vSPD.
        objective_errors = [abs(float(ours.objective) - n) for n in objectives.get(at, {}).values()]
        unexplained = sorted(set(missed) - in_range - known)
        yield Agreement(
            len(theirs), missed, unexplained, max(reserve_errors), max(objective_errors, default=0)
        )


def share_of_all(found: list[Agreement]) -> float:
    return 1 - sum(len(each.missed) for each in found) / sum(each.nodes for each in found)


def _figures(folder: Path, table: str, key: str, column: str) -> dict[str, dict[str, float]]:
    """One column of a reference table, by date-time and key. A table that is absent gives none."""
    figures: dict[str, dict[str, float]] = defaultdict(dict)
    if (path := folder / f"{table}.csv").exists():
        with path.open() as lines:
            for row in csv.DictReader(lines):
                at = row.get("DateTime") or row["datetime"]
                figures[at.upper()][row[key]] = float(row[column])
    return dict(figures)


def _row(name: str, found: list[Agreement]) -> str:
    cells = [
        name,
        len(found),
        f"{sum(each.nodes for each in found):,}",
        f"{share_of_all(found):.2%}",
        f"{min(each.share for each in found):.2%}",
        sum(len(each.unexplained) for each in found),
        f"{max(each.reserve_error for each in found):.3f}",
        f"{max(each.objective_error for each in found):.3f}",
    ]
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    if not CASES.is_dir():
        sys.exit(f"The public cases are not at {CASES}")
    print(
        "| Case | Intervals | Node prices | Within $0.01 | Worst interval | Unexplained "
        "| Worst reserve price, $ | Worst objective, $ |\n|---|---|---|---|---|---|---|---|"
    )
    every: list[Agreement] = []
    for folder in sorted(CASES.iterdir()):
        every += (found := list(compare(folder)))
        print(_row(folder.name, found), flush=True)
    print(_row("All", every))
    if share_of_all(every) < OF_ALL_PRICES or not all(each.is_met for each in every):
        sys.exit("A target is missed.")


if __name__ == "__main__":
    main()
