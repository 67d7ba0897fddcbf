"""Standing prices as CSV, a workbook or Parquet."""

import io
from collections.abc import Sequence
from decimal import Decimal

from workflow.errors import BadInput
from workflow.views.price_history import Price
from workflow.views.sheets import Sheet, as_csv, as_xlsx, in_market_time
from workflow.wording import listed

FORMATS = ("csv", "xlsx", "parquet")
_PUBLISHED_LAYOUT = ("TradingDate", "TradingPeriod", "PointOfConnection", "DollarsPerMegawattHour")


def prices_file(prices: Sequence[Price], form: str) -> bytes:
    if form == "csv":
        return as_csv(_in_published_layout(prices)).encode()
    if form == "xlsx":
        return as_xlsx([prices_sheet(prices)])
    from workflow.views.frames import prices_table, require_extra

    require_extra("Parquet", "pyarrow")
    from pyarrow import parquet

    parquet.write_table(prices_table(prices), written := io.BytesIO())
    return written.getvalue()


def prices_sheet(prices: Sequence[Price]) -> Sheet:
    rows = [
        (
            *(each.rulebook, each.subject, each.period),
            *in_market_time(each.rulebook, each.start),
            *(each.node, Decimal(each.price), each.status, each.notice),
        )
        for each in prices
    ]
    headers = (
        "rulebook",
        "subject",
        "period",
        "start",
        "zone",
        "node",
        "price",
        "status",
        "notice",
    )
    return Sheet("Prices", headers, rows)


def _in_published_layout(prices: Sequence[Price]) -> Sheet:
    """The layout of New Zealand's Electricity Authority, which names no market and no status."""
    rulebooks: dict[str, set[str]] = {}
    for rulebook, subject in {(each.rulebook, each.subject) for each in prices}:
        rulebooks.setdefault(subject, set()).add(rulebook)
    if shared := min((day for day, own in rulebooks.items() if len(own) > 1), default=None):
        raise BadInput(
            f"{listed(sorted(rulebooks[shared]))} each have prices for {shared}, and this CSV "
            "layout cannot tell them apart: choose one rulebook"
        )
    rows = [(each.subject, each.period, each.node, each.price) for each in prices]
    return Sheet("Prices", _PUBLISHED_LAYOUT, rows)
