"""The notices that carry prices and amounts, and their wording."""

from datetime import date, datetime
from decimal import Decimal

from rules.nz_gas.events import EXPERT, INDUSTRY_BODY, PIPELINE_OWNER
from rules.nz_gas.evidence import Evidence
from rules.nz_gas.market import ZONE
from rules.nz_gas.notices import INDUSTRY
from rules.nz_gas.pricing.floor import Floor
from rules.nz_gas.pricing.lost_supply import Estimate
from rules.nz_gas.pricing.recommendation import Recommendation
from rules.nz_gas.pricing.settlement import Bill, Settlement, Totals
from rules.nz_gas.quantities import Model
from rules.nz_gas.workings.floor import FloorWorking
from rules.nz_gas.workings.market import MarketWorking
from workflow.rulebook import Notice
from workflow.wording import counted, local_time, words


class FloorFigures(Model):
    price: Decimal | None = None
    netback: Decimal | None = None
    vwap: Decimal | None = None
    set_by: str | None = None
    other_floors: dict[str, Decimal | None] = {}
    """Less carbon, as the floor is."""

    @classmethod
    def of(cls, working: FloorWorking) -> "FloorFigures":
        return cls(
            **working.floor.model_dump(exclude={"reason"}),
            other_floors={name: each.less_carbon for name, each in working.other_floors.items()},
        )


class RecommendedFigures(Model):
    price: Decimal | None
    limb: str
    marginal_buy_price: Decimal | None
    above: Decimal | None
    up_to: Decimal | None
    netbacks: dict[str, Decimal]
    lost_supply: dict[str, list[Estimate]]

    @classmethod
    def of(cls, working: MarketWorking) -> "RecommendedFigures":
        lost_supply: dict[str, list[Estimate]] = {}
        for each in working.lost_supply:
            lost_supply.setdefault(each.given.user, []).extend(each.estimates)
        return cls(
            **working.recommendation.model_dump(exclude={"reasons"}),
            netbacks=working.netbacks.means,
            lost_supply=lost_supply,
        )


class PriceFigures(Model):
    price: Decimal
    recommended: Decimal | None
    floor: Decimal | None


class BillFigures(Model):
    price: Decimal
    gj: Decimal
    amount: Decimal


class FloorNotice(Notice, Model):
    table_fields = frozenset({"working"})

    figures: FloorFigures
    working: FloorWorking | None = None


class PriceNotice(Notice, Model):
    table_fields = frozenset({"evidence"})

    figures: RecommendedFigures | PriceFigures
    evidence: Evidence


class SettlementNotice(Notice, Model):
    table_fields = frozenset({"bills"})

    day: date
    figures: Totals
    bills: list[Bill]


class BillNotice(Notice, Model):
    table_fields = frozenset({"bill"})

    day: date
    party: str
    figures: BillFigures
    bill: Bill


def floor_sentence(floor: Floor) -> str:
    finding = "There is no floor." if floor.price is None else f"The floor is ${floor.price} a GJ."
    return f"{finding} {floor.reason}"


def recommendation_sentence(recommendation: Recommendation) -> str:
    price = recommendation.price
    finding = [] if price is None else [f"The recommended price is ${price} a GJ."]
    return " ".join(finding + recommendation.reasons)


def balance_sentence(totals: Totals) -> str:
    side = "the invoices" if totals.linepack_amount < 0 else "the credit notes"
    return (
        f"At ${totals.price} a GJ, invoices total ${totals.invoices:,} and credits "
        f"${totals.credits:,}. That includes a linepack adjustment (regulation 74(2)(c)) of "
        f"{totals.linepack_gj:,f} GJ, which adds ${abs(totals.linepack_amount):,} to {side}."
    )


def floor_price(rule: str, working: FloorWorking, replaces_one: bool) -> Notice:
    text = floor_sentence(working.floor) + " This replaces the earlier notice." * replaces_one
    return _floor_notice(rule, text, FloorFigures.of(working), working)


