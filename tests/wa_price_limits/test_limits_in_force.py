import pytest

from workflow.replay import replay
from workflow.store import Store


@pytest.fixture(scope="module")
def two_years(fixtures, tmp_path_factory):
    path = tmp_path_factory.mktemp("wa") / "two-years.db"
    with Store(path) as store:
        replay(fixtures / "wa-price-limits" / "two-years.yaml", store)
    return path


@pytest.fixture
def inputs(fixtures):
    return fixtures / "wa-price-limits" / "inputs"


@pytest.mark.parametrize(
    ("at", "maximum", "alternative"),
    [
        ("2015-07-01 08:00", "253", None),
        ("2016-06-01 08:00", "253", "339"),
        ("2016-07-01 07:59", "253", "339"),
        ("2016-07-01 08:00", "240", "346"),  # Not the 348 that the old coefficients gave July.
        ("2016-07-01T00:00Z", "240", "346"),
        ("2016-08-03 09:59", "240", "346"),
        ("2016-08-03 10:00", "240", "316"),
        ("2016-08-10 10:00", "240", "374"),
        ("2018-01-01 00:00", "240", "374"),
    ],
)
def test_the_store_says_which_limits_applied(priceclock, two_years, at, maximum, alternative):
    limits = priceclock("wa", "in-force", "--at", at, "--db", two_years, "--json").json["limits"]
    assert {name: each and each["price"] for name, each in limits.items()} == {
        "maximum": maximum,
        "alternative_maximum": alternative,
        "minimum": "-1000",
    }


def test_a_month_with_no_reset_says_so(priceclock, two_years):
    def shown(at):
        return priceclock("wa", "in-force", "--at", at, "--db", two_years).text

    assert "no later reset" not in shown("2016-09-01 07:59")
    assert "reset for 2016-08; no later reset is on record" in shown("2016-09-01 08:00")


def test_no_limit_is_made_up_for_a_time_before_the_first(priceclock, two_years):
    ran = priceclock("wa", "in-force", "--at", "2015-07-01 07:59", "--db", two_years, status=2)
    assert "no limits are known" in ran.err


def test_a_declined_review_sets_nothing(priceclock, fixtures):
    scenario = fixtures / "wa-price-limits" / "declined-on-consultation.yaml"
    priceclock("replay", scenario, "--db", "wa.db", "--until", "2016-06-22 00:00")
    ran = priceclock("wa", "in-force", "--at", "2016-10-01 08:00", "--db", "wa.db", status=2)
    assert "no limits are known to have been in force on Sat 2016-10-01 08:00" in ran.err


def test_offers_are_judged_by_fuel_and_time_alike_from_a_store_or_a_table(
    priceclock, two_years, inputs
):
    for source in (("--db", two_years), ("--limits", inputs / "limits.csv")):
        ran = priceclock("wa", "check", inputs / "offers.csv", *source, "--json", status=1)
        assert [offer["breach"] for offer in ran.json["offers"]] == [
            *(None, "maximum", None),
            *("alternative_maximum", None),
            *(None, "minimum"),
        ]


def test_offers_within_limits_given_as_options_pass(priceclock, inputs):
    limits = ("--maximum", "250", "--alternative-maximum", "346", "--minimum", "-1001")
    ran = priceclock("wa", "check", inputs / "offers.csv", *limits)
    assert ran.text == "7 offers checked: none beyond the limits."


def test_offers_without_times_are_checked_at_the_time_given(priceclock, two_years, tmp_path):
    (tmp_path / "offers.csv").write_text("fuel,price\ndiesel,380\n")
    ran = priceclock(
        "wa", "check", "offers.csv", "--db", two_years, "--at", "2016-09-02 12:00", status=1
    )
    assert "above the Alternative Maximum STEM Price of 374" in ran.text
    assert "Checked against an earlier reset" in ran.text
    assert "1 offer checked as at Fri 2016-09-02 12:00: 1 beyond" in ran.text


@pytest.mark.parametrize(
    ("offers", "cause"),
    [
        ("fuel,price\n", "holds no offers"),
        ("fuel,price\ngas,100\n", "--limits needs a time"),
        ("time,fuel,price\n2016-07-01 08:00,dual,100\n", "row 2, column fuel"),
        ("time,fuel,price\n2016-07-01 08:00,gas,100\n,gas,100\n", "row 3, column time"),
        ("date,fuel,price\n2016-07-01,gas,100\n", "has no time of day"),
        ("time,fuel,price\n2014-07-01 08:00,gas,100\n", "row 2: no Maximum STEM Price is known"),
    ],
)
def test_offers_that_cannot_be_judged_are_refused(priceclock, inputs, tmp_path, offers, cause):
    (tmp_path / "offers.csv").write_text(offers)
    ran = priceclock("wa", "check", "offers.csv", "--limits", inputs / "limits.csv", status=2)
    assert cause in ran.err


def test_a_table_with_two_values_from_one_time_is_refused(priceclock, tmp_path):
    (tmp_path / "limits.csv").write_text("from,maximum\n2016-07-01 08:00,240\n2016-07-01 08:00,253")
    ran = priceclock("wa", "in-force", "--at=2016-08-01 08:00", "--limits=limits.csv", status=2)
    assert "row 2 gives another value from the same time" in ran.err


def test_an_offer_after_the_limits_ended_is_no_breach(priceclock, two_years, inputs, tmp_path):
    offers = "time,fuel,price\n2023-10-01 07:59,gas,240\n2023-10-01 08:00,gas,700\n"
    (tmp_path / "offers.csv").write_text(offers)
    for source in (("--db", two_years), ("--limits", inputs / "limits.csv"), ("--maximum", 240)):
        found = priceclock("wa", "check", "offers.csv", *source, "--json").json
        assert [(each["breach"], each["cap"] is None) for each in found["offers"]] == [
            (None, False),
            (None, True),
        ]
        assert [each["check"] for each in found["warnings"]] == ["limits_ended"]
    ran = priceclock("wa", "check", "offers.csv", "--db", two_years)
    assert ran.text.startswith("1 offer checked")
    assert "That leaves 1 offer unchecked" in ran.err


def test_no_limits_are_called_in_force_after_they_ended(priceclock, two_years):
    ran = priceclock("wa", "in-force", "--at", "2024-01-01 00:00", "--db", two_years)
    assert ran.text.startswith("The last limits on record")
    assert "These limits ended on Sun 2023-10-01 08:00" in ran.err


def test_each_limit_comes_from_the_last_review_that_set_it(priceclock, fixtures):
    priceclock("replay", fixtures / "wa-price-limits" / "one-limit-alone.yaml", "--db", "wa.db")
    for at, alternative in (("2016-07-15 12:00", "348"), ("2016-10-15 12:00", "354")):
        limits = priceclock("wa", "in-force", "--at", at, "--db", "wa.db", "--json").json["limits"]
        assert limits["maximum"]["price"] == "240"
        assert limits["alternative_maximum"]["price"] == alternative
