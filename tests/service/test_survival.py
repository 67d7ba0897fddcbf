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

import pytest

from tests.service import week
from tests.service.site import Site, statement, wait_for

KILLS = int(os.environ.get("PRICECLOCK_TEST_KILLS", 20))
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


def _reaches_a_moment_of_work(site, service, chance):
    """Wait for a random time, or until just after a random line of the log. False if it rests."""
    lines = len(service.lines) + chance.randint(1, 4)
    limit = time.monotonic() + (60 if chance.random() < 0.6 else 10 ** chance.uniform(-2.3, 0))
    for poll in count():
        if len(service.lines) >= lines or time.monotonic() > limit:
            break
        if poll % 20 == 19 and site.is_at_rest():
            return False
        time.sleep(0.001)
    time.sleep(chance.uniform(0, 0.01))
    return not site.is_at_rest()


def test_kill_9_at_random_moments_changes_nothing(site, ends_calmly):
    chance, last_words, weeks = random.Random(SEED), Counter(), 0
    service = site.start()
    while last_words.total() < KILLS:
        for _ in week.moments(site, weeks):
            for _ in range(chance.randint(1, 2)):
                if last_words.total() < KILLS and _reaches_a_moment_of_work(site, service, chance):
                    service.kill()
                    last_words[json.loads(service.lines[-1])["message"]] += 1
                    service = site.start()
        weeks += 1
    ends_calmly(site, weeks)
    print(f"{KILLS} kills, {weeks} weeks, {len(site.notices())} notices. After: {last_words}")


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
