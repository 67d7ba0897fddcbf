from decimal import Decimal

import numpy as np
import pytest

from rules.wa_price_limits.pricing.risk_margin import SimulationRequest, simulate
from workflow.errors import BadInput

FIXED = {"variable_om": "50", "heat_rate": "20", "fuel_cost": "7.5", "loss_factor": 1}


def simulated(**changes):
    return simulate(SimulationRequest(**{**FIXED, "percentile": 80, "seed": 1, **changes}))


@pytest.mark.parametrize(
    ("changes", "mean", "margin"),
    [
        ({"fuel_cost": "uniform 5 10"}, 200, 20 * 1.5),
        ({"fuel_cost": "uniform 5 10", "percentile": 90, "loss_factor": 2}, 100, 20 * 2 / 2),
        # The standard normal's 80th percentile is 0.8416.
        ({"variable_om": "normal 50 10"}, 200, 8.416),
        # The top fifth of this triangle starts √(0.2 × 7 × 5) below 12.
        ({"fuel_cost": "triangular 5 7 12"}, 210, 20 * (12 - 7**0.5 - 8)),
        # Capped at $8/GJ, where gas costs 210: the mean is 0.6 × 6.5 + 0.4 × 8 = 7.1.
        ({"fuel_cost": "uniform 5 10", "distillate_cost": 210}, 192, 20 * 0.9),
    ],
)
def test_it_agrees_with_the_closed_form(changes, mean, margin):
    result = simulated(**changes)
    assert (float(result.mean), float(result.margin)) == pytest.approx((mean, margin), abs=0.4)


def test_three_uncertain_inputs_and_a_cap_agree_with_numpy():
    random, count = np.random.default_rng(0), 1_000_000
    variance = np.log(1 + (2.9 / 7.57) ** 2)
    gas = random.lognormal(np.log(7.57) - variance / 2, variance**0.5, count)
    gas = np.minimum(gas, (300 - 57) / 19)
    costs = (random.normal(57, 6, count) + random.triangular(17, 18, 22, count) * gas) / 1.03
    result = simulated(
        variable_om="normal 57 6",
        heat_rate="triangular 17 18 22",
        fuel_cost="lognormal 7.57 2.9",
        loss_factor="1.03",
        distillate_cost=300,
    )
    assert float(result.mean) == pytest.approx(costs.mean(), abs=0.6)
    assert float(result.percentile) == pytest.approx(np.percentile(costs, 80), abs=1)


def test_a_seed_fixes_the_draws():
    first, again, other = (
        simulated(fuel_cost="uniform 5 10", draws=1000, seed=seed) for seed in (1, 1, 2)
    )
    assert first == again
    assert first.margin != other.margin


def test_certain_inputs_have_no_margin():
    assert simulated(fuel_cost="triangular 7 7 7", draws=1000).margin == Decimal("0.00")


def test_a_percentile_below_the_mean_is_refused():
    with pytest.raises(BadInput, match="so there is no risk margin"):
        simulated(fuel_cost="lognormal 7 5", percentile=50, draws=1000)


@pytest.mark.parametrize(
    ("option", "written", "cause"),
    [
        ("--fuel-cost", "gamma 2 3", "expected one of"),
        ("--fuel-cost", "normal 7", "expected one of"),
        ("--fuel-cost", "normal 7,5", "expected one of"),
        ("--fuel-cost", "normal 7 -1", "no number below zero"),
        ("--fuel-cost", "triangular 5 12 7", "from least to greatest"),
        ("--fuel-cost", "lognormal 0 1", "above zero"),
        ("--heat-rate", "normal 19047 300", "GJ/GWh"),
        ("--distillate-cost", "13.89", "must be above the variable O&M"),
        ("--draws", "10", "draws"),
    ],
)
def test_the_command_names_what_is_wrong(priceclock, option, written, cause):
    options = [f"--{name.replace('_', '-')}={value}" for name, value in FIXED.items()]
    assert cause in priceclock("wa", "risk-margin", *options, option, written, status=2).err
