"""What every rulebook has for slips: the parameters that catch them, and the state after a void."""

from datetime import date
from typing import Any, Literal

from pydantic import NonNegativeInt

from workflow.rulebook.parameters import Dated, Parameter
from workflow.rulebook.standing import Standing

VOID = Standing(state="void", summary="every event has been taken back", is_finished=True)


def _by_default(value: Any) -> list[Dated[Any]]:
    return [Dated(date.min, value, "Priceclock's default", assumed=True)]


REVIEW: Parameter[str] = Parameter(
    "review",
    "Which events wait for approval: none (warn), those with a warning (hold), or all (hold_all)",
    Literal["warn", "hold", "hold_all"],
    _by_default("warn"),
)
SECOND_PERSON: Parameter[bool] = Parameter(
    "second_person",
    "Whether a held event must be approved by another account than its sender's",
    bool,
    _by_default(False),
)
USUAL_DAYS_APART: Parameter[int] = Parameter(
    "usual_days_apart",
    "A new trading day gets a warning if it is more days than this from every day in hand",
    NonNegativeInt,
    _by_default(5),
)
USUAL_DAYS_AHEAD: Parameter[int] = Parameter(
    "usual_days_ahead",
    "A new trading day gets a warning if it is more days than this after today",
    NonNegativeInt,
    _by_default(2),
)
USUAL_DAYS_BACK: Parameter[int] = Parameter(
    "usual_days_back",
    "A parameter change gets a warning if it takes effect more days than this before today",
    NonNegativeInt,
    _by_default(0),
)

SAFEGUARDS: tuple[Parameter[Any], ...] = (
    REVIEW,
    SECOND_PERSON,
    USUAL_DAYS_APART,
    USUAL_DAYS_AHEAD,
    USUAL_DAYS_BACK,
)
