"""The price that stands in each period: the final one, or else the latest provisional one."""

import json
from datetime import datetime
from typing import Literal, NamedTuple

from workflow.store import Store
from workflow.store.records import to_micros
from workflow.store.store import notice_of, superseded_among
from workflow.store.tables import RECORDS

PriceStatus = Literal["provisional", "final"]


class PeriodPrices(NamedTuple):
    status: PriceStatus
    notice: int
    prices: dict[str, str]
    """Each node's price."""


def standing_tables(
    store: Store, rulebook: str, subject: str, as_of: datetime | None = None
) -> dict[int, PeriodPrices]:
    """The prices that stand now, or that stood at an instant, in order of period."""
    columns = RECORDS.c
    records = store.records(
        columns.rulebook == rulebook,
        columns.subject == subject,
        columns.type == "notice",
        *([columns.at <= to_micros(as_of)] if as_of else []),
    )
    superseded = superseded_among(records)
    notices = [notice_of(each, None) for each in records if each.id not in superseded]
    found: dict[int, PeriodPrices] = {}
    for notice in sorted(notices, key=lambda each: (each.price_status != "final", -each.id)):
        # A real day's tables are large, so one that can add no period is not read.
        if notice.price_status is None or (notice.periods and found.keys() >= {*notice.periods}):
            continue
        tables = json.loads(store.content(notice.tables_digest)) if notice.tables_digest else {}
        for period, prices in ({**notice.details, **tables}.get("prices") or {}).items():
            if prices:
                found.setdefault(int(period), PeriodPrices(notice.price_status, notice.id, prices))
    return dict(sorted(found.items()))
