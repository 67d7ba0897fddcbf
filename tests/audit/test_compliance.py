import pytest

from tests.audit.memos import perth
from workflow.audit.compliance import compliance_report

NOON, NOW = perth("2020-03-02 12:00"), perth("2020-03-05 12:00")
AFTER_NOON = perth("2020-03-02 12:00:01")


def duty(party="grid_owner", rule="2", due=NOON, **fields):
    return {"party": party, "rule": rule, "what": "data", "due": due, **fields}


def counts(report):
    return {
        (tally.party, tally.rule): {status: n for status, n in tally.counts.items() if n}
        for tally in report.tallies
    }


def test_each_duty_is_counted_once_and_only_breaches_are_listed(store, clerk):
    closed = (duty(closed_as=each) for each in ("missed", "excused", "released", "unrecorded"))
    clerk.owe("2020-03-02 13:00", "a", duty(met_at=NOON), duty(met_at=AFTER_NOON), *closed)
    clerk.owe("2020-03-02 13:00", "b", duty(), duty(due=NOW), duty("board", "10", met_at=NOON))
    report = compliance_report(store, NOW)
    once = ("met", "late", "missed", "excused", "released", "unrecorded", "overdue", "open")
    assert counts(report) == {
        ("grid_owner", "2"): dict.fromkeys(once, 1),
        ("board", "10"): {"met": 1},
    }
    assert sorted((each.subject, each.status, each.met_at) for each in report.breaches) == [
        ("a", "late", AFTER_NOON),
        ("a", "missed", None),
        ("b", "overdue", None),
    ]
    assert [(tally.total, tally.breaches) for tally in report.tallies] == [(1, 0), (8, 3)]


def test_an_assumed_target_is_never_a_breach(store, clerk):
    targets = [duty(met_at=AFTER_NOON), duty(closed_as="missed"), duty()]
    clerk.owe("2020-03-02 13:00", "a", *({**each, "assumed": True} for each in targets))
    report = compliance_report(store, NOW)
    assert counts(report) == {("grid_owner", "2"): {"late": 1, "missed": 1, "overdue": 1}}
    assert (report.breaches, report.tallies[0].breaches) == ([], 0)


def test_the_publishers_notices_are_its_duties(store, clerk):
    clerk.publish("2020-03-02 12:00", rule="3.14", due=NOON)
    late = clerk.publish("2020-03-02 12:00:01", rule="3.14", due=NOON, to=["board"])
    clerk.publish("2020-03-03 09:00", rule="3.4")
    report = compliance_report(store, NOW)
    assert list(counts(report).items()) == [
        (("clerk", "3.4"), {"met": 1}),
        (("clerk", "3.14"), {"met": 1, "late": 1}),
    ]
    assert [(each.party, each.notice_id) for each in report.breaches] == [("clerk", late)]


def test_a_notice_that_a_stopped_engine_still_owes_is_overdue(store, clerk):
    cut_off = {"name": "ten", "at": perth("2020-03-02 10:00"), "what": "prices", "due": NOON}
    clerk.owe("2020-03-02 09:00", "a", cut_offs=[cut_off])
    assert compliance_report(store, NOON).breaches == []
    (breach,) = compliance_report(store, AFTER_NOON).breaches
    assert (breach.party, breach.status, breach.due) == ("clerk", "overdue", NOON)
    assert compliance_report(store, NOW, since="2020-03-03").tallies == []


def test_a_duty_belongs_to_the_day_it_was_due_or_else_met_or_else_opened(store, clerk):
    clerk.owe(
        "2020-03-01 23:59",
        "a",
        duty(rule="due", met_at=NOW),
        duty(rule="met", due=None, met_at=perth("2020-03-03 00:00")),
        duty(rule="opened", due=None),
    )
    clerk.publish("2020-03-04 09:00", "b", rule="notice", due=NOON)
    for day, rules in [(1, ["opened"]), (2, ["notice", "due"]), (3, ["met"]), (4, [])]:
        report = compliance_report(store, NOW, since=f"2020-03-0{day}", until=f"2020-03-0{day}")
        assert [tally.rule for tally in report.tallies] == rules
        assert len(report.breaches) == (2 if day == 2 else 0)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (
            [],
            [
                ("grid_owner", "3.8.1", "late"),
                ("grid_owner", "3.3", "late"),
                ("grid_owner", "3.5.2", "late"),
                ("pricing_manager", "3.4", "late"),
            ],
        ),
        (["--party", "Pricing manager"], [("pricing_manager", "3.4", "late")]),
        (["--rulebook", "memos"], []),
    ],
)
def test_the_weeks_breaches(priceclock, week_db, memos, options, expected):
    command = ["audit", "report", "--db", week_db, "--until", "2006-07-13", *options]
    breaches = priceclock(*command, "--json").json["breaches"]
    assert [(each["party"], each["rule"], each["status"]) for each in breaches] == expected
    assert (f"Breaches: {len(expected)}" if expected else "No breach.") in priceclock(*command).text


def test_a_misspelt_party_does_not_get_a_clean_report(priceclock, demo_db):
    ran = priceclock("audit", "report", "--party", "system operater", "--db", demo_db, status=2)
    assert "did you mean system operator?" in ran.err
