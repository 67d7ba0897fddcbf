import re
import shlex

import pytest

PLANTS = "plant,node,role,heat_rate_gj_per_mwh,variable_cost_per_mwh,transmission_per_gj"
SPAN = "--from 2012-03-03T12:48 --to 2012-03-03T13:45 --carbon-cost 0.5"
READING = {
    "plants": f"netback --plants FILE --electricity-prices GAS/made-up-prices.csv {SPAN}",
    "prices": f"netback --plants GAS/made-up-plants.csv --electricity-prices FILE {SPAN}",
    "trades": "floor --day 2021-03-10 --not-generating --carbon-cost 1 --trades FILE",
    "carbon": "carbon --day 2021-03-10 --carbon-prices FILE",
    "imbalances": "settle FILE --price 2",
}


@pytest.fixture
def run(priceclock, gas, tmp_path):
    def run(command, file="", status=0):
        words = [word.replace("GAS", str(gas)) for word in shlex.split(command)]
        ran = priceclock(
            "gas", *(file if word == "FILE" else word for word in words), status=status
        )
        assert not list(tmp_path.glob("*.db"))
        return ran

    return run


@pytest.mark.parametrize(
    ("command", "working"),
    [
        (
            "netback --electricity-price 100 --nzu-price 39.05 --day 2021-03-02",
            "= (100 − 5.20) ÷ 7.4 − 0.50 − 2.1095 = $10.20 a GJ",
        ),
        ("carbon --day 2018-06-01 --nzu-price 24", "2018-06-01 24 5/6 0.05402 1.0804"),
        ("carbon --day 2024-06-01 --nzu-price 24", "0.05402 Assumed."),
        (
            "floor --day 2021-03-10 --not-generating --trades GAS/made-up-trades.csv "
            "--carbon-cost 1.75 --premium 0.25",
            "7-day VWAP plus 25% 14.69 12.50",
        ),
        (
            "floor --day 2021-03-10 --electricity-price 85.20 --heat-rate 8 --carbon-cost 0",
            "(85.20 − 5.20) ÷ 8 − 0.50 − 0 = $9.50 a GJ",
        ),
        (
            "recommend --plants GAS/made-up-plants-curtailed.csv --bands 0,1a --no-limb-a "
            f"--electricity-prices GAS/made-up-prices.csv {SPAN}",
            "Curtailment reached bands 0 and 1a. Regulation 71(3)(b) applies",
        ),
        ("lost-supply --revenue-m 6 --cost-of-sales-m 5 --gas-used-pj 0.5", "0.9 9.00 11.00"),
        ("settle GAS/imbalances-2017.csv --price 10.62", "Total 176,472.54 176,472.54"),
    ],
)
def test_each_calculation_shows_its_working_and_has_json(run, command, working):
    assert working in run(command).text
    assert list(run(f"{command} --json").json) == ["figures", "working", "warnings"]


@pytest.mark.parametrize(
    ("day", "cost"),
    [
        *[("2010-07-01", "0.90"), ("2016-12-31", "0.90"), ("2017-01-01", "1.20")],
        *[("2017-12-31", "1.20"), ("2018-01-01", "1.50"), ("2019-01-01", "1.80")],
    ],
)
def test_the_surrender_obligation_follows_the_act(run, day, cost):
    ran = run(f"carbon --day {day} --nzu-price 36 --emission-factor 0.05 --json")
    assert ran.json["figures"]["carbon_cost"] == cost


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("netback", "give either --electricity-price"),
        ("netback --electricity-price 90", "the cost of carbon is needed"),
        ("netback --electricity-price 90 --nzu-price 30", "give --day"),
        ("netback --electricity-price 90 --carbon-cost 1 --heat-rate 7400", "GJ/GWh: give 7.4"),
        ("netback --electricity-price 90 --carbon-cost 1 --heat-rate 0", "between 3.6 and 36"),
        ("netback --electricity-price nan --carbon-cost 1", "finite number"),
        ("netback --electricity-price 90 --carbon-cost 1e-999999", "is not a number"),
        ("netback --electricity-price 90 --carbon-cost 1e-99", "decimal places"),
        ("netback --electricity-price 90 --carbon-cost 1 --nzu-price 2", "give only one of"),
        (
            READING["prices"].replace("FILE", "GAS/made-up-prices.csv").replace("13:45", "14:01"),
            "period 29",
        ),
        (
            READING["prices"].replace("FILE", "GAS/made-up-prices.csv").replace("13:45", "11:00"),
            "before --from",
        ),
        (
            READING["prices"].replace("FILE", "GAS/made-up-prices.csv").replace("T13:45", ""),
            "no time of day",
        ),
        ("carbon --day 2010-06-30 --nzu-price 20", "surrender_obligation has no value"),
        ("carbon --day 2021-03-01 --nzu-price 20 --surrender-obligation 67", "from 0 to 1"),
        ("carbon --day 2021-02-28 --carbon-prices GAS/made-up-carbon-prices.csv", "none for"),
        ("carbon --day 2021-04-23 --carbon-prices GAS/made-up-carbon-prices.csv", "45 days"),
        ("floor --day 03/23/2021 --not-generating", "write it as 2017-05-23"),
        ("floor --day 2021-03-10", "electricity_price is required"),
        ("lost-supply --revenue-m 6 --price-per-tonne 5", "give either revenue_m"),
        ("settle missing.csv --price 1", "no such file"),
    ],
)
def test_a_bad_option_gets_one_message(run, command, cause):
    ran = run(command, status=2)
    assert cause in ran.err
    assert (ran.out, ran.err.count("\n")) == ("", 1)


