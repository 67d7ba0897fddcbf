"""The figures of the 2016 Energy Price Limits Decision, from its inputs.

It has these misprints:

- Paragraphs 27 and 28 work out the 2016/17 costs and percentages on the year before's loss factor.
- Paragraph 28's cost and margin add up to 347. Its limit of 346 needs the new loss factor.
- Paragraph 22 gives 336 for June 2016, where its inputs give 339.
- The cover is dated 2015, though the decision reports events up to 16 June 2016.
"""

import pytest

# Paragraphs 27 and 28: O&M, heat rate, fuel cost; cost before the margin, margin, %, limit.
PRINTED = {
    "gas 2015/16": ("57.33", "19.019", "8.39", "210.62", "42.38", "20.1", "253"),
    "distillate 2015/16": ("57.33", "19.070", "18.57", "399.55", "29.45", "7.4", "429"),
    "gas 2016/17": ("57.18", "19.047", "7.57", "195.54", "44.46", "22.7", "240"),
    "distillate 2016/17": ("57.18", "19.098", "13.89", "313.12", "33.88", "10.8", "346"),
}
OLD_LOSS_FACTOR, NEW_LOSS_FACTOR = "1.0298", "1.0322"


@pytest.fixture
def figures(priceclock):
    def work_out(column, loss_factor, *margin):
        variable_om, heat_rate, fuel_cost, _, dollars, _, _ = PRINTED[column]
        return priceclock(
            *("wa", "limit", "--variable-om", variable_om, "--heat-rate", heat_rate),
            *("--fuel-cost", fuel_cost, "--loss-factor", loss_factor, "--json"),
            *(margin or ("--risk-margin-dollars", dollars)),
        ).json["figures"]

    return work_out


@pytest.mark.parametrize("column", PRINTED)
def test_every_printed_cost_and_percentage_follows_from_the_old_loss_factor(figures, column):
    found = figures(column, OLD_LOSS_FACTOR)
    assert (found["before_margin"], found["margin"], found["margin_percent"]) == PRINTED[column][
        3:6
    ]


@pytest.mark.parametrize("column", PRINTED)
def test_every_printed_limit_follows_from_its_printed_loss_factor(figures, column):
    loss_factor = NEW_LOSS_FACTOR if "2016/17" in column else OLD_LOSS_FACTOR
    assert figures(column, loss_factor)["limit"] == PRINTED[column][6]


def test_the_2016_costs_are_misprints_for_the_new_loss_factor(figures):
    assert figures("gas 2016/17", NEW_LOSS_FACTOR)["before_margin"] == "195.08"
    assert figures("distillate 2016/17", NEW_LOSS_FACTOR)["before_margin"] == "312.39"


def test_the_printed_distillate_cost_and_margin_add_to_347(figures):
    assert figures("distillate 2016/17", OLD_LOSS_FACTOR)["limit"] == "347"


@pytest.mark.parametrize(
    ("column", "loss_factor", "fraction", "limit"),
    [
        ("gas 2015/16", OLD_LOSS_FACTOR, "0.201", "253"),
        ("distillate 2015/16", OLD_LOSS_FACTOR, "0.074", "429"),
        ("gas 2016/17", NEW_LOSS_FACTOR, "0.227", "239"),  # 195.08 × 1.227 = 239.37, not 240.
        ("distillate 2016/17", NEW_LOSS_FACTOR, "0.108", "346"),
    ],
)
def test_the_printed_percentages_give_limits_too(figures, column, loss_factor, fraction, limit):
    assert figures(column, loss_factor, "--risk-margin", fraction)["limit"] == limit


@pytest.mark.parametrize(
    ("non_fuel", "fuel", "distillate", "price"),
    [
        ("74.90", "19.500", "18.17", "429"),  # Footnote 15.
        ("84.07", "19.311", "13.56", "346"),  # Paragraph 22.
        ("74.90", "19.500", "13.56", "339"),  # Paragraph 22 prints 336.
        ("0.5", "20", "10", "201"),  # A half rounds up, even from an even dollar.
    ],
)
def test_the_coefficients_give_the_alternative_maximum(
    priceclock, non_fuel, fuel, distillate, price
):
    options = ("--non-fuel", non_fuel, "--fuel", fuel, "--distillate-price", distillate)
    assert priceclock("wa", "alternative", *options).text.endswith(f"${price}/MWh")
