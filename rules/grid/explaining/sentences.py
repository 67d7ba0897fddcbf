"""An explanation's figures, in words."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from workflow.rulebook import ConstraintEffect, PriceParts, Redispatch
from workflow.wording import counted, listed

_MOST_CHANGES = 4
_MOST_CONSTRAINTS = 3
_RESERVES = {"FIR": "fast reserve", "SIR": "sustained reserve"}


def dollars(amount: Decimal) -> str:
    """
    >>> dollars(Decimal("-1128.50"))
    '-$1,128.50'
    """
    return f"{'-' if amount < 0 else ''}${abs(amount):,}"


def megawatts(mw: float | Decimal) -> str:
    """
    >>> megawatts(-2.0), megawatts(1.04321), megawatts(0.00002)
    ('2 MW', '1.043 MW', 'under 0.001 MW')
    """
    figure = f"{abs(mw):,.3f}".rstrip("0").rstrip(".")
    return f"{'under 0.001' if mw and figure == '0' else figure} MW"


def changes(rows: Sequence[Redispatch]) -> str:
    """Name the changes that cost or save most, rises first, and count the rest."""
    named, rest = rows[:_MOST_CHANGES], rows[_MOST_CHANGES:]
    phrases = [_change(row) for row in sorted(named, key=lambda row: row.mw < 0)]
    phrases += [counted(len(rest), "smaller change")] if rest else []
    return listed(phrases) or "nothing that has a cost"


def _change(row: Redispatch) -> str:
    size, price = megawatts(row.mw), dollars(row.price)
    more, less = ("more", "less") if row.mw > 0 else ("less", "more")
    match row.product:
        case "energy":
            return f"{size} {more} from {row.unit}'s {price} offer"
        case "bid":
            return f"{size} {less} for {row.unit}'s {price} bid"
        case "shortfall":
            return f"{size} {more} {row.unit} left short, at the scarcity price of {price}"
        case "penalty":
            return f"{size} {more} at the penalty of {price} because {row.unit}"
        case "adjustment":
            return f"{price} that the model's tie-breaking adds"
    return f"{size} {more} {_RESERVES[row.product]} from {row.unit}'s {price} offer"


def reserve_sentences(rows: Sequence[Redispatch]) -> Iterator[str]:
    if any(row.product in _RESERVES for row in rows):
        yield (
            "Reserve is spare capacity that is held in case a generator or a link fails. "
            "It is bought together with energy, so a change in one can move the other."
        )


def parts_sentence(parts: PriceParts, energy_is: str) -> str:
    losses, congestion = _moves(parts.losses, "add", "take"), _moves(parts.congestion)
    return (
        f"The price has three parts. Energy is {dollars(parts.energy)}{energy_is}. "
        f"Losses in the lines {losses}, and congestion {congestion}."
    )


def _moves(amount: Decimal, adds: str = "adds", takes: str = "takes") -> str:
    if not amount:
        return f"{adds} nothing"
    return f"{adds} {dollars(amount)}" if amount > 0 else f"{takes} off {dollars(-amount)}"


def constraint_sentences(constraints: Sequence[ConstraintEffect]) -> Iterator[str]:
    if not constraints:
        yield "No line is at its limit, so nothing is congested."
    for each in constraints[:_MOST_CONSTRAINTS]:
        yield f"{_binds(each)}, which {_moves(each.effect)} here.{_room(each)}"
    if rest := constraints[_MOST_CONSTRAINTS:]:
        total = sum((each.effect for each in rest), Decimal(0))
        yield f"What else is at its limit ({listed(each.name for each in rest)}) {_moves(total)}."


def _binds(constraint: ConstraintEffect) -> str:
    if constraint.kind == "reserve":
        return f"Flow that could be lost at once needs {constraint.name} to cover it"
    if constraint.limit_mw is None:
        return f"A limit on {constraint.name} is reached"
    noun = "Line" if constraint.kind == "branch" else "Constraint"
    return f"{noun} {constraint.name} is at its limit of {constraint.limit_mw:,f} MW"


def _room(constraint: ConstraintEffect) -> str:
    price = constraint.price
    return f" One more MW of room would save {dollars(price)} an hour." if price else ""