@pytest.mark.parametrize(
    ("table", "lines", "cause"),
    [
        ("plants", [PLANTS], "it lists no plants"),
        ("plants", [PLANTS, "A,HLY2201,baseload,7300,4,0"], "row 2, column heat_rate_gj_per_mwh"),
        (
            "plants",
            [PLANTS.replace("gj_per_mwh", "gj_per_gwh"), "A,N,peaker,7300,4,0"],
            "gj_per_mwh?",
        ),
        ("plants", [PLANTS, "A,HLY2201,peaker,9,4,0", "a,N,peaker,9,4,0"], "already in row 2"),
        ("plants", [f"{PLANTS},ran", "A,HLY2201,baseload,9,4,0,no"], "unknown column 'ran'"),
        ("prices", ["date,period,node,price"], "it lists no prices"),
        ("trades", ["date,price,gj", "2021-03-10,9,1"], "no column balancing"),
        ("trades", ["date,price,gj,balancing", "2021-03-10,9,0,no"], "a quantity above 0"),
        ("carbon", ["date,price", "2021-03-10,9", "2021-03-10,8"], "row 2 gives another price"),
        ("imbalances", ["party,gj", "A,5", "a,5"], "this repeats row 2"),
        ("imbalances", ["party,gj", "A,5", "Total,5"], "a row of totals"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(run, write, table, lines, cause):
    assert cause in run(READING[table], write("table.csv", *lines), status=2).err


def test_a_spreadsheets_export_is_read_and_a_party_has_one_spelling(run, write):
    file = write("gj.csv", "\ufeffParty;Imbalance (GJ)", "Nova Gas;-1.234,5", "", "NOVA GAS;(0,5)")
    [bill] = run(f"{READING['imbalances']} --json", file).json["working"]["bills"]
    assert (bill["party"], bill["amount"]) == ("Nova Gas", "2470.00")


def test_a_file_of_no_trades_gives_no_vwap(run, write):
    ran = run(READING["trades"], write("trades.csv", "date,price,gj,balancing"))
    assert ran.text.startswith("There is no floor.")


@pytest.mark.parametrize("name", ["Maui total", "Total imbalance", "Subtotal (Maui)"])
def test_a_row_of_totals_is_never_invoiced(priceclock, write, name):
    file = write("imbalances.csv", "party,gj", "TotalEnergies,-40", f"{name},-40")
    assert "row 3, column party" in priceclock("gas", "settle", file, "--price", 10, status=2).err


@pytest.mark.parametrize(
    ("end", "price"), [("16:29", "9.88"), ("16:30", "9.88"), ("16:31", "10.45")]
)
def test_a_period_that_starts_at_termination_is_not_during_it(run, end, price):
    ran = run(
        "recommend --plants GAS/plants-2017.csv --electricity-prices GAS/prices-2017-05-23.csv "
        f"--from 2017-05-23T11:14 --to 2017-05-23T{end} --nzu-price 17 "
        "--surrender-obligation 0.67 --json"
    )
    assert (ran.json["figures"]["price"], ran.json["warnings"]) == (price, [])


def test_a_contingency_of_no_length_is_priced_in_the_period_that_it_began(run):
    command = READING["prices"].replace("FILE", "GAS/made-up-prices.csv")
    ran = run(f"{command.replace('12:48', '13:00').replace('13:45', '13:00')} --json")
    assert ran.json["figures"]["netbacks"]["Alpha"] == "12.00"  # (108 − 4) ÷ 8 − 0.50 − 0.50


@pytest.mark.parametrize("option", ["--gas-market-price", "--balancing-gas-price"])
def test_a_recommendation_below_a_price_that_was_paid_gives_a_warning(run, option):
    command = (
        "recommend --plants GAS/made-up-plants-curtailed.csv --bands 0,1a "
        f"--electricity-prices GAS/made-up-prices.csv {SPAN} --json {option}"
    )
    [warning] = run(f"{command} 20").json["warnings"]
    assert warning["check"] == "below_market"
    assert re.search(r"\$10.75 a GJ is below .* of \$20\.", warning["text"])
    assert run(f"{command} 10.75").json["warnings"] == []


def test_dates_says_which_way_round_a_spreadsheet_wrote_them(run, write, gas):
    iso = (gas / "made-up-trades.csv").read_text()
    file = write("us.csv", re.sub(r"2021-03-0?(\d+)", r"3/\1/2021", iso).strip())
    command = "floor --day 2021-03-10 --not-generating --carbon-cost 2 --trades FILE --json"
    assert [each["check"] for each in run(command, file).json["warnings"]] == ["date_order"]
    told = run(f"{command} --dates month-first", file).json
    assert (told["figures"]["price"], told["warnings"]) == ("9.75", [])


def test_every_event_has_a_command(priceclock, gas, write):
    def give(at, command, *arguments):
        ran = priceclock(
            "gas", command, "2012-03-03", *arguments, "--at", f"2012-03-{at}", "--json"
        )
        return {notice["kind"]: notice.get("figures") for notice in ran.json["notices"]}

    floor_on = ("floor_price", "true", "--source", "A trial", "--from", "2012-03-01")
    priceclock("change", "nz-gas", *floor_on, "--at", "2012-03-01 00:00")
    users = write("users.csv", "user,price_per_tonne,gj_per_tonne", "Urea,400,25")
    data = ("--plants", gas / "made-up-plants-curtailed.csv", "--lost-supply", users)
    prices = ("--electricity-prices", gas / "made-up-prices.csv", "--carbon-cost", "0.50")
    assert give("03 12:48", "declare", "--regional")["declaration"]["regional"]
    assert not give("03 12:50", "regional-status", "--not-regional")["regional_status"]["regional"]
    floor = give("03 12:55", "floor-data", "--not-generating", "--vwap-ex-carbon", "6")
    assert floor["floor_price"]["price"] == "6.00"
    assert give("03 13:00", "curtail", "0,1a", "1b")["curtailment"]["bands"] == ["0", "1a", "1b"]
    assert "termination" in give("03 14:30", "terminate", "--time", "2012-03-03 13:45")
    assert "report_received" in give("05 09:00", "incident-report")
    assert "report_extended" in give("05 09:00", "extend-report", "2012-05-01")
    assert "report_received" in give("05 09:00", "performance-report")
    assert "appointment" in give("05 09:00", "appoint", "The expert")
    recommended = give("06 09:00", "market-data", *data, *prices)["recommended_price"]
    assert recommended["lost_supply"]["Urea"][0]["greatest_opportunity_cost"] == "16.00"
    revised = give("06 10:00", "market-data", "--revised", "--carbon-cost", "0")
    assert (recommended["price"], revised["recommended_price"]["price"]) == ("10.75", "11.25")
    assert give("07 09:00", "propose", "11.25")["proposed_price"]["price"] == "11.25"
    assert give("08 09:00", "submission", "Too high.", "--by", "A shipper") == {}
    assert give("09 09:00", "determine", "11")["final_price"]["price"] == "11.00"
    settled = give("10 09:00", "imbalances", write("gj.csv", "party,gj", "A,-10"))
    assert settled["invoice"]["amount"] == "110.00"
