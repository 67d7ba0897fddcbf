"""Every command that reads a user's file passes on its warnings, in one shape."""

import shutil
from pathlib import Path

import pytest

from tests.support.desk import CASES

SOURCES = [CASES.parent / each for each in ("nz-electricity", "nz-gas", "nz-realtime")]
SOURCES.append(CASES.parent / "wa-price-limits" / "inputs")
RUN = "run {ring} --day 2006-07-10 --at 2006-07-11T07:15"
GAS = [
    "gas declare 2017-05-23 --at 2017-05-23T11:14",
    "gas terminate 2017-05-23 --at 2017-05-23T18:15",
    "gas appoint 2017-05-23 Covec --at 2017-06-07T10:00",
    "gas propose 2017-05-23 5.60 --at 2017-06-27T10:00",
    "gas determine 2017-05-23 5.60 --at 2017-07-12T10:00",
]
PLANTS = "--plants {plants-2017.csv} --electricity-prices {prices-2017-05-23.csv} --carbon-cost 1"
SPAN = "--from 2017-05-23T11:14 --to 2017-05-23T18:15"
UNITS = "{units-2016.csv} --loss-factor 1.0322 --non-fuel 84.07 --fuel 19.311"
NIGHT = "2024-05-10 {night-2024-05-10.csv}"

# The last command of each is the one that is tried. A name in braces is a fixture.
COMMANDS = [
    ["price {ring} --day 2006-07-10 --period 1"],
    ["what-if {ring} --day 2006-07-10"],
    [RUN],
    [
        RUN,
        "scada 2006-07-10 --period 1 --at 2006-07-11T07:16",
        "revise 2006-07-10 {ring} --at 2006-07-11T07:20",
    ],
    [
        RUN,
        "direction 2006-07-10 reprice --period 1-48 --authority Board --case {ring}"
        " --at 2006-07-12T07:20",
    ],
    ["reserve-history {reserve-history.csv} --at 2006-07-11T07:15"],
    [f"realtime interim {NIGHT}"],
    [f"realtime dispatch {NIGHT} --at 2024-05-10T04:05"],
    ["realtime forecast 2024-05-10 {night-final-2024-05-10.csv} --at 2024-05-10T03:00"],
    [f"realtime compare {NIGHT} --against {{night-final-2024-05-10.csv}} --period 8"],
    [f"gas netback {PLANTS} {SPAN}"],
    [f"gas recommend {PLANTS} {SPAN}"],
    ["gas carbon --day 2021-03-10 --carbon-prices {made-up-carbon-prices.csv}"],
    [
        "gas floor --day 2021-03-10 --electricity-price 100 --vwap-ex-carbon 9"
        " --carbon-prices {made-up-carbon-prices.csv}"
    ],
    ["gas settle {imbalances-2017.csv} --price 5.60"],
    [*GAS[:3], f"gas market-data 2017-05-23 {PLANTS} --at 2017-06-20T10:00"],
    [*GAS, "gas imbalances 2017-05-23 {imbalances-2017.csv} --at 2017-07-20T10:00"],
    [f"wa report {UNITS}"],
    [f"wa draft 2016/17 {UNITS} --at 2016-04-18T09:00"],
    ["wa in-force --limits {limits.csv} --at 2016-07-02T10:00"],
    ["wa check {offers.csv} --maximum 500 --alternative-maximum 500 --minimum=-2000"],
]


class Fixtures(dict):
    """Copies of fixtures, each of which ends in a number with no line end."""

    def __missing__(self, name):
        (source,) = [folder / name for folder in SOURCES if (folder / name).exists()]
        if source.is_dir():
            file = Path(shutil.copytree(source, name), "demand.csv")
        else:
            file = Path(shutil.copy(source, name))
        file.write_text(file.read_text().rstrip())
        self[name] = name
        return name

    def words(self, command):
        return [self[word[1:-1]] if word[0] == "{" else word for word in command.split()]


def name_of(commands):
    first, second = commands[-1].split()[:2]
    return f"{first} {second}" if first in ("realtime", "gas", "wa") else first


@pytest.mark.parametrize("commands", COMMANDS, ids=name_of)
def test_a_warning_reaches_the_json_and_leaves_the_exit_status_alone(priceclock, commands):
    *before, tried = map(Fixtures().words, commands)
    for command in before:
        priceclock(*command)
    ran = priceclock(*tried, "--json")
    texts = [each["text"] for each in ran.json["warnings"] if each["check"] == "cut_short"]
    assert (any(".csv" in text for text in texts), ran.err) == (True, "")


def test_check_keeps_its_list_of_texts_and_names_each_check_beside_it(priceclock):
    checked = priceclock("check", Fixtures()["ring"], "--json").json
    (detail,) = checked["warning_details"]
    assert (detail["check"], checked["warnings"]) == ("cut_short", [detail["text"]])


@pytest.mark.parametrize("command", [["submit", "--at", "2017-05-23 11:14"], ["replay"]])
def test_an_event_file_that_stops_in_a_number_is_warned_of(priceclock, command):
    at = "at: '2017-05-23 11:14'\n    " if command == ["replay"] else ""
    Path("events.yaml").write_text(
        f"rulebook: nz-gas\nsubject: '2017-05-23'\nevents:\n  - {at}event: declared\n"
        "    floor_inputs:\n      huntly5_generating: false\n      vwap_ex_carbon: 5"
    )
    warnings = priceclock(*command, "events.yaml", "--json").json["warnings"]
    assert "cut_short" in [each["check"] for each in warnings]