def no_floor_yet(rule: str) -> Notice:
    text = "There is no floor, since its inputs have not been given. They can come as floor_data."
    return _floor_notice(rule, text, FloorFigures(), None)


def _floor_notice(
    rule: str, text: str, figures: FloorFigures, working: FloorWorking | None
) -> Notice:
    return FloorNotice(
        kind="floor_price",
        rule=rule,
        title="Notice of the floor price",
        text=text,
        to=INDUSTRY,
        figures=figures,
        working=working,
    )


def recommended_price(evidence: Evidence, working: MarketWorking) -> Notice:
    recommendation = working.recommendation
    return PriceNotice(
        kind="recommended_price",
        rule=recommendation.limb,
        title="Recommended critical contingency price",
        text=(
            f"{recommendation_sentence(recommendation)}"
            f"{_against_floor(recommendation.price, evidence)} Only the expert sets a price."
        ),
        to=(EXPERT,),
        figures=RecommendedFigures.of(working),
        evidence=evidence,
    )


def proposed_price(rule: str, evidence: Evidence, submissions_close: datetime | None) -> Notice:
    price = evidence.proposals[-1].price
    until = f" until {local_time(submissions_close, ZONE)}" if submissions_close else ""
    return PriceNotice(
        kind="proposed_price",
        rule=rule,
        title="Notice of the proposed critical contingency price",
        text=(
            f"{evidence.expert} proposes ${price} a GJ. This price is provisional, and open to "
            f"submissions{until}.{_against_floor(price, evidence)}"
        ),
        to=(EXPERT, *INDUSTRY),
        price_status="provisional",
        figures=_price_figures(price, evidence),
        evidence=evidence,
    )


def final_price(rule: str, evidence: Evidence, price: Decimal) -> Notice:
    proposed = evidence.proposals[-1].price
    change = "as proposed" if price == proposed else f"in place of the ${proposed} proposed"
    return PriceNotice(
        kind="final_price",
        rule=rule,
        title="Notice of the final critical contingency price",
        text=(
            f"{evidence.expert} has determined ${price} a GJ, {change}. "
            "Contingency imbalances are settled at this price."
        ),
        to=(EXPERT, *INDUSTRY),
        price_status="final",
        figures=_price_figures(price, evidence),
        evidence=evidence,
    )


def _price_figures(price: Decimal, evidence: Evidence) -> PriceFigures:
    return PriceFigures(
        price=price, recommended=evidence.recommended_price, floor=evidence.floor_price
    )


def _against_floor(price: Decimal | None, evidence: Evidence) -> str:
    floor = evidence.floor_price
    if price is None or floor is None or price >= floor:
        return ""
    return f" ${price} is below the floor of ${floor}, so it cannot be the final price."


def settlement(rule: str, day: date, settled: Settlement) -> Notice:
    invoices = sum(bill.side == "invoice" for bill in settled.bills)
    return SettlementNotice(
        kind="settlement",
        rule=rule,
        title="Settlement of contingency imbalances",
        text=(
            f"{balance_sentence(settled.totals)} Parties get {counted(invoices, 'invoice')} "
            f"and {counted(len(settled.bills) - invoices, 'credit note')}."
        ),
        to=(INDUSTRY_BODY, PIPELINE_OWNER),
        day=day,
        figures=settled.totals,
        bills=settled.bills,
    )


def bill(rule: str, day: date, own: Bill, price: Decimal) -> Notice:
    """Each has a notice of its own, so that it can be delivered to its party alone."""
    owes, sign = ("owes", "negative") if own.side == "invoice" else ("is owed", "positive")
    return BillNotice(
        kind=own.side,
        rule=rule,
        title=f"{words(own.side).capitalize()} for {own.party}",
        text=(
            f"{own.party} {owes} ${own.amount:,} for a {sign} contingency imbalance of "
            f"{abs(own.gj):,f} GJ, at ${price} a GJ."
        ),
        to=(own.party,),
        day=day,
        party=own.party,
        figures=BillFigures(price=price, gj=own.gj, amount=own.amount),
        bill=own,
    )
