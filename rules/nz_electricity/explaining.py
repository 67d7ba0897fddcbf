"""Why a price of the 2006 rules is what it is: the model's, or the fallback's."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from rules.grid.explaining.explanation import explain
from rules.grid.explaining.published import of_published
from rules.grid.explaining.sentences import dollars, megawatts
from rules.nz_electricity.case.tables import Case
from rules.nz_electricity.fallback.offer_stack import stack_price
from rules.nz_electricity.notices import SITUATION_NAMES
from rules.nz_electricity.offers import energy_offers
from rules.nz_electricity.parameters import (
    EXIT_POINT_FACTOR,
    FALLBACK_PLUGIN,
    LOSS_ADJUSTMENT,
    PENALTIES,
    TRIGGER_RATIO,
)
from rules.nz_electricity.pricing.contract import PricingRequest
from rules.nz_electricity.pricing.day import solve_periods
from rules.nz_electricity.pricing.solved_grid import solved_grid
from rules.nz_electricity.situations import Finding
from rules.nz_electricity.spring_washers.detection import highest_cleared_offer
from rules.nz_electricity.timeline.assessment import Assessment
from rules.nz_electricity.timeline.publishing import FALLBACK_PRICES
from rules.nz_electricity.timeline.subject import PricingDay
from workflow.money import round_half_up
from workflow.rulebook import PriceExplanation, PriceParts, PublishedNotice, Redispatch
from workflow.wording import listed


def explain_published(
    day: PricingDay, notice: PublishedNotice, period: int, node: str
) -> PriceExplanation:
    """Explain a price of a notice. The day is as it stood when that was published."""
    published = {name: Decimal(it) for name, it in notice.tables["prices"][str(period)].items()}
    price, step = published[node], day.step
    if day.state.input is None:
        sentence = f"The price at {node} is {dollars(price)}. It was given without its input data."
        return PriceExplanation(node=node, price=price, method="given", sentences=[sentence])
    if _is_from_stack(day, notice):
        why = _from_stack(day, period, node, price, notice.rule)
        return of_published(why, price, step.parameter(FALLBACK_PLUGIN, day.rules_day))
    is_final = notice.price_status == "final"
    data = day.counted_data() if is_final else _provisional_data(day, period, published)
    penalties = step.parameter(PENALTIES, day.rules_day)
    request = PricingRequest(
        data.case, {period: data.demand[period].mw}, penalties, data.relaxations
    )
    ratio = step.parameter(TRIGGER_RATIO, day.rules_day)
    why = explain_finding(request, period, node, data.findings([period])[period], ratio)
    why = of_published(why, price, data.plugin)
    why.sentences += _direction_sentences(day, period)
    return why


def explain_finding(
    request: PricingRequest, period: int, node: str, finding: Finding, trigger_ratio: Decimal
) -> PriceExplanation:
    """Explain a price of the model, and say why its period does or does not meet Part A's test."""
    why = explain(solved_grid(solve_periods(request)[period]), node)
    relaxations = request.relaxations.get(period)
    why.is_spring_washer = "spring_washer" in finding.causes
    why.sentences += _test_sentences(request.case, period, finding, trigger_ratio, relaxations)
    return why


def _is_from_stack(day: PricingDay, notice: PublishedNotice) -> bool:
    """Whether the notice's row is one that publishes the fallback's prices."""
    rows = (row for row in day.machine.table if FALLBACK_PRICES in row.publishes)
    return any(row.rule == notice.rule for row in rows)


def _provisional_data(day: PricingDay, period: int, published: dict[str, Decimal]) -> Assessment:
    """Find the latest data that gives the published prices, since the time allowed varies."""
    candidates = (day.data(count) for count in range(len(day.state.revisions), -1, -1))
    giving = (it for it in candidates if it.findings([period])[period].solution.prices == published)
    return next(giving, day.latest_data())


def _test_sentences(
    case: Case,
    period: int,
    finding: Finding,
    ratio: Decimal,
    relaxations: Mapping[str, Decimal] | None,
) -> Iterator[str]:
    solution, washer = finding.solution, SITUATION_NAMES["spring_washer"]
    if "spring_washer" in finding.causes:
        yield f"The period is {washer}: {finding.causes['spring_washer']}."
        return
    if finding.causes:
        found = listed(
            f"{SITUATION_NAMES[kind]} ({cause})" for kind, cause in finding.causes.items()
        )
        yield f"The period has {found}, so it is not tested for a spring washer (rule 3.7A)."
    if relaxations is not None:
        relaxed = listed(f"{name} by {megawatts(mw)}" for name, mw in relaxations.items())
        yield (
            f"The system operator relaxed {relaxed}, and a relaxed period is not tested for a "
            "spring washer again (rule 2B.3)."
        )
    if finding.causes or relaxations is not None:
        return
    offer = highest_cleared_offer(case, period, solution)
    node, highest = max(solution.prices.items(), key=lambda each: each[1])
    if not solution.constraints:
        reason = "no transmission security constraint binds"
    elif offer is None:
        reason = "no offer cleared at or under its node's price"
    else:
        reason = (
            f"its highest price, {dollars(highest)} at {node}, is under {ratio} times the highest "
            f"cleared offer ({dollars(round_half_up(offer))})"
        )
    yield f"The period is not {washer}: {reason}."


def _direction_sentences(day: PricingDay, period: int) -> Iterator[str]:
    for repricing in day.state.repricings:
        if names := repricing.without.get(period):
            yield f"The regulator directed that the period be priced without {listed(names)}."
        tables = day.step.read(repricing.case, Case.from_json).tables if repricing.case else {}
        if names := [name for name, by_period in tables.items() if by_period.get(period)]:
            yield f"The regulator directed that the period be priced on other {listed(names)} data."


def _from_stack(
    day: PricingDay, period: int, node: str, published: Decimal, rule: str
) -> PriceExplanation:
    data = day.counted_data()
    adjustment = day.step.parameter(LOSS_ADJUSTMENT, day.rules_day)
    demand = sum(map(Decimal, data.demand[period].mw.values()), Decimal(0))
    offers = energy_offers(data.case, period)
    offer = stack_price(offers, demand * adjustment)
    energy = round_half_up(offer)
    factor = day.step.parameter(EXIT_POINT_FACTOR, day.rules_day)
    is_exit = published != energy
    price = round_half_up(offer * factor) if is_exit else energy
    rows = data.case.rows("offers", period).values()
    units = {row["unit"] for row in rows if Decimal(row["price"]) == offer and Decimal(row["mw"])}
    unit = listed(sorted(units), "or")

    is_short = sum(each.mw for each in offers) <= demand * adjustment
    meets = "is more than all the offers, whose highest is" if is_short else "meets the offers at"
    sentences = [
        f"The price at {node} is {dollars(price)}. The pricing model could not be used, so it "
        f"comes from the stack of offers (rule {rule}).",
        f"Demand of {megawatts(demand)}, times {adjustment} for losses, {meets} {unit}'s "
        f"{dollars(energy)}.",
        f"{node} takes power from the grid, so it pays that times {factor}."
        if is_exit
        else f"That is the price at {node}.",
        "The stack takes no account of the grid, so there is no congestion and no spring washer.",
    ]
    row = Redispatch(unit=unit, product="energy", mw=float(factor) if is_exit else 1, price=offer)
    return PriceExplanation(
        node=node,
        price=price,
        method="offer_stack",
        sentences=sentences,
        redispatch=[row],
        parts=PriceParts(energy=energy, losses=price - energy, congestion=Decimal("0.00")),
        is_spring_washer=False,
    )
