"""The rulebook's name and zone, and its financial years and months."""

import re
from datetime import date
from zoneinfo import ZoneInfo

from workflow.errors import BadInput

RULEBOOK_NAME = "wa-price-limits"
ZONE = ZoneInfo("Australia/Perth")
OPERATOR = "market_operator"
AUTHORITY = "authority"
FIRST_DAY = date(2006, 1, 1)

_YEARS = range(FIRST_DAY.year, 2100)
_JULY = 7


def year_start(written: str) -> date:
    """The first day of a financial year.

    >>> year_start("2016/17") == year_start("2016-2017") == date(2016, 7, 1)
    True
    """
    found = re.fullmatch(r"(\d{4})[/–-](\d\d|\d{4})", written.strip(), re.ASCII)
    if found is None or not str(int(found[1]) + 1).endswith(found[2]):
        raise BadInput(f"{written!r} is not a financial year: write it as 2016/17")
    if int(found[1]) not in _YEARS:
        raise BadInput(f"{written!r} is outside the years {_YEARS[0]} to {_YEARS[-1]}")
    return date(int(found[1]), _JULY, 1)


def year_name(start: date) -> str:
    return f"{start.year}/{(start.year + 1) % 100:02}"


def month_start(written: str) -> date:
    found = re.fullmatch(r"(\d{4})-(0[1-9]|1[0-2])(-01)?", written.strip(), re.ASCII)
    if found is None or int(found[1]) not in _YEARS:
        raise BadInput(f"{written!r} is not a month: write it as 2016-07")
    return date(int(found[1]), int(found[2]), 1)


def next_month(month: date) -> date:
    return date(month.year + month.month // 12, month.month % 12 + 1, 1)
