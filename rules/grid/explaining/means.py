"""The explanation of a price that is a mean by time, from those of the prices in it."""

from collections.abc import Sequence
from decimal import Decimal

from rules.grid.explaining.parts import balanced_parts, by_effect
from rules.grid.explaining.redispatch import merged
from rules.grid.explaining.sentences import changes, parts_sentence
from workflow.money import round_half_up
from workflow.rulebook import ConstraintEffect, PriceExplanation, PriceSpell

Weighted = Sequence[tuple[Decimal, PriceExplanation]]


def mean_explanation(
    node: str, price: Decimal, spells: list[PriceSpell], sentences: list[str]
) -> PriceExplanation:
    """The figures are means too, and are given only if every price in the mean is explained."""
    seconds = sum(each.seconds for each in spells)
    weighted = [(Decimal(each.seconds) / seconds, each.why) for each in spells if each.why]
    why = PriceExplanation(
        node=node, price=price, method="time_weighted", sentences=sentences, spells=spells
    )
    if not weighted:
        return why
    if len(weighted) == len(spells) and all(each.parts for _, each in weighted):
        _add_means(why, weighted)
    explained = [(each, each.why) for each in spells if each.why]
    chief, its = max(explained, key=lambda pair: abs(pair[0].price) * pair[0].seconds)
    source = f"{chief.source}, from {chief.start:%H:%M:%S}"
    introduction = (
        f"That price comes from {source}."
        if len(spells) == 1
        else f"The price that weighs most comes from {source}. What follows explains that one."
    )
    why.sentences += [introduction, *its.sentences]
    washers = [each.is_spring_washer for _, each in weighted if each.is_spring_washer is not None]
    why.is_spring_washer = any(washers) if washers else None
    if any(washers) and not its.is_spring_washer:
        why.sentences.append(f"{sum(washers)} of the other cases had a spring washer effect.")
    why.sketches = its.sketches or next((it.sketches for _, it in weighted if it.sketches), [])
    return why


def _add_means(why: PriceExplanation, weighted: Weighted) -> None:
    why.redispatch = merged(
        [
            row.model_copy(update={"mw": row.mw * float(share)})
            for share, each in weighted
            for row in each.redispatch
        ]
    )
    why.constraints = _mean_constraints(weighted)
    parts = [(share, each.parts) for share, each in weighted if each.parts]
    energy = round_half_up(sum((share * each.energy for share, each in parts), Decimal(0)))
    losses = round_half_up(sum((share * each.losses for share, each in parts), Decimal(0)))
    why.parts = balanced_parts(why.price, energy, losses, why.constraints)
    if len(weighted) > 1:
        why.sentences += [
            f"On average, a MW there takes {changes(why.redispatch)}.",
            parts_sentence(why.parts, " on average"),
        ]


def _mean_constraints(weighted: Weighted) -> list[ConstraintEffect]:
    """A constraint has no price while it does not bind. Its limit is the latest that bound."""
    means: dict[str, ConstraintEffect] = {}
    for share, each in weighted:
        for own in each.constraints:
            blank = ConstraintEffect(name=own.name, kind=own.kind, effect=Decimal(0))
            mean = means.setdefault(own.name, blank)
            mean.limit_mw, mean.effect = own.limit_mw, mean.effect + share * own.effect
            if own.price is not None:
                mean.price = (mean.price or 0) + share * own.price
    for mean in means.values():
        mean.effect = round_half_up(mean.effect)
        mean.price = mean.price and round_half_up(mean.price)
    return by_effect(list(means.values()))
