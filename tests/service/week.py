"""A busy week, played to running services: three scenarios a day apart, and some noise."""

from collections import Counter
from datetime import date, timedelta

import yaml

from tests.service.site import FIXTURES, RULEBOOK, ZONE, nz, statement, wait_for
from workflow.errors import StoreUnavailable

_SCENARIOS = ("periods-part-ways", "one-minute-late", "clean-day")
_MONDAY = date(2006, 7, 10)


def _scenario(name):
    return yaml.safe_load((FIXTURES / f"{name}.yaml").read_text())


def _drops(week):
    drops = []
    for number, name in enumerate(_SCENARIOS):
        shift = timedelta(weeks=week, days=number)
        subject, events = str(_MONDAY + shift), _scenario(name)["events"]
        first = nz(events[0]["at"]) + shift
        # A statement is stored each time it is given, so it shows a file that is taken twice.
        drops.append((first - timedelta(minutes=30), subject, statement()))
        drops.append((first - timedelta(minutes=20), subject, {"event": "no_such_event"}))
        drops += [(nz(event.pop("at")) + shift, subject, event) for event in events]
    return sorted(drops, key=lambda drop: drop[0])


def _next_wake(site):
    def read():
        try:
            return [site.store.next_wake()]
        except StoreUnavailable:
            return None

    return wait_for(read)[0]


def moments(site, week=0, before=lambda: None):
    """Step the clock to each file and cut-off. The caller may meddle while the work is done."""
    drops = _drops(week)
    while (wake := _next_wake(site)) or drops:
        before()
        if drops and (wake is None or drops[0][0] <= wake):
            at, subject, event = drops.pop(0)
            site.set_time(at)
            site.drop(subject, event)
        else:
            site.set_time(wake)
        yield
        site.rest()
    before()
    site.set_time(nz(f"{_MONDAY + timedelta(weeks=week + 1)} 12:00"))
    yield
    last = str(_MONDAY + timedelta(weeks=week, days=6))
    wait_for(lambda: site.is_at_rest() and site.store.subject_names(RULEBOOK, last, last))


def play(site, week=0):
    for _ in moments(site, week):
        pass


def expected_in_the_first_week():
    return Counter(
        (str(_MONDAY + timedelta(days=number)), notice["kind"], notice["rule"])
        for number, name in enumerate(_SCENARIOS)
        for notice in _scenario(name)["expect"]
    )


def result(site):
    """All that must be the same however the week went. Ids and exact times may differ."""
    notices = [
        {**notice.to_json(ZONE), "id": None, "at": notice.at.astimezone(ZONE).date()}
        for notice in site.notices()
    ]
    return {
        "notices": sorted(notices, key=lambda notice: notice["subject"]),
        "events": [(e.subject, e.body) for e in site.records("event") if e.kind != "opened"],
        "subjects": site.store.subject_names(RULEBOOK, "0", "9"),
        "failures": site.records("failure"),
        "taken": len(site.shelved("taken")),
        "refused": len(site.shelved("refused")),
    }
