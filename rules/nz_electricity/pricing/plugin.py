"""The `nodal-prices` plug-in."""

from rules.nz_electricity.pricing.contract import PricingRequest, PricingResult
from workflow.plugins import Plugin


def nodal_prices(request: PricingRequest) -> PricingResult:
    # Imported late, so that looking up the plug-in's version does not load NumPy and HiGHS.
    from rules.nz_electricity.pricing.day import price_periods

    return price_periods(request)


NODAL_PRICES = Plugin(version="1", function=nodal_prices, libraries=("highspy",))
