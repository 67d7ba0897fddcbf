import pytest

from tests.engine.quotes import AS_QUOTED, Exchange, Quotes
from workflow.audit.recomputing_many import decided_subjects, recompute_subjects
from workflow.audit.search import NoticeFilter
from workflow.audit.verification import verify
from workflow.plugins import PLUGINS
from workflow.rulebook import RULEBOOKS
from workflow.store import Store


@pytest.fixture
def quotes():
    with RULEBOOKS.using("quotes", book := Quotes()), PLUGINS.using("as-quoted", AS_QUOTED):
        yield book


@pytest.fixture
def exchange(quotes):
    """Whatever a test does with it, the trail must then verify and recompute."""
    with Store() as store:
        yield Exchange(store)
        assert verify(store).fault is None
        found = recompute_subjects(store, decided_subjects(store, NoticeFilter()))
        assert [difference for each in found for difference in each.differences] == []
