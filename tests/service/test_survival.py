"""Whatever befalls the service, the week ends as a calm one does.

PRICECLOCK_TEST_KILLS=200 pytest -s tests/service/test_survival.py -k kill_9   runs the long trial.
"""

import json
import os
import random
import resource
import signal
import subprocess
import time
from collections import Counter
from contextlib import closing, suppress
from functools import partial
from itertools import count
from pathlib import Path

import pytest

from tests.service import week
from tests.service.site import Site, statement, wait_for

pytestmark = pytest.mark.slow

KILLS = int(os.environ.get("PRICECLOCK_TEST_KILLS", 10))
SEED = int(os.environ.get("PRICECLOCK_TEST_SEED", 2006))


@pytest.fixture(scope="module")
def calm(tmp_path_factory):
    """The result of a calm run of so many weeks."""
    results = []
    with closing(Site(tmp_path_factory.mktemp("calm"))) as site:

        def after(weeks):
            while len(results) < weeks:
                service = site.start()
                week.play(site, len(results))
                service.stop()
                results.append(week.result(site))
            return results[weeks - 1]

        yield after


@pytest.fixture
def ends_calmly(calm, priceclock):
    def check(site, weeks=1):
        assert week.result(site) == calm(weeks)
        assert site.delivered() == [notice.id for notice in site.notices()]
        priceclock("audit", "verify", "--db", site.location)

    return check


def test_a_calm_week_gives_the_notices_that_its_scenarios_expect(calm):
    result = calm(1)
    notices = result["notices"]
    given = Counter((notice["subject"], notice["kind"], notice["rule"]) for notice in notices)
    assert given == week.expected_in_the_first_week()
    assert not any(notice["late"] for notice in notices)
    assert result["subjects"] == [f"2006-07-{day}" for day in range(10, 17)]
    assert (len(result["events"]), result["taken"], result["refused"]) == (10, 10, 3)


def _sign_of_work(site, service, chance):
    """A test for the moment at which to kill, and its name. Time alone seldom hits a commit."""
    lines = len(service.lines) + chance.randint(1, 4)
    limit = time.monotonic() + 10 ** chance.uniform(-2.3, 0)
    write_ahead_log = Path(f"{site.location}-wal")
    written = write_ahead_log.stat().st_mtime_ns
    signs = {
        "a random time": lambda: time.monotonic() > limit,
        "a line of the log": lambda: len(service.lines) >= lines,
        "a write to the store": lambda: write_ahead_log.stat().st_mtime_ns != written,
    }
    return chance.choice(list(signs.items()))


def _comes_before_rest(site, sign):
    polls = count(1)
    while not sign():
        if next(polls) % 100 == 0 and site.is_at_rest():
            return False
        time.sleep(0.0002)
    return True


def test_kill_9_at_random_moments_changes_nothing(site, ends_calmly):
    chance, kills, weeks = random.Random(SEED), Counter(), 0
    service = site.start()
    while kills.total() < KILLS:
        for _ in week.moments(site, weeks):
            for _ in range(chance.randint(1, 2)):
                name, sign = _sign_of_work(site, service, chance)
                if kills.total() < KILLS and _comes_before_rest(site, sign):
                    service.kill()
                    if not site.is_at_rest():  # Only a kill that left work undone is counted.
                        kills[name] += 1
                    service = site.start()
        weeks += 1
    ends_calmly(site, weeks)
    print(f"{weeks} weeks, {len(site.notices())} notices, and kills at {dict(kills)}")


def test_four_services_publish_each_notice_once_and_carry_on_as_others_die(
    site_on_each_database, ends_calmly
):
    site = site_on_each_database
    services = [site.launch(poll_seconds=0.1) for _ in range(4)]
    for service in services:
        service.wait_for_log("started")
    for moment, _ in enumerate(week.moments(site)):
        if moment in (8, 15):
            (watcher,) = [each for each in services if each.logged("watching the inbox")]
            watcher.kill()
            services.remove(watcher)
    assert len(services) == 2
    ends_calmly(site)


def test_four_services_that_write_at_once_lose_nothing(site_on_each_database, priceclock):
    site = site_on_each_database
    inboxes = [site.folder / f"inbox-{number}" for number in range(4)]
    texts = {inbox: [f"{inbox.name} says {number}" for number in range(5)] for inbox in inboxes}
    for service in [site.launch(inbox=inbox) for inbox in inboxes]:
        service.wait_for_log("started")
    for number in range(5):
        for inbox in inboxes:
            site.drop("2006-07-10", statement(texts[inbox][number]), inbox=inbox)
    wait_for(lambda: all(map(site.is_inbox_empty, inboxes)))
    stored = [json.loads(event.body)["fields"]["text"] for event in site.records("event")]
    assert sorted(stored) == [text for inbox in inboxes for text in texts[inbox]]
    priceclock("audit", "verify", "--db", site.location)


def _stop_until_each_has_noticed(postgres, site, services):
    """One more service is started meanwhile."""
    postgres.stop()
    try:
        services.append(site.launch())
        for service in services:
            service.wait_for_log("fault", part="engine")
    finally:
        postgres.start()


def test_postgresql_may_be_restarted_in_mid_run(tmp_path, postgres, ends_calmly):
    with closing(Site(tmp_path / "site", postgres.new_database())) as site:
        services = [site.start(), site.start()]
        for moment, _ in enumerate(week.moments(site)):
            if moment in (8, 16):
                postgres.restart()
            if moment == 2:
                _stop_until_each_has_noticed(postgres, site, services)
        ends_calmly(site)
        for service in services:
            service.wait_for_log("recovered", part="engine")
            service.stop()


def _faults(service):
    return len(service.logged("fault"))


def _play_with_a_full_disk(site, service, fill, free):
    """The disk is full as every other piece of work comes up, until the service complains."""
    send, outages = partial(os.kill, service.process.pid), 0
    # It is paused meanwhile, or it might do the work before the disk had filled.
    for moment, _ in enumerate(week.moments(site, before=lambda: send(signal.SIGSTOP))):
        if moment % 2 == 0:
            send(signal.SIGCONT)
            continue
        faults = _faults(service)
        fill()
        send(signal.SIGCONT)
        wait_for(lambda faults=faults: _faults(service) > faults or site.is_at_rest())
        outages += _faults(service) > faults
        free()
    assert outages >= 3
    service.stop()


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="prlimit is Linux's")
def test_writes_that_fail_at_a_file_size_limit_are_made_later(site, ends_calmly):
    service = site.start(poll_seconds=0.1)
    _, most = usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    _play_with_a_full_disk(
        site,
        service,
        lambda: resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, (1, most)),
        lambda: resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, usual),
    )
    ends_calmly(site)


@pytest.fixture
def small_disk(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    try:
        mount = ["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", disk]
        subprocess.run(mount, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this user may not mount a tmpfs")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_disk_that_fills_loses_nothing(tmp_path, small_disk, ends_calmly):
    ballast = small_disk / "ballast"

    def fill():
        with suppress(OSError), ballast.open("wb", buffering=0) as file:
            while True:
                file.write(bytes(1 << 20))

    with closing(Site(tmp_path / "site", data=small_disk)) as site:
        _play_with_a_full_disk(site, site.start(poll_seconds=0.1), fill, ballast.unlink)
        ends_calmly(site)
