"""Each slip goes from its warning, through the correction, to the right final price."""

import shutil

import pytest

from tests.support.desk import CASES

MONDAY, TUESDAY = "2006-07-10", "2006-07-11"
AUTHORITY = ["--reason", "A slip", "--authority", "A made-up decision"]


@pytest.fixture
def at(priceclock):
    def run(time, *arguments, status=0):
        return priceclock(*arguments, "--at", time, "--json", status=status)

    return run


@pytest.fixture
def case(tmp_path):
    """The ring, on which the cheaper offer sets every price."""

    def write(name, price=50, mw=200):
        folder = shutil.copytree(CASES / "ring", tmp_path / name)
        (folder / "offers.csv").write_text(
            f"unit,tranche,mw,price\nA,1,280,{price}\nB,1,1000,120\n"
        )
        (folder / "demand.csv").write_text(f"node,mw\nWKM,{mw}\n")
        return folder

    return write


def warnings(ran):
    return {each["check"]: each["text"] for each in ran.json["warnings"]}


def final(priceclock, day, node="WKM", period="36"):
    """The final prices that stand."""
    listed = priceclock("audit", "list", "--subject", day, "--kind", "final_prices", "--json").json
    standing = [each for each in listed["notices"] if not each["superseded_by"]]
    shown = [priceclock("audit", "show", each["id"], "--json").json for each in standing]
    return [each["prices"][period][node] for each in shown]


def test_usual_days_give_no_warning(at, case):
    assert warnings(at(f"{TUESDAY} 07:15", "run", case("a"), "--day", MONDAY)) == {}
    assert warnings(at("2006-07-12 07:15", "run", case("b", 80, 230), "--day", TUESDAY)) == {}


def test_yesterdays_folder_given_for_today(at, case, priceclock):
    monday = case("monday")
    at(f"{TUESDAY} 07:15", "run", monday, "--day", MONDAY)
    said = warnings(at("2006-07-12 07:15", "run", monday, "--day", TUESDAY))
    assert said == {"same_input": f"The input for {TUESDAY} is identical to that for {MONDAY}."}
    at("2006-07-12 09:05", "run")
    assert "--authority" in at("2006-07-12 09:30", "void", TUESDAY, "--reason", "A", status=2).err
    (correction,) = at("2006-07-12 09:31", "void", TUESDAY, *AUTHORITY).json["notices"]
    assert (correction["kind"], len(correction["supersedes"])) == ("correction", 1)
    at("2006-07-12 09:35", "run", case("tuesday", 55), "--day", TUESDAY)
    assert final(priceclock, TUESDAY) == ["55.00"]
    priceclock("audit", "verify")
    priceclock("audit", "recompute")


@pytest.mark.parametrize(
    ("slip", "check", "figures"),
    [
        ({"mw": 20}, "unusual_demand", "is 20 MW, against 200 MW"),
        ({"price": 5}, "unusual_prices", "is $5.00, against $50.00"),
    ],
)
def test_a_figure_out_by_ten(at, case, slip, check, figures):
    at(f"{TUESDAY} 07:15", "run", case("a"), "--day", MONDAY)
    said = warnings(at("2006-07-12 07:15", "run", case("b", **slip), "--day", TUESDAY))
    assert figures in said[check]


def test_a_mistyped_month(at, case, priceclock):
    at(f"{TUESDAY} 07:15", "run", case("monday"), "--day", MONDAY)
    tuesday = case("tuesday", 55)
    assert "far_date" in warnings(at("2006-07-12 07:15", "run", tuesday, "--day", "2006-06-11"))
    at("2006-07-12 07:20", "void", "2006-06-11", "--reason", "The wrong month")
    at("2006-07-12 07:25", "run", tuesday, "--day", TUESDAY)
    at("2006-07-12 09:05", "run")
    assert (final(priceclock, "2006-06-11"), final(priceclock, TUESDAY)) == ([], ["55.00"])


def test_metering_with_a_mistyped_date(at, case, priceclock):
    at(f"{TUESDAY} 07:15", "run", case("monday"), "--day", MONDAY)
    assert "far_date" in warnings(at("2006-07-12 04:30", "metering", "2006-06-11"))
    assert at("2006-07-12 04:35", "void", "2006-06-11", "--reason", "A slip").json["subjects"] == []
    report = priceclock("audit", "report", "--json").json
    assert "2006-06-11" not in str(report)


def test_the_ring_given_after_a_real_day(at, public_data, priceclock):
    real = public_data / "nz-2013-10-20" / "case"
    at("2013-10-20 07:15", "run", real, "--day", "2013-10-19")
    said = warnings(at("2013-10-21 07:15", "run", CASES / "ring", "--day", "2013-10-20"))
    assert "is 4, against 556" in said["unusual_nodes"]
    at("2013-10-21 07:20", "void", "2013-10-20", "--reason", "The wrong folder")
    at("2013-10-21 07:25", "run", real, "--day", "2013-10-20")
    at("2013-10-21 09:05", "run")
    published = (public_data / "nz-2013-10-20" / "vspd-node-prices.csv").read_text().splitlines()
    (expected,) = [line.split(",")[-1] for line in published if "LIV2201" in line]
    (price,) = final(priceclock, "2013-10-20", "LIV2201", "16")
    assert float(price) == pytest.approx(float(expected), abs=0.01)


