"""Energy and reserve offers: one tranche a row in the current layout, five in the older one."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple
from zoneinfo import ZoneInfo

from rules.market_files.columns import DAY, NODE, PERIOD, day_and_period
from workflow import tables
from workflow.errors import BadInput
from workflow.tables import Column, Number, Sheet, TableRow, choice, code, has_header, read_sheet

# Submissions are only put in order, so their zone does not matter.
_clock_time = tables.local_time(ZoneInfo("UTC"))


def _time_or_text(cell: str) -> datetime | str:
    """Spreadsheets mangle times, so a bad one is refused only where it decides something."""
    with suppress(BadInput):
        return _clock_time(cell)
    return cell


_MW = Number(minimum=0)
_BANDS = range(1, 6)
_UNIT = Column("Unit", code, required=False)
_MAX = Column("MaximumOutputMegawatts", _MW, ["Max_Output"], required=False)
_UP = Column("MaximumRampUpMegawattsPerHour", _MW, ["Max_Ramp_Up_Rate"], required=False)
_DOWN = Column("MaximumRampDownMegawattsPerHour", _MW, ["Max_Ramp_Down_Rate"], required=False)
_PRODUCT = Column("ProductType", choice("Energy", "Reserve"))
_LATEST = Column("IsLatestYesNo", tables.yes_no)
_PERCENT = Column("PartiallyLoadedSpinningReservePercent", Number(0, unit="%"), required=False)
_FORECAST = Column("ForecastOfGenerationPotentialMegawatts", tables.number, required=False)
_SHARED = (DAY, PERIOD, NODE, _UNIT, _MAX, _UP, _DOWN)
_CURRENT = (
    *_SHARED,
    _PRODUCT,
    _LATEST,
    _PERCENT,
    _FORECAST,
    Column("ProductClass", choice("Injection", "Offtake")),
    Column("ReserveType", choice("FIR", "SIR"), required=False),
    Column("ProductDescription", required=False),
    Column("UTCSubmissionDate", tables.day, required=False),
    Column("UTCSubmissionTime", required=False),
    Column("Tranche", tables.whole_number),
    Column("Megawatts", _MW),
    Column("DollarsPerMegawattHour", tables.number),
    *Column.unused("ParticipantCode", "SubmissionOrder"),
)
_OLDER = (
    *_SHARED,
    Column("Station", code),
    Column("Last_Amended_Date", _time_or_text, required=False),
    *(Column(f"Band{band}_Power", _MW, required=False) for band in _BANDS),
    *(Column(f"Band{band}_Price", tables.number, required=False) for band in _BANDS),
    *Column.unused("Company", "Created_Date"),
)


class Plant(NamedTuple):
    """What an energy offer says of its unit."""

    max_mw: Decimal | None
    ramp_up_mw_per_h: Decimal | None
    ramp_down_mw_per_h: Decimal | None
    has_forecast: bool
    """It gives a forecast of generation potential, as intermittent generators do."""


class Offer(NamedTuple):
    """One tranche of the latest submission."""

    day: date
    period: int
    node: str
    unit: str
    """A unit has a name such as HLY5. Interruptible load has none."""
    tranche: int
    mw: Decimal
    price: Decimal
    plant: Plant | None
    """Only an energy offer has one."""
    row: int
    reserve_class: str | None = None
    reserve_type: str | None = None
    percent: Decimal | None = None


def holds_offers(sheet: Sheet) -> bool:
    return _is_current(sheet) or has_header(sheet, [DAY, Column("Band1_Power")])


def offers_in(sheet: Sheet, expected_day: date | None = None) -> list[Offer]:
    """The offers that stood, for every day in the sheet."""
    if _is_current(sheet):
        rows = read_sheet(sheet, _CURRENT, only_if=_LATEST, expected_day=expected_day)
        return list(_current(list(rows)))
    return list(_older(read_sheet(sheet, _OLDER, expected_day=expected_day)))


def _is_current(sheet: Sheet) -> bool:
    return has_header(sheet, [DAY, _PRODUCT])


def _current(rows: list[TableRow]) -> Iterator[Offer]:
    energy = _by_unit(row for row in rows if row[_PRODUCT.name] == "Energy")
    # Each tranche has its own latest submission, so a unit's limits come from the last of them.
    plants = {identity: _plant(_latest(same, _plant)) for identity, same in energy.items()}
    for row in rows:
        tranche = (*_identity(row), row["Tranche"], row["Megawatts"], row["DollarsPerMegawattHour"])
        if row[_PRODUCT.name] == "Reserve":
            reserve = (row["ReserveType"], _reserve_type(row), row[_PERCENT.name])
            yield Offer(*tranche, None, row.number, *reserve)
        elif row["ProductClass"] == "Injection":
            yield Offer(*tranche, plants[_identity(row)], row.number)
        else:
            raise row.error("this is a bid to buy energy, not an offer", "ProductClass")


def _older(rows: Iterable[TableRow]) -> Iterator[Offer]:
    for identity, same in _by_unit(rows).items():
        row = _latest(same, attrgetter("cells"))
        for band in _BANDS:
            mw, price = row[f"Band{band}_Power"], row[f"Band{band}_Price"]
            if mw and price is None:
                raise row.error("the band has MW and no price", f"Band{band}_Price")
            zero = Decimal(0)
            yield Offer(*identity, band, mw or zero, price or zero, _plant(row), row.number)


def _identity(row: TableRow) -> tuple[date, int, str, str]:
    unit = (row["Station"] or "") + (row[_UNIT.name] or "")
    return *day_and_period(row), row[NODE.name], "" if unit == "N/A" else unit


def _plant(row: TableRow) -> Plant:
    return Plant(row[_MAX.name], row[_UP.name], row[_DOWN.name], row[_FORECAST.name] is not None)


def _by_unit(rows: Iterable[TableRow]) -> dict[tuple[date, int, str, str], list[TableRow]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[_identity(row)].append(row)
    return grouped


def _latest(rows: list[TableRow], content: Callable[[TableRow], object]) -> TableRow:
    """Times are compared only where the submissions differ."""
    if all(content(row) == content(rows[0]) for row in rows):
        return rows[0]
    latest = max(rows, key=_submitted)
    for row in rows:
        if _submitted(row) == _submitted(latest) and content(row) != content(latest):
            raise row.error(f"it differs from row {latest.number}, submitted at the same time")
    return latest


def _submitted(row: TableRow) -> datetime:
    parts = (row["Last_Amended_Date"], row["UTCSubmissionDate"], row["UTCSubmissionTime"])
    try:
        return _clock_time(" ".join(str(part) for part in parts if part))
    except BadInput as error:
        raise row.error(f"which submission is the latest cannot be told: {error}") from None


def _reserve_type(row: TableRow) -> str:
    if row["ReserveType"] is None:
        raise row.error("a reserve offer must be FIR or SIR", "ReserveType")
    description = (row["ProductDescription"] or "").casefold()
    if "interruptible" in description or row["ProductClass"] == "Offtake":
        return "ILR"
    if "tail" in description:
        return "TWDR"
    if "partial" in description or "partly" in description or row[_PERCENT.name] is not None:
        return "PLSR"
    cause = "it names neither spinning, tail water depressed nor interruptible load reserve"
    raise row.error(cause, "ProductDescription")
