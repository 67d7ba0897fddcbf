"""Our prices beside the published ones, and the cause of each difference that has one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from rules.nz_realtime.interim import PERIOD_SECONDS, InterimRequest, Prices, Spell
from rules.nz_realtime.weighting import likely_forecasts
from workflow.money import round_half_up

PriceRange = tuple[Decimal, Decimal]
Ranges = Mapping[tuple[int, str], Mapping[int, PriceRange]]
"""The valid prices of a node with no flow: by period and node, then by the case's first second."""

_CENT = Decimal("0.01")


class Cause(NamedTuple):
    kind: Literal["uncovered_seconds", "no_flow", "rounding"]
    text: str


@dataclass(frozen=True)
class Difference:
    period: int
    node: str
    ours: Decimal
    published: Decimal
    spells: Sequence[Spell]
    valid_range: PriceRange | None
    """The means of the lowest and of the highest valid prices, if the node ever had no flow."""
    forecast_margin: Decimal
    is_from_cases: bool
    """Whether our own model gave the dispatch prices, which then may round the other way."""

    @property
    def uncovered_seconds(self) -> int:
        return self.spells[0].start

    @property
    def implied_price(self) -> Decimal | None:
        """Give the price that the uncovered seconds would need, to make the published mean."""
        if not self.uncovered_seconds:
            return None
        covered = sum(spell.price * spell.seconds for spell in self.spells)
        return round_half_up((self.published * PERIOD_SECONDS - covered) / self.uncovered_seconds)

    @property
    def cause(self) -> Cause | None:
        low, high = self.valid_range or (self.ours, self.ours)
        if low <= self.published <= high:
            return Cause("no_flow", f"no flow, so any price from {low} to {high} is valid")
        if self.is_from_cases and low - _CENT <= self.published <= high + _CENT:
            return Cause("rounding", "two solvers can round a cent apart")
        if (implied := self.implied_price) is not None and self._could_be_forecast(implied):
            seconds = self.uncovered_seconds
            return Cause("uncovered_seconds", f"{seconds} s uncovered, at an implied {implied}")
        return None

    def _could_be_forecast(self, price: Decimal) -> bool:
        """Some price for the gap would explain any difference, so it must be a likely one."""
        low, high = likely_forecasts([spell.price for spell in self.spells], self.forecast_margin)
        rounding = _CENT / 2 * PERIOD_SECONDS / self.uncovered_seconds
        return low - rounding <= price <= high + rounding


class Comparison(NamedTuple):
    compared: int
    differences: list[Difference]
    only_ours: list[tuple[int, str]]
    only_published: list[tuple[int, str]]

    @property
    def equal(self) -> int:
        return self.compared - len(self.differences)

    @property
    def unexplained(self) -> list[Difference]:
        return [difference for difference in self.differences if difference.cause is None]


def compare(
    request: InterimRequest,
    ours: Prices,
    published: Prices,
    ranges: Ranges | None,
    forecast_margin: Decimal,
) -> Comparison:
    """Compare, to the cent, every period and node that has a price on both sides.

    `ranges` is None if the dispatch prices were given, and did not come from pricing cases.
    """
    our_places, their_places = _places(ours), _places(published)
    shared = sorted(our_places & their_places)
    differences = [
        Difference(
            period,
            node,
            ours[period][node],
            round_half_up(published[period][node]),
            request[period][node],
            _mean_range(request[period][node], (ranges or {}).get((period, node), {})),
            forecast_margin,
            is_from_cases=ranges is not None,
        )
        for period, node in shared
        if ours[period][node] != round_half_up(published[period][node])
    ]
    return Comparison(
        len(shared),
        differences,
        sorted(our_places - their_places),
        sorted(their_places - our_places),
    )


def _places(prices: Prices) -> set[tuple[int, str]]:
    return {(period, node) for period, own in prices.items() for node in own}


def _mean_range(own: Sequence[Spell], ranges: Mapping[int, PriceRange]) -> PriceRange | None:
    if not ranges:
        return None
    ends = [(ranges.get(spell.start, (spell.price, spell.price)), spell.seconds) for spell in own]
    total = sum(seconds for _, seconds in ends)
    low, high = (sum(pair[end] * seconds for pair, seconds in ends) for end in (0, 1))
    return round_half_up(Decimal(low) / total), round_half_up(Decimal(high) / total)
