from datetime import date

import pytest

from workflow.errors import BadInput, NotAllowed
from workflow.rulebook import Dated, Machine, Parameter, ParameterChange, Transition


def is_large(amount):
    return amount > 10


MACHINE = Machine(
    {"open": "bids are open", "held": "a bid is held", "done": "it is over"},
    [
        Transition("open", "bid", "held", "1", is_large),
        Transition("open", "bid", None, "2"),
        Transition("held", "review", "open", "3", is_large),
        Transition("held", "withdraw", "open", "4"),
        Transition(("open", "held"), "noon", "done", "5"),
    ],
    cut_offs=["noon"],
)
RATE = Parameter("rate", "A rate", int, [Dated(date(2010, 1, 1), 5, "An act")])


def test_the_first_row_that_fits_is_taken():
    assert MACHINE.fire("open", "bid", 11) == ("held", "1")
    assert MACHINE.fire("open", "bid", 10) == ("open", "2")


def test_a_refusal_gives_the_reason_and_what_is_allowed():
    with pytest.raises(NotAllowed, match=r"a bid is held\. Allowed now: review and withdraw"):
        MACHINE.fire("held", "bid", 11)


def test_a_guard_that_fails_is_a_refusal_not_silence():
    with pytest.raises(NotAllowed):
        MACHINE.fire("held", "review", 1)


def test_a_row_cannot_name_an_unknown_state():
    with pytest.raises(ValueError, match="gone"):
        Machine({"open": "open"}, [Transition("open", "bid", "gone", "1")])


def test_a_day_before_the_first_value_is_an_error_not_zero():
    with pytest.raises(BadInput, match="rate has no value on 2009-12-31"):
        RATE.built_in(date(2009, 12, 31))


def test_a_change_holds_from_its_date():
    change = ParameterChange(parameter="rate", value=7, since="2012-07-01", source="An order")
    assert RATE.in_force(date(2012, 6, 30), [change]).value == 5
    assert RATE.in_force(date(2012, 7, 1), [change]).source == "An order"


def test_a_scenarios_value_is_marked_as_assumed():
    in_force = RATE.in_force(date(2011, 1, 1), overrides={"rate": 9})
    assert (in_force.value, in_force.assumed) == (9, True)
