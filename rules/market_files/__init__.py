"""The files that New Zealand's Electricity Authority publishes. Any rulebook may use them."""

from rules.market_files.metering import MeterDay, holds_metering, metering_in
from rules.market_files.offers import Offer, holds_offers, offers_in
from rules.market_files.prices import (
    final_prices_csv,
    read_final_prices,
    read_reserve_prices,
    reserve_prices_csv,
)

__all__ = [
    "MeterDay",
    "Offer",
    "final_prices_csv",
    "holds_metering",
    "holds_offers",
    "metering_in",
    "offers_in",
    "read_final_prices",
    "read_reserve_prices",
    "reserve_prices_csv",
]
