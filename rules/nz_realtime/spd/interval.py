"""One interval of a case: everything that its prices depend on."""

from dataclasses import dataclass, fields
from datetime import date, datetime, timedelta
from typing import Any

from rules.new_zealand import ZONE, local_day
from rules.nz_realtime.spd.rows import ROW_TYPES, Settings, Sharing, Tables
from workflow.calendars import TradingDay

SCHEDULES = {101: "RTD", 201: "RTDP", 130: "PRSS", 131: "PRSL", 132: "NRSS", 133: "NRSL"}
"""The name of each study mode."""
FORMULATION_16_FROM = date(2026, 6, 23)


@dataclass(frozen=True, kw_only=True)
class IntervalHeading:
    case: str
    start: datetime
    """The start, in UTC."""
    minutes: int = 5
    mode: int = 101
    run_at: datetime | None = None
    published_seconds: int | None = None
    """How long the case's prices stood in its trading period, if the file says."""

    @property
    def day(self) -> date:
        return local_day(self.start)

    @property
    def period(self) -> int:
        return TradingDay(self.day, ZONE).period_at(self.start)

    @property
    def end(self) -> datetime:
        return self.start + timedelta(minutes=self.minutes)

    @property
    def is_real_time(self) -> bool:
        return self.mode in (101, 201)

    @property
    def is_formulation_16(self) -> bool:
        return self.day >= FORMULATION_16_FROM

    @property
    def name(self) -> str:
        return f"case {self.case} at {self.start.astimezone(ZONE):%Y-%m-%d %H:%M}"


@dataclass(frozen=True, kw_only=True)
class Interval(IntervalHeading):
    tables: Tables

    @property
    def heading(self) -> IntervalHeading:
        names = [field.name for field in fields(IntervalHeading)]
        return IntervalHeading(**{name: getattr(self, name) for name in names})

    @property
    def settings(self) -> Settings:
        return next(iter(self.tables.settings), Settings())

    @property
    def sharing(self) -> Sharing:
        return next(iter(self.tables.sharing), Sharing())

    @property
    def node_names(self) -> list[str]:
        return list(dict.fromkeys(row.node for row in self.tables.node_buses))

    @property
    def start_mw(self) -> dict[str, float]:
        """Each offer's output at the start. A forecast may leave it to the interval before."""
        offers = self.tables.offers
        if not self.is_real_time and any(offer.solved_initial_mw for offer in offers):
            return {offer.offer: offer.solved_initial_mw for offer in offers}
        return {offer.offer: offer.initial_mw for offer in offers}

    def starts_from(self, before: IntervalHeading) -> bool:
        """Whether this is a forecast that takes its starting output from that interval's solve."""
        follows = (self.case, self.start) == (before.case, before.end)
        return follows and not self.is_real_time and not any(self.start_mw.values())

    def to_json(self) -> dict[str, Any]:
        """The interval as plain values, which are the same whatever file it was read from."""
        return {
            **vars(self.heading),
            "start": self.start.isoformat(),
            "run_at": self.run_at and self.run_at.isoformat(),
            "tables": {
                name: {"columns": list(rows[0]._fields), "rows": list(map(list, rows))}
                for name, rows in vars(self.tables).items()
                if rows
            },
        }

    @classmethod
    def from_json(cls, written: dict[str, Any]) -> "Interval":
        # Reading by column name lets a later release add a column that has a default.
        tables = {
            name: tuple(
                ROW_TYPES[name](**dict(zip(table["columns"], row, strict=True)))
                for row in table["rows"]
            )
            for name, table in written["tables"].items()
        }
        read: dict[str, Any] = {
            "start": datetime.fromisoformat(written["start"]),
            "run_at": written["run_at"] and datetime.fromisoformat(written["run_at"]),
            "tables": Tables(**tables),
        }
        return cls(**written | read)
