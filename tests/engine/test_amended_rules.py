"""What `audit recompute` makes of a rulebook that has changed, and what stays on record."""

import shutil
from pathlib import Path

import pytest

from tests.engine.quotes import DAY, Exchange
from workflow.audit.recomputing import recompute_subject
from workflow.audit.recomputing_many import decided_subjects, recompute_subjects
from workflow.audit.search import NoticeFilter
from workflow.plugins import PLUGINS, Plugin
from workflow.store import Store

RELEASED = Path(__file__).parents[2] / "fixtures" / "stores" / "0.1.0.db"
DOUBLED = Plugin("1", lambda prices: {period: 2 * each for period, each in prices.items()})


@pytest.fixture
def quoted(quotes):
    with Store() as store:
        exchange = Exchange(store)
        exchange.quote(50)
        yield exchange


def recomputed(exchange):
    return recompute_subject(exchange.store, "quotes", DAY)


def test_new_wording_is_no_difference(quoted, quotes):
    quotes.wording = "Prices follow."
    found = recomputed(quoted)
    assert (found.notices, found.differences, found.amendments) == (1, [], [])


def test_a_figure_that_differs_under_the_same_version_is_a_difference(quoted):
    with PLUGINS.using("as-quoted", DOUBLED):
        found = recomputed(quoted)
    assert (found.ok, found.amendments) == (False, [])
    assert found.differences[0].examples == ['prices.1.A: stored "50", recomputed "100"']


def test_a_difference_from_a_later_version_is_reported_as_that(quoted, quotes):
    quotes.version = "2"
    with PLUGINS.using("as-quoted", DOUBLED):
        quoted.run_at("12:00")
        found = recomputed(quoted)
    assert quoted.prices() == [("final", 50)]
    assert (found.ok, found.decisions, len(found.amendments)) == (True, 2, 1)
    assert "under version 1 of the rulebook, and version 2 is installed" in found.amendments[0].what


def test_the_released_store_recomputes(tmp_path):
    with Store(shutil.copy(RELEASED, tmp_path), read_only=True) as store:
        found = list(recompute_subjects(store, decided_subjects(store, NoticeFilter())))
    assert sum(each.notices for each in found) > 0
    assert [difference for each in found for difference in each.differences] == []
    said = [str(difference) for each in found for difference in each.amendments]
    assert [each for each in said if "cannot be made again" in each or "prices." in each] == []


def test_a_duty_that_a_rulebook_stops_listing_stays_on_record(exchange, quotes):
    listing = quotes.standing

    def forgetful(state, step):
        standing = listing(state, step)
        return standing.model_copy(update={"duties": []}) if state.is_final else standing

    quotes.standing = forgetful
    exchange.give("opened")
    exchange.run_at("12:00")
    assert [duty.status() for duty in exchange.status().standing.duties] == ["missed"]
