"""Notices and prices as pandas DataFrames, which need the `dataframes` extra."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from workflow.audit.search import NoticeFilter, find_notices, typed
from workflow.errors import BadInput
from workflow.rulebook.installed import zone_of
from workflow.store import Store
from workflow.views.price_history import Price, PriceFilter, find_prices

if TYPE_CHECKING:
    import pyarrow
    from pandas import DataFrame

_DIGITS = 18
_NOTICE_TEXTS = ("rulebook", "subject", "kind", "rule", "sender", "title", "text", "price_status")


def require_extra(what: str, *modules: str) -> None:
    if not all(map(find_spec, modules)):
        raise BadInput(f"{what} needs the dataframes extra: pip install '.[dataframes]'")


def prices_frame(store: Store, **filters: Any) -> "DataFrame":
    """One row for each price that stands. `price` is an exact decimal."""
    require_extra("a DataFrame", "pandas", "pyarrow")
    import pandas
    import pyarrow

    table = prices_table(list(find_prices(store, PriceFilter.from_text(**filters))))
    frame: DataFrame = table.to_pandas(
        types_mapper=lambda kind: (
            pandas.ArrowDtype(kind) if pyarrow.types.is_decimal(kind) else None
        )
    )
    return frame


def notices_frame(store: Store, **filters: Any) -> "DataFrame":
    """One row for each notice, oldest first. `details` holds its own fields, but not its tables."""
    require_extra("a DataFrame", "pandas")
    import pandas

    for end in filters.keys() & {"since", "until"}:
        filters[end] = typed(end, filters[end])
    notices = find_notices(store, NoticeFilter.from_text(**filters))
    zone = _one_zone(each.rulebook for each in notices)

    def column(name: str, kind: Any) -> Any:
        return pandas.Series([getattr(each, name) for each in notices], dtype=kind)

    instant = pandas.DatetimeTZDtype("us", "UTC")
    return pandas.DataFrame(
        {
            "id": column("id", "int64"),
            **{name: column(name, "string") for name in _NOTICE_TEXTS},
            **{name: column(name, instant).dt.tz_convert(zone) for name in ("at", "due")},
            "late": column("late", "bool"),
            "superseded_by": column("superseded_by", "Int64"),
            **{name: column(name, "object") for name in ("periods", "to", "details")},
        }
    )


def prices_table(prices: Sequence[Price]) -> "pyarrow.Table":
    import pyarrow

    amounts = [Decimal(each.price) for each in prices]
    places = max((-int(amount.as_tuple().exponent) for amount in set(amounts)), default=0)
    kinds = {
        "period": pyarrow.int64(),
        "start": pyarrow.timestamp("us", _one_zone(each.rulebook for each in prices)),
        "price": pyarrow.decimal128(_DIGITS + max(places, 2), max(places, 2)),
        "notice": pyarrow.int64(),
    }
    return pyarrow.table(
        {
            name: pyarrow.array(
                amounts if name == "price" else [each[place] for each in prices],
                kinds.get(name, pyarrow.string()),
            )
            for place, name in enumerate(Price._fields)
        }
    )


def _one_zone(rulebooks: Iterable[str]) -> str:
    """A column has one zone, so times of markets in different zones are in UTC."""
    zones = {zone_of(name).key for name in set(rulebooks)}
    return zones.pop() if len(zones) == 1 else "UTC"
