"""Each calculation's working, as the reports and the commands both show it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from rules.nz_gas.documents.layout import Block, Heading, Table
from rules.nz_gas.market import Period
from rules.nz_gas.price_notices import balance_sentence, floor_sentence, recommendation_sentence
from rules.nz_gas.pricing.lost_supply import LostSupply
from rules.nz_gas.pricing.netback import Costs
from rules.nz_gas.pricing.settlement import Settlement
from rules.nz_gas.workings.carbon import CarbonCost
from rules.nz_gas.workings.floor import UNIT_5_NODE, FloorWorking
from rules.nz_gas.workings.market import MarketWorking, NetbackWorking
from workflow.money import round_half_up
from workflow.rulebook import ParameterInForce
from workflow.wording import listed, words

NETBACK_FORMULA = (
    "Netback = (electricity price − variable cost) ÷ heat rate − transmission − carbon"
)


def shown(unrounded: Decimal) -> Decimal:
    """Round a step of the working to enough places that the result can be checked."""
    return min(unrounded, round_half_up(unrounded, Decimal("0.0001")), key=lambda x: len(str(x)))


def netback_sum(price: Decimal, costs: Costs, carbon: Decimal, result: Decimal | None) -> str:
    return (
        f"({price:f} − {costs.variable_cost:f}) ÷ {costs.heat_rate:f} − {costs.transmission:f} "
        f"− {shown(carbon):f} = ${result} a GJ"
    )


def carbon_working(costs: Mapping[date, CarbonCost], title: str = "Carbon") -> Iterator[Block]:
    if not costs:
        return
    yield Heading(title)
    rows = [
        (
            day,
            terms.nzu_price,
            terms.quoted_on,
            terms.surrender_obligation,
            terms.emission_factor,
            shown(each.cost),
        )
        for day, each in costs.items()
        if (terms := each.terms)
    ]
    if not rows:
        yield f"The cost of carbon was given as ${next(iter(costs.values())).cost:f} a GJ."
        return
    yield "Carbon = NZU price × surrender obligation × emission factor."
    headers = ["Day", "NZU, $", "Quoted on", "Obligation", "Factor, t/GJ", "Carbon, $/GJ"]
    yield Table(headers, rows).without_empty_columns()


def netback_working(working: NetbackWorking) -> Iterator[Block]:
    rows, means = working.netbacks.periods, working.netbacks.means
    yield Heading("Netbacks by period")
    yield f"{NETBACK_FORMULA}. Prices at nodes are in $/MWh, and plants' netbacks in $/GJ."
    nodes = list(rows[0].prices)
    written_as = "%H:%M" if rows[0].day == rows[-1].day else "%Y-%m-%d %H:%M"
    by_period = [
        [
            Period(row.day, row.period).start.strftime(written_as),
            row.period,
            *(row.prices[node] for node in nodes),
            *(row.netbacks[plant] for plant in means),
        ]
        for row in rows
    ]
    mean_row = ["Mean", None, *(None for _ in nodes), *means.values()]
    yield Table(["Starting", "Period", *nodes, *means], [*by_period, mean_row])
    yield Heading("Plants")
    headers = ["Heat rate, GJ/MWh", "Variable cost, $/MWh", "Transmission, $/GJ"]
    yield Table(
        ["Plant", "Node", "Role", "Status", *headers],
        [
            (p.name, p.node, p.role, p.status, p.heat_rate, p.variable_cost, p.transmission)
            for p in working.plants
        ],
    ).without_empty_columns()
    yield from carbon_working(working.carbon)


def recommendation_working(working: MarketWorking) -> Iterator[Block]:
    given, recommendation = working.given, working.recommendation
    yield Heading("Recommended price")
    yield recommendation_sentence(working)
    prices = {
        **{f"Mean netback of {plant}": mean for plant, mean in working.netbacks.means.items()},
        "Paid for balancing gas": given.balancing_gas_price,
        "Gas market price": given.gas_market_price,
        "Marginal buy price: the market price with its uplift": recommendation.marginal_buy_price,
    }
    rows = [(name, "none given" if price is None else price) for name, price in prices.items()]
    yield Table(["Value of gas", "$/GJ"], rows)
    if unmarked := [plant.name for plant in working.plants if plant.status is None]:
        yield f"No status was given for {listed(unmarked)}, so each is taken to have run."


def lost_supply_working(found: LostSupply) -> Iterator[Block]:
    given = found.given
    yield Heading(f"Cost of lost supply: {given.user}")
    if given.price_per_tonne is None:
        yield (
            f"Revenue of ${given.revenue_m:,f}m less cost of sales of ${given.cost_of_sales_m:,f}m "
            f"is a gross profit of ${found.gross_profit_m:,f}m: {found.margin_percent}% of cost, "
            f"or ${found.gross_profit_per_gj} for each GJ of the {given.gas_used_pj:f} PJ used. "
            "Implied gas price = gas's share × cost of sales ÷ gas used. The greatest opportunity "
            "cost adds the gross profit on each GJ."
            + ("" if given.gas_shares else " The shares are assumed.")
        )
    else:
        yield (
            f"A tonne sells for ${given.price_per_tonne:,f}, takes {given.gj_per_tonne:f} GJ and "
            f"has other costs of ${given.other_costs_per_tonne or 0:,}. "
            "Implied gas price = (price − other costs) ÷ gas. The greatest opportunity cost is "
            "price ÷ gas, as if gas were the only input."
        )
    yield Table(
        ["Gas's share of cost", "Implied gas price, $/GJ", "Greatest opportunity cost, $/GJ"],
        [(e.gas_share, e.implied_gas_price, e.greatest_opportunity_cost) for e in found.estimates],
    ).without_empty_columns()


def floor_working(working: FloorWorking) -> Iterator[Block]:
    floor, price = working.floor, working.electricity_price
    yield floor_sentence(floor)
    if price is not None:
        total = netback_sum(price, working.unit_5, working.carbon[working.day].cost, floor.netback)
        yield f"{NETBACK_FORMULA}. For unit 5, at {UNIT_5_NODE}: {total}."
    if (published := working.given.vwap_ex_carbon) is not None:
        yield f"The VWAP less carbon was given as ${published:f} a GJ."
    if working.trades:
        yield "VWAP = the sum of (price − that day's carbon) × GJ, over the sum of GJ."
        yield Table(
            ["Trade on", "GJ", "Price, $/GJ", "Carbon, $/GJ"],
            [(t.day, t.gj, t.price, shown(working.carbon[t.day].cost)) for t in working.trades],
        )
    yield from carbon_working(working.carbon, "Carbon in the floor")
    if working.other_floors:
        yield Heading("Other floors, for comparison only")
        yield "An empty cell means too few trades, or a day of them with no carbon price."
        yield Table(
            ["Method", "As traded, $/GJ", "Less carbon, $/GJ"],
            [(f.method, f.as_traded, f.less_carbon) for f in working.other_floors.values()],
        )


def settlement_working(settlement: Settlement) -> Iterator[Block]:
    totals = settlement.totals
    yield balance_sentence(totals)

    def sides(amount: Decimal, is_invoice: bool) -> list[Decimal | None]:
        return [amount, None] if is_invoice else [None, amount]

    rows = [
        [bill.party, line.pipeline, line.gj, *sides(line.amount, bill.side == "invoice")]
        for bill in settlement.bills
        for line in bill.lines
    ]
    linepack = sides(abs(totals.linepack_amount), totals.linepack_amount < 0)
    yield Table(
        ["Party", "Pipeline", "Imbalance, GJ", "Invoice, $", "Credit note, $"],
        [
            *rows,
            ["Linepack adjustment", None, totals.linepack_gj, *linepack],
            ["Total", None, None, totals.invoices, totals.credits],
        ],
    ).without_empty_columns()


def parameters_used(parameters: Sequence[ParameterInForce]) -> Iterator[Block]:
    rows = dict.fromkeys(
        (each.name, _value(each.value), f"{'Assumed. ' * each.assumed}{each.source}")
        for each in parameters
        if not each.name.endswith("_plugin") or each.source != "Built in"
    )
    if rows:
        yield Heading("Parameters")
        yield Table(["Parameter", "Value", "Source"], list(rows))


def _value(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{words(name)} {each}" for name, each in value.items())
    if isinstance(value, list):
        return "; ".join(listed(each) for each in value)
    return str(value).lower()
