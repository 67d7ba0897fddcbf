import shutil
import subprocess
import sys

import pytest

DAY = "2006-07-10"
APPENDIX_5 = {"BPE": "50.00", "OTA": "120.00", "TKU": "-20.00", "WKM": "190.00"}


@pytest.fixture
def ring(fixtures, tmp_path):
    """Makes a copy of the four-bus ring with this demand at WKM."""

    def copy(name, mw=200):
        folder = shutil.copytree(fixtures / "nz-electricity" / "ring", tmp_path / name)
        (folder / "demand.csv").write_text(f"node,mw\nWKM,{mw}\n")
        return folder

    return copy


@pytest.fixture
def appendix_5(fixtures):
    return fixtures / "nz-electricity" / "appendix-5"


def test_json_gives_each_period_its_prices_situations_constraints_and_cost(priceclock, ring):
    document = priceclock("price", ring("case"), "--day", DAY, "--json").json
    assert list(document) == ["periods", "warnings"]
    assert list(document["periods"]) == [str(period) for period in range(1, 49)]
    assert document["periods"]["36"] == {
        "prices": dict.fromkeys(["BPE", "OTA", "TKU", "WKM"], "50.00"),
        "reserve_prices": {},
        "situations": [],
        "causes": {},
        "constraints": {},
        "cost": "10000.00",
    }


def test_json_gives_a_binding_constraint_its_price(priceclock, appendix_5):
    periods = priceclock("price", appendix_5, "--day", DAY, "--period", 7, "--json").json["periods"]
    assert list(periods) == ["7"]
    assert periods["7"]["prices"] == APPENDIX_5
    # Three quarters of a MW sent from TKU to WKM takes the direct line: 210 / 0.75.
    assert periods["7"]["constraints"] == {"TKU_WKM": "280.00"}


@pytest.mark.parametrize(("day", "count"), [("2018-09-30", 46), ("2024-04-07", 50)])
def test_a_day_when_the_clocks_change_has_its_own_periods(priceclock, ring, day, count):
    assert len(priceclock("price", ring("case"), "--day", day, "--json").json["periods"]) == count


def test_the_table_sums_up_each_period_and_stores_nothing(priceclock, appendix_5, tmp_path):
    text = priceclock("price", appendix_5, "--day", DAY).text
    assert "Trading day 2006-07-10, $/MWh. Not published." in text
    assert "48 -20.00 85.00 190.00 TKU_WKM" in text
    assert list(tmp_path.iterdir()) == []


def test_one_period_shows_every_node_and_binding_constraint(priceclock, appendix_5):
    text = priceclock("price", appendix_5, "--day", DAY, "--period", 7).text
    assert "BPE 50.00 OTA 120.00 TKU -20.00 WKM 190.00" in text
    assert "280.00" in text


def test_a_situation_is_shown_with_its_cause(priceclock, ring):
    text = priceclock("price", ring("case", 300), "--day", DAY, "--period", 1).text
    # Even with all 300 MW from OTA, three quarters go round by TKU, whose line takes 200.
    assert "Period 1, infeasibility: branch TKU_WKM is overloaded (25 MW)." in text


@pytest.mark.parametrize("jobs", [1, 2])
def test_many_days_are_each_priced_as_they_are_alone(priceclock, ring, jobs):
    cases = {"2006-07-11": ring("a", 225), DAY: ring("b", 100)}
    arguments = [each for day, case in cases.items() for each in (case, "--day", day)]
    assert priceclock("price", *arguments, "--jobs", jobs, "--json").json == {
        "days": {
            day: {"periods": priceclock("price", case, "--day", day, "--json").json["periods"]}
            for day, case in cases.items()
        },
        "warnings": [],
    }


def test_cases_named_for_their_days_need_no_day(priceclock, ring):
    text = priceclock("price", ring(DAY), ring("2006-07-11")).text
    assert text.index("Trading day 2006-07-10") < text.index("Trading day 2006-07-11")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["case"], "give the trading day of case with --day"),
        (["case", "--day", "Monday"], "'Monday' is not a trading day"),
        (["case", "--day", DAY, "--period", 49], "2006-07-10 has no period 49"),
        (["case", "--day", DAY, "--period", 0], "2006-07-10 has no period 0"),
        (["case", "case", "--day", DAY], "give --day once for each case"),
        (["case", "case", "--day", DAY, "--day", DAY], "two cases are given for 2006-07-10"),
        (["case", "--day", DAY, "--jobs", 0], "--jobs"),
        (["nowhere", "--day", DAY], "nowhere"),
    ],
)
def test_bad_arguments_get_one_message(priceclock, ring, arguments, message):
    ring("case")
    ran = priceclock("price", *arguments, "--json", status=2)
    assert message in ran.err
    assert ran.out == ""


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_cell_in_one_of_many_cases_names_its_day_file_row_and_column(priceclock, ring, jobs):
    ran = priceclock("price", ring(DAY), ring("2006-07-11", "lots"), "--jobs", jobs, status=2)
    for part in ("2006-07-11", "demand.csv", "row 2", "mw", "lots"):
        assert part in ran.err
    assert ran.out == ""


def test_the_contract_and_the_plugins_version_need_no_solver():
    check = (
        "import sys, rules.nz_electricity.pricing.contract, rules.nz_electricity.pricing.plugin;"
        "sys.exit(bool({'numpy', 'highspy'} & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0


def test_why_explains_a_node_in_its_dearest_period(priceclock, ring):
    case = ring("case")
    (case / "demand.csv").write_text("period,node,mw\n,WKM,200\n36,WKM,241\n")
    why = priceclock("price", case, "--day", DAY, "--why", "WKM", "--json").json
    assert (why["period"], why["is_spring_washer"]) == (36, True)
    assert why["price"] == why["periods"]["36"]["prices"]["WKM"]
    assert (
        "did you mean WKM" in priceclock("price", case, "--day", DAY, "--why", "WMK", status=2).err
    )


def test_why_gives_sentences_first_and_figures_after(priceclock, appendix_5):
    text = priceclock("price", appendix_5, "--day", DAY, "--period", 1, "--why", "WKM").text
    assert text.index("2 MW more from B's $120.00 offer") < text.index("B energy +2.0000 120.00")


def test_dispatch_gives_generation_and_flows(priceclock, appendix_5):
    command = ("price", appendix_5, "--day", DAY, "--dispatch")
    dispatch = priceclock(*command, "--json").json["periods"]["1"]["dispatch"]
    assert dispatch["generation_mw"] == {"BPE": 100, "OTA": 200}
    assert "TKU_WKM 100.000" in priceclock(*command, "--period", 1).text
    assert "--period" in priceclock(*command, status=2).err


def test_warnings_come_back_from_other_processes(priceclock, ring):
    cases = [ring("2006-07-10"), ring("2006-07-11")]
    (cases[1] / "demand.csv").write_text("node,mw\nWKM,2")
    document = priceclock("price", *cases, "--jobs", 2, "--period", 1, "--json").json
    assert [each["check"] for each in document["warnings"]] == ["cut_short"]
