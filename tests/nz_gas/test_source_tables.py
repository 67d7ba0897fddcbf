"""The sources' tables, cell by cell, from their printed inputs.

The figures are from Tim Denne's determination of 12 July 2017, and NZIER's report of August 2021.
They have these misprints:

- 2017 Table 1 dates the second contingency 20 April 2012. It was on 3 March (paragraph 20).
- 2017 Table 3 gives e3p's variable cost as 4.40. Its own total and all of Table 4 need 4.50.
- 2021 Table 3 rounds to whole GJ, which give $176,472.54 a side and not its $176,470.94.
- 2021 Table 8 rounds the heat rates of Huntly unit 6 and Stratford.
- 2021 Table 10 takes off no carbon in 2010 or 2012. Its $0.67 for 2017 looks like that year's
  obligation, since the determination's cost is $0.61. The floor is the same with either.
- 2021 footnote 56 puts the obligation's step to 2/3 a year late, and leaves out 5/6. The parameter
  follows the Climate Change Response Act 2002.
- 2021 section 5.1.2 takes a cost of urea in US dollars from prices in New Zealand dollars.
"""

from decimal import Decimal
from itertools import product

import pytest

CENT = Decimal("0.01")
CARBON_2017 = (
    "--nzu-price",
    "17",
    "--surrender-obligation",
    "0.67",
    "--emission-factor",
    "0.05389",
)
MAY_2017 = ("--from", "2017-05-23 11:14", "--to", "2017-05-23 18:15", *CARBON_2017, "--json")

# e3p, TCC, Stratford and McKee, from 11:00 to 18:00, and then their averages.
TABLE_4 = """
    8.09 7.06 4.72 4.04 | 10.60 9.24 6.31 5.86 | 9.32 8.14 5.51 5.11 | 9.97 8.70 5.92 5.49 |
    9.22 8.13 5.50 5.10 | 7.72 6.90 4.61 4.26 | 12.08 10.75 7.40 6.90 | 9.17 8.21 5.56 5.15 |
    12.65 11.26 7.77 7.25 | 7.18 6.41 4.26 3.92 | 12.65 11.20 7.73 7.21 | 16.69 14.47 10.11 9.45 |
    13.53 11.29 7.79 6.77 | 11.00 9.38 6.41 5.53 | 9.43 8.15 5.52 4.57 | 10.62 9.29 6.34 5.77
"""


def netbacks_2017(priceclock, gas, plants):
    prices = gas / "prices-2017-05-23.csv"
    ran = priceclock(
        "gas", "netback", "--plants", plants, "--electricity-prices", prices, *MAY_2017
    )
    found = ran.json["working"]["netbacks"]
    return [[*row.values()] for row in [*(p["netbacks"] for p in found["periods"]), found["means"]]]


def test_2017_table_4_is_reproduced_to_the_cent(priceclock, gas):
    printed = [row.split() for row in TABLE_4.split("|")]
    assert netbacks_2017(priceclock, gas, gas / "plants-2017.csv") == printed


def test_the_misprinted_variable_cost_of_e3p_fits_no_row_of_table_4(priceclock, gas, write):
    misprinted = write("plants.csv", (gas / "plants-2017.csv").read_text().replace("4.50", "4.40"))
    found = [row[0] for row in netbacks_2017(priceclock, gas, misprinted)]
    assert found[-1] == "10.63"
    assert all(ours != row.split()[0] for ours, row in zip(found, TABLE_4.split("|"), strict=True))


def test_2017_table_3_has_carbon_at_61_cents(priceclock):
    ran = priceclock("gas", "carbon", "--day", "2017-05-23", *CARBON_2017, "--json")
    assert ran.json["figures"] == {"carbon_cost": "0.61"}


# Revenue, cost of sales and gas; then gross profit, its percentage of cost, the implied prices at
# 80% and 90%, gross profit a GJ, and the greatest opportunity costs at 80% and 90%.
@pytest.mark.parametrize(
    ("inputs", "printed"),
    [
        ("1132.4 913.3 82.1", "219.1 24 8.89 10.01 2.67 11.56 12.67"),
        ("1372.1 1110.3 69.1", "261.8 24 12.85 14.46 3.79 16.64 18.25"),
        ("850.3 626.0 55.2", "224.3 36 9.08 10.21 4.06 13.14 14.27"),
        ("698.7 542.8 66.7", "155.9 29 6.51 7.32 2.34 8.84 9.66"),
    ],
)
def test_2021_table_7_is_reproduced_within_the_rounding_of_its_gas(priceclock, inputs, printed):
    def cells(revenue, cost, gas):
        options = ("--revenue-m", revenue, "--cost-of-sales-m", cost, "--gas-used-pj", gas)
        found = priceclock("gas", "lost-supply", *options, "--json").json["figures"]
        return [
            Decimal(cell)
            for cell in [
                found["gross_profit_m"],
                found["margin_percent"],
                *(each["implied_gas_price"] for each in found["estimates"]),
                found["gross_profit_per_gj"],
                *(each["greatest_opportunity_cost"] for each in found["estimates"]),
            ]
        ]

    revenue, cost, gas = map(Decimal, inputs.split())
    low, ours, high = (cells(revenue, cost, gas + Decimal(d)) for d in ("0.05", "0", "-0.05"))
    for at, cell in enumerate(map(Decimal, printed.split())):
        assert low[at] <= cell <= high[at]
        assert abs(ours[at] - cell) <= CENT


