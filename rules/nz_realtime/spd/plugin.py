"""The `spd-prices` plug-in."""

from rules.nz_realtime.spd.contract import IntervalRequest, IntervalSolution
from workflow.plugins import Plugin


def spd_prices(request: IntervalRequest) -> IntervalSolution:
    # Imported late, so that looking up the plug-in's version does not load NumPy and HiGHS.
    from rules.nz_realtime.spd.solution import price_interval

    return price_interval(request)


SPD_PRICES = Plugin(version="1", function=spd_prices, libraries=("highspy",))
