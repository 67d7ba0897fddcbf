import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from workflow.notice_files import files_of
from workflow.replay import replay
from workflow.store import Store

SVG = "{http://www.w3.org/2000/svg}"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data


def by_type(notice):
    return {name.rpartition(".")[2]: text for name, text in files_of(notice).items()}


def last(notices, kind):
    return [notice for notice in notices if notice.kind == kind][-1]


@pytest.fixture(scope="module")
def may_2017(gas):
    with Store() as store:
        return replay(gas / "may-2017.yaml", store).published()


def test_the_report_gives_every_input(may_2017, gas):
    files = by_type(last(may_2017, "final_price"))
    prices = re.findall(r"\d+\.\d+", (gas / "prices-2017-05-23.csv").read_text())
    plants = re.findall(r"\d+\.\d+", (gas / "plants-2017.csv").read_text())
    others = ["17.00", "0.05389", "0.67", "5.60", "6.16", "5.25", "Covec", "highest-value user"]
    for text in (files["md"], Page(files["html"]).text):
        assert [each for each in [*prices, *plants, *others] if each not in text] == []
    assert "| Mean |  |  |  |  | 10.62 | 9.29 | 6.34 | 5.77 |" in files["md"]


def test_the_html_needs_no_other_file_and_the_markdown_links_its_chart(may_2017):
    files = files_of(notice := last(may_2017, "final_price"))
    page = Page(by_type(notice)["html"])
    assert "svg" in page.tags
    assert not page.attributes & {"src", "href"}
    assert re.search(r"!\[.*\]\((.*)\)", by_type(notice)["md"])[1] in files


def test_the_chart_draws_each_plant_in_each_period_to_scale(may_2017):
    chart = ElementTree.fromstring(by_type(last(may_2017, "final_price"))["svg"])
    lines = [line.get("points").split() for line in chart.iter(f"{SVG}polyline")]
    assert [len(points) for points in lines] == [15] * 4
    ticks = {text.text: float(text.get("y")) - 4 for text in chart.iter(f"{SVG}text")}
    e3p_at_1630 = float(lines[0][11].split(",")[1])
    dollars = 10 * (ticks["0"] - e3p_at_1630) / (ticks["0"] - ticks["10"])
    assert dollars == pytest.approx(16.69, abs=0.01)


def test_one_period_with_negative_netbacks_still_has_a_chart(play, made_up):
    ended = ("2012-03-03 12:50", "terminated", {})
    data = ("2012-03-06 10:00", "market_data", made_up[3][2] | {"carbon_cost": "90"})
    notice = last(play(made_up[0], ended, data).published(), "recommended_price")
    heights = [
        float(dot.get("cy"))
        for dot in ElementTree.fromstring(by_type(notice)["svg"]).iter(f"{SVG}circle")
    ]
    assert len(heights) == 4
    assert all(30 < height < 330 for height in heights)


def test_each_party_gets_its_own_documents_and_sees_no_other_party(may_2017):
    bills = [notice for notice in may_2017 if notice.kind in ("invoice", "credit_note")]
    parties = {notice.to[0] for notice in bills}
    assert (len(parties), len(bills)) == (13, 16)
    for notice in bills:
        for text in files_of(notice).values():
            assert {party for party in parties if party in text} == set(notice.to)
    [genesis] = [by_type(notice)["md"] for notice in bills if notice.to == ("Genesis Power",)]
    assert "| Imbalance | Maui | 837 | 10.62 | 8,888.94 |" in genesis
    assert "| Total |  | 1,723 |  | 18,298.26 |" in genesis


@pytest.mark.parametrize(
    ("scenario", "kind", "said"),
    [
        ("curtailment-deep", "recommended_price", "Cost of lost supply: Urea"),
        ("curtailment-empty-range", "recommended_price", "The range is empty"),
        ("submissions-and-revised-data", "final_price", "Late submission by A producer"),
        ("floor-neither", "final_price", "No market data is on record"),
        ("floor-earlier-trades", "floor_price", "2021-03-11 to 2021-03-17"),
        ("floor-from-trades", "floor_price", "| carbon_price_days | 45 | Assumed."),
        ("may-2017", "settlement", "| Linepack adjustment |  | 2,019 |  | 21,441.78 |"),
    ],
)
def test_documents_tell_what_bears_on_the_price(gas, store, scenario, kind, said):
    notices = replay(gas / f"{scenario}.yaml", store).published()
    assert said in by_type(last(notices, kind))["md"]


def test_what_users_write_is_never_markup(play, made_up, write, gas):
    odd = "<script>x|[a](b)&</script>"
    plants = write("plants.csv", (gas / "made-up-plants.csv").read_text().replace("Alpha", odd))
    result = play(
        *made_up[:2],
        ("2012-03-05 10:00", "expert_appointed", {"expert": odd}),
        ("2012-03-06 10:00", "market_data", made_up[3][2] | {"plants": plants}),
        ("2012-03-07 10:00", "price_proposed", {"price": "9", "reasons": odd}),
        ("2012-03-08 10:00", "submission", {"by": odd, "text": f"{odd}\n# Title"}),
        ("2012-03-09 10:00", "price_determined", {"price": "9", "reasons": f"{odd}\n\n- 1\n\n---"}),
        ("2012-03-10 10:00", "imbalances", {"file": write("gj.csv", "party,gj", f"../{odd},5")}),
        subject=odd,
    )
    files = {name: text for each in result.published() for name, text in files_of(each).items()}
    assert len(files) == 13
    for name, text in files.items():
        assert "/" not in name
        assert "<script>" not in text
        if name.endswith(".html"):
            assert odd in Page(text).text
        elif name.endswith(".md"):
            assert not re.search(r"x\||\[a\]\(|^(-|# Title)", text, re.MULTILINE)
        else:
            assert ElementTree.fromstring(text).tag == f"{SVG}svg"


def test_control_codes_and_direction_overrides_are_written_out(play, made_up):
    odd = "a\x1b[2Jb\u202ec\x9bd"
    result = play(
        *made_up,
        ("2012-03-07 10:00", "price_proposed", {"price": "9", "reasons": odd}),
        ("2012-03-08 10:00", "submission", {"by": "A shipper", "text": odd}),
        ("2012-03-09 10:00", "price_determined", {"price": "9", "reasons": odd}),
    )
    files = by_type(last(result.published(), "final_price"))
    assert not re.search("[\x1b\u202e\x9b]", "".join(files.values()))
    for text in (re.sub(r"\\(.)", r"\1", files["md"]), Page(files["html"]).text):
        assert text.count(r"a\x1b[2Jb\u202ec\x9bd") == 3


def test_the_report_sets_the_price_beside_earlier_ones_as_paragraph_40_does(may_2017):
    report = by_type(last(may_2017, "final_price"))["md"]
    assert "$10.62 a GJ is lower than 2 of the 3 prices determined before" in report
    assert "| 2010-07-13 | 15.00 |\n| 2012-03-03 | 11.10 |\n| 2016-05-24 | 6.66 |\n| This" in report


def test_earlier_prices_include_this_stores_own_and_no_later_one(play, made_up):
    def contingency(day, price):
        events = [("declared", {}), ("terminated", {}), made_up[2][1:]]
        events += [("price_proposed", {"price": price}), ("price_determined", {"price": price})]
        return [(f"{day} 10:00", name, fields | {"subject": day}) for name, fields in events]

    result = play(*contingency("2011-01-10", "8"), *contingency("2011-06-10", "9"))
    earlier = last(result.published(), "final_price").tables["evidence"]["earlier_prices"]
    assert earlier == {"2010-07-13": "15.00", "2011-01-10": "8.00"}