def netback_2021(priceclock, price, variable_cost, heat_rate, transmission):
    options = ("--heat-rate", heat_rate, "--variable-cost", variable_cost)
    options += ("--transmission", transmission, "--nzu-price", "39.05", "--day", "2021-03-02")
    ran = priceclock("gas", "netback", "--electricity-price", price, *options, "--json")
    return Decimal(ran.json["figures"]["netback"])


# Variable cost, heat rate and transmission; then the netbacks at $100, $125 and $150.
@pytest.mark.parametrize(
    "row",
    [
        pytest.param("5.2 7.4 0.50 10.20 13.58 16.96", id="Huntly 5"),
        pytest.param("9.6 10.9 0.50 5.68 7.98 10.27", id="Huntly 1, 2 and 4"),
        pytest.param("5.2 7.4 0.44 10.26 13.64 17.02", id="Taranaki"),
        pytest.param("9.4 9.0 0.00 7.96 10.73 13.51", id="McKee and Junction Road"),
    ],
)
def test_2021_table_8_is_reproduced_to_the_cent(priceclock, row):
    costs, printed = row.split()[:3], row.split()[3:]
    assert [str(netback_2021(priceclock, price, *costs)) for price in (100, 125, 150)] == printed


@pytest.mark.parametrize(
    "row",
    [
        pytest.param("9.7 10.5 0.50 5.97 8.35 10.72", id="Huntly 6"),
        pytest.param("9.4 8.9 0.44 7.62 10.43 13.24", id="Stratford"),
    ],
)
def test_2021_table_8_is_reproduced_within_the_rounding_of_two_heat_rates(priceclock, row):
    cost, rate, transmission, *printed = map(Decimal, row.split())
    for price, cell in zip((100, 125, 150), printed, strict=True):
        low, ours, high = (
            netback_2021(priceclock, price, cost, rate + Decimal(change), transmission)
            for change in ("0.05", "0", "-0.05")
        )
        assert low <= cell <= high
        assert abs(ours - cell) <= 4 * CENT


@pytest.mark.parametrize(
    ("day", "price", "carbon", "vwap", "netback", "floor"),
    [
        ("2010-07-13", "95.05", "0", None, "11.64", "11.64"),
        ("2012-03-03", "75.63", "0", None, "9.02", "9.02"),
        ("2016-05-24", "75.48", "0.38", "5.58", "8.62", "5.58"),
        ("2017-05-23", "71.72", "0.67", "5.25", "7.82", "5.25"),
    ],
)
def test_2021_table_10_is_reproduced(priceclock, day, price, carbon, vwap, netback, floor):
    options = ["--day", day, "--electricity-price", price, "--carbon-cost", carbon, "--json"]
    ran = priceclock("gas", "floor", *options, *(["--vwap-ex-carbon", vwap] if vwap else []))
    assert [ran.json["figures"][name] for name in ("netback", "vwap", "price")] == [
        netback,
        vwap,
        floor,
    ]


# Table 10's 2017 note has $0.67; the real prices give the determination's $0.61.
@pytest.mark.parametrize(
    ("day", "printed"), [("2016-05-24", "0.38"), ("2017-05-23", "0.61"), ("2021-03-02", "2.11")]
)
def test_real_carbon_prices_give_the_sources_costs(priceclock, public_data, day, printed):
    prices = public_data / "nzu-spot-prices.csv"
    ran = priceclock("gas", "carbon", "--day", day, "--carbon-prices", prices, "--json")
    assert ran.json["figures"]["carbon_cost"] == printed


def test_the_urea_example_takes_us_dollars_of_cost_from_a_price_in_nz_dollars(priceclock):
    found = {}
    for price, costs in product((310, 408), (200, 310)):
        options = ("--price-per-tonne", price, "--other-costs-per-tonne", costs)
        ran = priceclock("gas", "lost-supply", *options, "--gj-per-tonne", "26.4", "--json")
        [estimate] = ran.json["figures"]["estimates"]
        found[price, costs] = estimate["implied_gas_price"], estimate["greatest_opportunity_cost"]
    # The report prints these to ten cents: 4.20, 7.90, 11.70 and 15.50.
    assert (found[310, 200], found[408, 200]) == (("4.17", "11.74"), ("7.88", "15.45"))
    assert (found[310, 310][0], found[408, 310][0]) == ("0.00", "3.71")


def test_2021_table_3_is_reproduced_within_half_a_gigajoule_a_line(priceclock, gas):
    ran = priceclock("gas", "settle", gas / "imbalances-2017.csv", "--price", "10.62", "--json")
    amounts = {
        int(line["gj"]): line["amount"]
        for bill in ran.json["working"]["bills"]
        for line in bill["lines"]
    }
    maui = {3489: "37053.18", -69: "732.78", 2159: "22928.58", 1601: "17002.62", -1: "10.62"}
    maui |= {-9724: "103268.88", 1561: "16577.82", 837: "8888.94", 765: "8124.30", 335: "3557.70"}
    assert {gj: amounts[gj] for gj in maui} == maui
    rounded = {886: "9408.68", -1774: "18838.59", -989: "10501.85", -2688: "28543.64"}
    for gj, printed in (rounded | {1581: "16788.88", -1372: "14574.57"}).items():
        assert abs(Decimal(amounts[gj]) - Decimal(printed)) <= Decimal("5.31")
    totals = ran.json["figures"]
    assert (totals["invoices"], totals["credits"]) == ("176472.54", "176472.54")
    assert totals["linepack_gj"] == "2019"
