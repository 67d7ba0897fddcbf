"""The Electricity Authority's offers and metering files, as tables of a case."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import TypeVar

from rules.market_files import MeterDay, Offer, holds_metering, holds_offers, metering_in, offers_in
from rules.nz_electricity.case.columns import canonical
from rules.nz_electricity.case.draft import Draft, periods_of
from rules.nz_electricity.case.tables import EVERY_PERIOD, KEYS, Case, Row, key_of
from workflow.tables import BadTable, Problem, Sheet, TableRow

_Record = TypeVar("_Record", Offer, MeterDay)
_Value = str | int | Decimal | None
_Found = Iterator[tuple[str, int, TableRow]]


def is_published(sheet: Sheet) -> bool:
    return holds_offers(sheet) or holds_metering(sheet)


def add_published(sheets: Sequence[Sheet], draft: Draft) -> None:
    """Add the trading day's rows. A cell that the case's own tables give is left as it is."""
    own = Case({t: {p: dict(rows) for p, rows in by.items()} for t, by in draft.tables.items()})
    offers = _of_the_day(sheets, holds_offers, offers_in, draft, ("offers", "units"))
    meters = _of_the_day(sheets, holds_metering, metering_in, draft, ("metering",))
    for table, period, row in (*_offer_rows(offers, own), *_metering_rows(meters, own, draft)):
        key, by_period = key_of(table, row.cells), own.tables.get(table, {})
        for given in (by_period.get(at, {}).get(key, {}) for at in (EVERY_PERIOD, period)):
            for column in given.keys() - KEYS[table]:
                row.cells.pop(column, None)
        draft.add(table, period, row)


def _of_the_day(
    sheets: Sequence[Sheet],
    holds: Callable[[Sheet], bool],
    read: Callable[[Sheet, date | None], list[_Record]],
    draft: Draft,
    tables: Sequence[str],
) -> list[tuple[str, _Record]]:
    sheets = list(filter(holds, sheets))
    day = draft.day.date if draft.day else None
    try:
        records = [(sheet.file, record) for sheet in sheets for record in read(sheet, day)]
    except BadTable as error:
        draft.problems += error.problems
        draft.unread.update(tables)
        return []
    wanted = [each for each in records if each[1].day == day]
    if sheets and not wanted:
        days = sorted({str(record.day) for _, record in records})
        held = " to ".join(dict.fromkeys(days[:1] + days[-1:])) or "no day"
        wish = f"none for {draft.day.date}" if draft.day else "the trading day is not given (--day)"
        cause = f"it has rows for {held}, and {wish}"
        draft.problems.append(Problem(sheets[0].file, None, None, cause))
        draft.unread.update(tables)
    return wanted


def _offer_rows(offers: Sequence[tuple[str, Offer]], own: Case) -> _Found:
    nodes = {row["node"] for row in _all_rows(own, "nodes")}
    units = {(row["unit"], row.get("node")) for row in _all_rows(own, "units")}
    for file, offer in offers:
        # vSPD names a unit, and often its node, "HLY2201 HLY5".
        name = f"{offer.node} {offer.unit}".strip()
        unit = offer.unit if (offer.unit, offer.node) in units else name
        # Revised data has no grid of its own, and leaves each unit at the node that it had.
        if "buses" in own.tables:
            node = name if name in nodes else offer.node
            yield "units", EVERY_PERIOD, _row(file, offer.row, unit=unit, node=node)
        tranche: dict[str, _Value] = {
            "unit": unit,
            "tranche": offer.tranche,
            "mw": offer.mw,
            "price": offer.price,
        }
        if offer.plant:
            limits = offer.plant._asdict()
            limits["intermittent"] = "true" if limits.pop("has_forecast") else None
            yield "units", offer.period, _row(file, offer.row, unit=unit, **limits)
            yield "offers", offer.period, _row(file, offer.row, **tranche)
        else:
            kind = {"class": offer.reserve_class, "type": offer.reserve_type}
            percent = (offer.percent or 0) if offer.reserve_type == "PLSR" else None
            row = _row(file, offer.row, **tranche, **kind, percent=percent)
            yield "reserve_offers", offer.period, row


def _metering_rows(records: Sequence[tuple[str, MeterDay]], own: Case, draft: Draft) -> _Found:
    by_node: dict[str, dict[tuple[str, bool], tuple[str, MeterDay]]] = defaultdict(dict)
    for file, meter in records:
        first_file, first = by_node[meter.node].setdefault(
            (meter.meter, meter.injects), (file, meter)
        )
        if first.mwh != meter.mwh:
            cause = f"{first_file}, row {first.row} has other readings for this meter"
            draft.problems.append(Problem(file, meter.row, None, cause))
    own_rows = {period: own.rows("metering", period) for period in periods_of(draft.day)}
    for node, found in by_node.items():
        meters = [meter for _, meter in found.values()]
        file, first = next(iter(found.values()))
        point = "injection" if any(meter.injects for meter in meters) else "exit"
        quality = None if all(meter.final for meter in meters) else "initial_estimate"
        yield "metering", EVERY_PERIOD, _row(file, first.row, node=node, point=point)
        # With one of its meters missing, a node has no figure for the period.
        for period in set.intersection(*(set(meter.mwh) for meter in meters)):
            # Rule 3.3.2.1 counts a reading as into the grid only at an injection point.
            given = own_rows[period].get((node,), {})
            inward = given.get("point", point) == "injection"
            mwh = sum(m.mwh[period] if m.injects == inward else -m.mwh[period] for m in meters)
            row = _row(file, first.row, node=node, point=point, metered_mwh=mwh, quality=quality)
            yield "metering", period, row


def _all_rows(case: Case, table: str) -> Iterator[Row]:
    return (row for rows in case.tables.get(table, {}).values() for row in rows.values())


def _row(file: str, number: int, **values: _Value) -> TableRow:
    cells = {
        column: value if isinstance(value, str) else canonical(value)
        for column, value in values.items()
        if value is not None
    }
    return TableRow(file, number, cells)