def test_the_right_file_given_as_revised_data_after_a_wrong_one(at, case, priceclock):
    wrong, right = case("wrong"), case("right")
    (wrong / "constraints.csv").write_text("period,constraint,sense,limit_mw\n36,OUTAGE,<=,160\n")
    (wrong / "constraint_terms.csv").write_text(
        "period,constraint,term,target\n36,OUTAGE,flow,TKU_WKM\n"
    )
    assert at(f"{TUESDAY} 07:15", "run", wrong, "--day", MONDAY).json["notices"][0]["rule"] == "3.6"
    said = warnings(at(f"{TUESDAY} 08:00", "revise", MONDAY, right))["rows_left_in_place"]
    assert "1 row of the input's constraints in period 36" in said
    assert "both it and this revision with `priceclock void`" in said
    for _ in ("the revision", "the input"):
        at(f"{TUESDAY} 08:05", "void", MONDAY, "--reason", "The wrong file")
    at(f"{TUESDAY} 08:10", "run", right, "--day", MONDAY)
    at(f"{TUESDAY} 09:05", "run")
    assert final(priceclock, MONDAY) == ["50.00"]


def test_a_direction_from_the_command_line(at, case, priceclock):
    at(f"{TUESDAY} 07:15", "run", case("monday"), "--day", MONDAY)
    direction = ["direction", MONDAY, "reprice", "--period", "1-48", "--authority", "A decision"]
    assert "needs its data" in at("2006-07-20 09:00", *direction, status=2).err
    at("2006-07-20 09:01", *direction, "--row", "offers: unit=A, tranche=1, price=45")
    assert final(priceclock, MONDAY) == ["45.00"]
    priceclock("audit", "recompute")


def test_a_directed_row_with_no_period_is_for_the_directed_periods(at, case, priceclock):
    at(f"{TUESDAY} 09:00", "run", case("monday"), "--day", MONDAY)
    direction = ["direction", MONDAY, "reprice", "--period", "36", "--authority", "A decision"]
    ran = at("2006-07-20 09:00", *direction, "--row", "offers: unit=A, tranche=1, price=45")
    prices = priceclock("prices", "--node", "WKM", "--json").json["prices"]
    assert warnings(ran) == {}
    assert {each["period"] for each in prices if each["price"] == "45.00"} == {36}
    ran = at("2006-07-20 09:05", *direction, "--row", "demand: period=35, node=WKM, mw=45")
    assert "demand in period 35" in warnings(ran)["outside_grounds"]


def test_periods_that_are_relaxed_alike_share_one_sentence(at, case, priceclock):
    at(f"{TUESDAY} 07:15", "run", case("monday", mw=241), "--day", MONDAY)
    at(f"{TUESDAY} 07:20", "relax", MONDAY, "--period", "1-48")
    story = priceclock("explain", MONDAY).text
    assert (story.count("eases"), "In periods 1-48 rule 2B.2 eases TKU_WKM" in story) == (1, True)


def test_a_grid_owner_that_undoes_an_offer_through_its_unit_is_warned_of(at, case):
    at(f"{TUESDAY} 07:15", "run", case("monday"), "--day", MONDAY)
    at(f"{TUESDAY} 07:20", "scada", MONDAY, "--period", "5")
    revise = (f"{TUESDAY} 07:30", "revise", MONDAY, "--row")
    assert warnings(at(*revise, "units: period=5, unit=A, initial_mw=190, intermittent=no")) == {}
    said = warnings(at(*revise, "units: period=5, unit=A, intermittent=true"))
    assert "intermittent of A from false to true in period 5" in said["unit_changed"]


def test_a_case_of_todays_market_is_sent_to_its_own_command(at, case):
    ((folder := case("today")) / "intervals.csv").write_text("case\nA\n")
    refused = at(f"{TUESDAY} 07:15", "run", folder, "--day", MONDAY, status=2)
    assert "priceclock realtime price" in refused.err


def test_a_slipped_decimal_point_in_revised_demand_is_warned_of(at, case):
    at(f"{TUESDAY} 07:15", "run", case("monday"), "--day", MONDAY)
    at(f"{TUESDAY} 07:20", "scada", MONDAY, "--period", "5")
    revise = (f"{TUESDAY} 07:30", "revise", MONDAY, "--row")
    assert warnings(at(*revise, "demand: period=5, node=WKM, mw=21")) == {
        "unusual_demand": "Demand at WKM in period 5 is given as 21 MW, against 200 MW over the "
        "day in the input."
    }
    assert warnings(at(*revise, "demand: period=5, node=WKM, mw=210")) == {}


@pytest.mark.parametrize(
    ("row", "check", "words"),
    [
        ("offers: unit=A, tranche=1, price=4.5", "unusual_prices", "$4.50, against $50.00"),
        ("demand: node=WKM, mw=21", "unusual_demand", "21 MW, against 200 MW"),
        ("demand: node=WKM, mw=241", "unusual_prices", "spring washer"),
    ],
)
def test_a_slip_in_a_repricing_is_warned_of(at, case, row, check, words):
    at(f"{TUESDAY} 09:00", "run", case("monday"), "--day", MONDAY)
    direction = ["direction", MONDAY, "reprice", "--period", "36", "--authority", "A decision"]
    assert words in warnings(at("2006-07-20 09:00", *direction, "--row", row))[check]


def test_one_table_given_for_a_whole_case_is_told_so(at, case):
    refused = at(f"{TUESDAY} 07:15", "run", case("a") / "demand.csv", "--day", MONDAY, status=2)
    assert "Only one table was given" in refused.err
