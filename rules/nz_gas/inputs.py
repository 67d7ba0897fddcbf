"""What the floor and the recommended price are worked out from. Files are held by digest."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import model_validator

from rules.nz_gas.pricing.lost_supply import LargeUser
from rules.nz_gas.quantities import Cost, ElectricityPrice, EmissionFactor, Model, Name, Obligation
from workflow.rulebook import Intake
from workflow.tables import about
from workflow.wording import listed

CARBON_SOURCES = ("carbon_cost", "nzu_price", "carbon_prices")
CARBON_TERMS = ("surrender_obligation", "emission_factor")
_PRICE_SOURCES = ("electricity_price", "electricity_prices", "electricity_prices_from")


def keep_files(fields: Mapping[str, Any], intake: Intake) -> dict[str, Any]:
    """Read each file, and put the digest of its rows in place of its path."""
    from rules.nz_gas import tables

    product = fields.get("product")
    readers: dict[str, Callable[[Path], object]] = {
        "electricity_prices": tables.read_electricity_prices,
        "plants": tables.read_plants,
        "trades": partial(tables.read_trades, product=product and str(product)),
        "carbon_prices": tables.read_carbon_prices,
        "file": tables.read_imbalances,
    }
    kept = dict(fields)
    for name, read in readers.items():
        if fields.get(name) is not None:
            with about(name):
                path = intake.path(fields[name])
            kept[name] = intake.keep(read(path))
    return kept


class CarbonInputs(Model):
    carbon_cost: Cost | None = None
    nzu_price: Cost | None = None
    carbon_prices: str | None = None
    surrender_obligation: Obligation | None = None
    emission_factor: EmissionFactor | None = None

    def given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name, None) is not None]

    def require_at_most_one(self, *names: str) -> None:
        if len(given := self.given(*names)) > 1:
            raise ValueError(f"give only one of {listed(given)}")

    @model_validator(mode="after")
    def _has_one_source_of_carbon(self) -> Self:
        self.require_at_most_one(*CARBON_SOURCES)
        if self.carbon_cost is not None and (terms := self.given(*CARBON_TERMS)):
            raise ValueError(f"carbon_cost is the whole cost, so leave out {listed(terms)}")
        return self


class _PricedInputs(CarbonInputs):
    electricity_prices: str | None = None
    electricity_prices_from: Literal["nz-electricity", "nz-realtime"] | None = None
    """The rulebook whose final prices in this store are to be used."""

    @model_validator(mode="after")
    def _has_one_source_of_prices(self) -> Self:
        self.require_at_most_one(*_PRICE_SOURCES)
        return self


class FloorInputs(_PricedInputs):
    huntly5_generating: bool
    electricity_price: ElectricityPrice | None = None
    vwap_ex_carbon: Cost | None = None
    trades: str | None = None
    product: Name | None = None
    """The product whose trades count, where the file has several."""

    @model_validator(mode="after")
    def _is_enough_for_a_floor(self) -> Self:
        self.require_at_most_one("vwap_ex_carbon", "trades")
        if self.product and not self.trades:
            raise ValueError("product chooses among trades, and none are given")
        if self.huntly5_generating and not self.given(*_PRICE_SOURCES):
            raise ValueError("Huntly unit 5 was generating, so its electricity_price is required")
        return self


class MarketInputs(_PricedInputs):
    """Every field may be left out, since revised data gives only what has changed."""

    plants: str | None = None
    gas_market_price: Cost | None = None
    balancing_gas_price: Cost | None = None
    lost_supply: list[LargeUser] | None = None


class MarketSoFar(MarketInputs):
    """Market data with every revision since."""

    revised_prices: list[str] = []
    """Files of electricity prices, each laid over those before it."""

    @classmethod
    def of(cls, first: MarketInputs) -> Self:
        return cls(**{name: getattr(first, name) for name in MarketInputs.model_fields})

    def revised(self, revision: MarketInputs) -> Self:
        changes = {
            name: getattr(revision, name) for name in revision.given(*MarketInputs.model_fields)
        }
        fields = dict(self)
        if revision.given(*CARBON_SOURCES):
            fields |= dict.fromkeys(CARBON_SOURCES)
        if revision.carbon_cost is not None:
            fields |= dict.fromkeys(CARBON_TERMS)
        if revision.electricity_prices_from:
            fields |= {"electricity_prices": None, "revised_prices": []}
        if latest := changes.pop("electricity_prices", None):
            earlier = [digest for digest in self.revised_prices if digest != latest]
            fields["revised_prices"] = [*earlier, latest]
        with about("with the earlier data"):
            return type(self)(**fields | changes)
