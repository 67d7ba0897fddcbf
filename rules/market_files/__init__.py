"""The files that New Zealand's Electricity Authority publishes. Any rulebook may use them."""

from rules.market_files.prices import (
    FinalPrice,
    ReservePrice,
    final_prices_csv,
    read_final_prices,
    read_reserve_prices,
    reserve_prices_csv,
)

__all__ = [
    "FinalPrice",
    "ReservePrice",
    "final_prices_csv",
    "read_final_prices",
    "read_reserve_prices",
    "reserve_prices_csv",
]
