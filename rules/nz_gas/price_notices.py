"""The notices that carry prices and amounts, and their wording."""

from datetime import date
from decimal import Decimal

from rules.new_zealand import ZONE, local_day
from rules.nz_gas.events import Declared
from rules.nz_gas.evidence import Evidence, floor_working, gather
from rules.nz_gas.market import EXPERT, INDUSTRY_BODY, PIPELINE_OWNER
from rules.nz_gas.notices import INDUSTRY
from rules.nz_gas.pricing.floor import Floor
from rules.nz_gas.pricing.lost_supply import Estimate
from rules.nz_gas.pricing.settlement import Bill, Settlement, Totals
from rules.nz_gas.quantities import Model
from rules.nz_gas.timeline.subject import GasMove
from rules.nz_gas.workings.floor import FloorWorking
from rules.nz_gas.workings.market import MarketWorking
from workflow.rulebook import Notice, PublishedNotice
from workflow.wording import counted, local_time, words


class FloorFigures(Model):
    price: Decimal | None = None
    netback: Decimal | None = None
    vwap: Decimal | None = None
    set_by: str | None = None
    other_floors: dict[str, Decimal | None] = {}
    """Like the floor itself, each is net of the cost of carbon."""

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


class ReversalNotice(BillNotice):
    reverses: int
    """The id of the invoice or credit note that it cancels."""


def floor_sentence(floor: Floor) -> str:
    finding = "There is no floor." if floor.price is None else f"The floor is ${floor.price} a GJ."
    return f"{finding} {floor.reason}"


def recommendation_sentence(working: MarketWorking) -> str:
    price = working.recommendation.price
    finding = None if price is None else f"The recommended price is ${price} a GJ."
    return " ".join(filter(None, [finding, *working.recommendation.reasons, working.below_market]))


def balance_sentence(totals: Totals) -> str:
    side = "the invoices" if totals.linepack_amount < 0 else "the credit notes"
    return (
        f"At ${totals.price} a GJ, invoices total ${totals.invoices:,} and credits "
        f"${totals.credits:,}. That includes a linepack adjustment (regulation 74(2)(c)) of "
        f"{totals.linepack_gj:,f} GJ, which adds ${abs(totals.linepack_amount):,} to {side}."
    )


def floor_price(move: GasMove) -> Notice:
    working = floor_working(move.timeline.state, move.timeline.step)
    text = "There is no floor, since its inputs have not been given. They can come as floor_data."
    if working:
        text = floor_sentence(working.floor)
        if not isinstance(move.event, Declared):
            text += " This replaces any earlier floor."
    return FloorNotice(
        kind="floor_price",
        rule=move.rule,
        title="Notice of the floor price",
        text=text,
        to=INDUSTRY,
        figures=FloorFigures.of(working) if working else FloorFigures(),
        working=working,
    )


def recommended_price(move: GasMove) -> Notice:
    evidence = gather(move.timeline.state, move.timeline.step)
    assert evidence.market, "the handler has worked out the recommendation"
    return PriceNotice(
        kind="recommended_price",
        rule=move.rule,
        title="Recommended critical contingency price",
        text=(
            f"{recommendation_sentence(evidence.market)}"
            f"{_against_floor(evidence.recommended_price, evidence)} Only the expert sets a price."
        ),
        to=(EXPERT,),
        figures=RecommendedFigures.of(evidence.market),
        evidence=evidence,
    )


def proposed_price(move: GasMove) -> Notice:
    evidence, price = gather(move.timeline.state, move.timeline.step), move.event.price
    close = move.timeline.deadline("submissions_close")
    until = f" until {local_time(close, ZONE)}" if close else ""
    return PriceNotice(
        kind="proposed_price",
        rule=move.rule,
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


def final_price(move: GasMove) -> Notice:
    evidence, price = gather(move.timeline.state, move.timeline.step), move.event.price
    proposed = evidence.proposals[-1].price
    change = "as proposed" if price == proposed else f"in place of the ${proposed} proposed"
    return PriceNotice(
        kind="final_price",
        rule=move.rule,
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


def _settled(move: GasMove) -> Settlement:
    digest = move.timeline.state.settlement
    assert digest, "the handler has settled the imbalances"
    return move.timeline.step.read(digest, Settlement.model_validate)


def settlement(move: GasMove) -> Notice:
    settled = _settled(move)
    invoices = sum(bill.side == "invoice" for bill in settled.bills)
    return SettlementNotice(
        kind="settlement",
        rule=move.rule,
        title="Settlement of contingency imbalances",
        text=(
            f"{balance_sentence(settled.totals)} Parties get {counted(invoices, 'invoice')} "
            f"and {counted(len(settled.bills) - invoices, 'credit note')}."
        ),
        to=(INDUSTRY_BODY, PIPELINE_OWNER),
        day=local_day(move.timeline.state.start),
        figures=settled.totals,
        bills=settled.bills,
    )


def bill(move: GasMove) -> Notice:
    """Each bill has a notice of its own, so that it can be delivered to its party alone."""
    settled = _settled(move)
    own, price = settled.bills[int(move.about)], settled.totals.price
    owes, sign = ("owes", "negative") if own.side == "invoice" else ("is owed", "positive")
    return BillNotice(
        kind=own.side,
        rule=move.rule,
        title=f"{words(own.side).capitalize()} for {own.party}",
        text=(
            f"{own.party} {owes} ${own.amount:,} for a {sign} contingency imbalance of "
            f"{abs(own.gj):,f} GJ, at ${price} a GJ."
        ),
        to=(own.party,),
        day=local_day(move.timeline.state.start),
        party=own.party,
        figures=BillFigures(price=price, gj=own.gj, amount=own.amount),
        bill=own,
    )


def reversal(original: PublishedNotice) -> Notice:
    """A credit note that cancels an invoice, or an invoice that cancels a credit note."""
    was, price = Bill.model_validate(original.tables["bill"]), original.details["figures"]["price"]
    side, owes = ("credit_note", "is owed") if was.side == "invoice" else ("invoice", "owes")
    return ReversalNotice(
        kind=side,
        rule=original.rule,
        title=f"{words(side).capitalize()} for {was.party}, reversing notice {original.id}",
        text=(
            f"{was.party} {owes} ${was.amount:,}, which cancels the {words(was.side)} of notice "
            f"{original.id} in full. The settlement at ${price} a GJ no longer stands."
        ),
        to=original.to,
        day=original.details["day"],
        party=was.party,
        figures=BillFigures(price=price, gj=was.gj, amount=was.amount),
        bill=was.model_copy(update={"side": side}),
        reverses=original.id,
    )
