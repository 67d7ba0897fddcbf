"""A whole GDX file as a case, with an account of all that the model does not use."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from textwrap import wrap

from rules.new_zealand import trading_day
from rules.nz_electricity.case.gdx.period import Period
from rules.nz_electricity.case.gdx.symbols import Symbols, read_symbols
from rules.nz_electricity.case.reading import case_from_rows
from rules.nz_electricity.case.tables import EVERY_PERIOD, KEYS, Case, Key, Row, Rows
from workflow import tables
from workflow.calendars import TradingDay
from workflow.errors import BadInput
from workflow.wording import counted, periods_phrase

_NEEDED = ("i_TradePeriod", "i_TradePeriodBus", "i_TradePeriodNodeBus", "i_TradePeriodOfferNode")
# Their values decide what the other symbols mean.
_SETTINGS = {
    "i_TradingPeriodLength": 30,
    "i_ACLineUnit": 1,
    "i_BranchReceivingEndLossProportion": 1,
}
_FIRST_BUS_MODEL_DAY = date(2009, 7, 22)
_WIDTH = 78


@dataclass(frozen=True)
class ImportedCase:
    file: str
    case: Case
    day: TradingDay
    periods: list[int]
    """The file holds these periods."""
    unused: dict[str, int]
    """Symbols that are not empty and that the case takes nothing from, with their records."""
    partly_used: dict[str, list[str]]
    """For each symbol that is only partly used, this says what was left out."""
    unused_labels: dict[str, int]
    """Unused sets that only declare labels."""

    def account(self) -> list[str]:
        """What was imported and what was not, as lines of text."""
        lines = [f"{self.file} holds {periods_phrase(self.periods)} of {self.day.date}."]
        if len(self.periods) < len(self.day.periods):
            lines.append(
                "Other periods take the nearest one's grid and offers. They have no demand, "
                "so each is a metering situation."
            )
        sections = {
            "Not used by the model": [
                f"{name} ({counted(records, 'record')})" for name, records in self.unused.items()
            ],
            "Used, apart from": [
                f"{name}: {'; '.join(parts)}" for name, parts in self.partly_used.items()
            ],
            "Not used, and only lists of labels": wrap(", ".join(self.unused_labels), _WIDTH),
        }
        for title, entries in sections.items():
            lines += ["", f"{title}:", *(f"  {entry}" for entry in entries)] if entries else []
        return lines


def import_case(path: Path) -> ImportedCase:
    symbols = read_symbols(path)
    day = _day(symbols)
    left_out: dict[str, set[str]] = {}
    cases = {}
    for (label,) in symbols.take("i_TradePeriod", 1).records:
        try:
            day.require(period := tables.period(label))
            cases[period] = case_from_rows(Period(symbols, label, left_out).tables(), day)
        except BadInput as error:
            raise BadInput(f"{path.name}, {label}: {error}") from None
    return ImportedCase(
        path.name,
        _joined(cases, day),
        day,
        sorted(cases),
        {symbol.name: len(symbol.records) for symbol in symbols.left() if not symbol.lists_labels},
        {name: sorted(parts) for name, parts in left_out.items()},
        {symbol.name: len(symbol.records) for symbol in symbols.left() if symbol.lists_labels},
    )


def _day(symbols: Symbols) -> TradingDay:
    for name in (*_NEEDED, "i_Year", "i_Month", "i_Day"):
        if not (found := symbols.by_name.get(name.casefold())) or not any(found.records.values()):
            raise BadInput(
                f"{symbols.file} is not a vSPD final-pricing case: it has no {name}. "
                "Nor is it a case of today's market, which has i_caseDefn"
            )
    for name, expected in _SETTINGS.items():
        if (value := symbols.scalar(name)) not in (None, expected):
            raise BadInput(f"{symbols.file}: {name} is {value:g}, and the model needs {expected}")
    year, month, day = (symbols.scalar(name) for name in ("i_Year", "i_Month", "i_Day"))
    trading = trading_day(f"{year:04.0f}-{month:02.0f}-{day:02.0f}")
    if trading.date < _FIRST_BUS_MODEL_DAY:
        raise BadInput(
            f"{symbols.file} is for {trading.date}, and cases before {_FIRST_BUS_MODEL_DAY} "
            "describe the grid in another way"
        )
    return trading


def _joined(cases: Mapping[int, Case], day: TradingDay) -> Case:
    """One case for the day. A period that the file lacks has its nearest period's grid and offers.

    It has no demand, so it is a metering situation and is never taken for real data.
    """
    nearest = {at: cases[min(cases, key=lambda given: abs(given - at))] for at in day.periods}
    joined = {}
    for table in sorted({table for case in cases.values() for table in case.tables}):
        if table == "demand":
            joined[table] = _demand({at: cases[at].rows(table, at) for at in sorted(cases)})
        else:
            joined[table] = _folded(
                table, {at: case.rows(table, at) for at, case in nearest.items()}
            )
    return Case(joined)


def _demand(by_period: Mapping[int, Rows]) -> Mapping[int, Rows]:
    """A zero that GDX left out is written, since a gap would be a metering situation."""
    loaded = sorted({key for rows in by_period.values() for key in rows})
    return {
        period: {key: rows.get(key, {"node": key[0], "mw": "0"}) for key in loaded}
        for period, rows in by_period.items()
    }


def _folded(table: str, by_period: Mapping[int, Rows]) -> Mapping[int, Rows]:
    """The same rows, with each cell that holds all day written once."""
    first, *others = by_period.values()
    all_day: dict[Key, Row] = {}
    for key, row in first.items():
        if all(key in rows for rows in others):
            common = set(row.items()).intersection(*(rows[key].items() for rows in others))
            all_day[key] = {
                column: cell for column, cell in row.items() if (column, cell) in common
            }
    folded = {EVERY_PERIOD: all_day}
    for period, rows in by_period.items():
        folded[period] = {
            key: {c: row[c] for c in row if c in KEYS[table] or c not in all_day.get(key, ())}
            for key, row in rows.items()
            if row != all_day.get(key)
        }
    return {period: rows for period, rows in folded.items() if rows}
