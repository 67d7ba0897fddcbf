"""The inbox, through the running service."""

import errno
import os
import shutil
import time
from datetime import timedelta
from pathlib import Path

import pytest
import yaml

from tests.service.site import (
    METERING,
    RELAXATION,
    RING,
    RULEBOOK,
    nz,
    statement,
    the_input,
    wait_for,
)
from workflow.service.arrivals import Arrivals
from workflow.service.dispatcher import InboxWait
from workflow.service.inbox import Inbox
from workflow.service.open_files import shows_writers


def events(*written, subject="2006-07-10"):
    document = {"rulebook": RULEBOOK, "subject": subject, "events": list(written)}
    return yaml.safe_dump(document, sort_keys=False)


def test_it_takes_a_case_folder_a_zip_and_an_event_file(site):
    site.drop_case("2006-07-08")
    shutil.make_archive(site.inbox / "nz-electricity_2006-07-09", "zip", RING)
    (site.inbox / "metering.YML").write_text(events(METERING), encoding="utf-16")
    site.start()
    site.rest()
    assert [(event.subject, event.kind) for event in site.records("event")] == [
        ("2006-07-08", "input_information"),
        ("2006-07-09", "input_information"),
        ("2006-07-10", "generator_metering"),
    ]
    assert site.shelved("taken") == ["2006-07-08", "metering.YML", "nz-electricity_2006-07-09.zip"]


def test_refused_items_are_moved_aside_with_their_reasons_and_nothing_of_them_is_stored(site):
    (secret := site.folder / "private.yaml").write_text(events(METERING))
    refusals = {
        "broken.yaml": ("rulebook: [", "broken.yaml, line"),
        "half-good.yaml": (events(METERING, RELAXATION), "half-good.yaml, event 2 (revised_data)"),
        "outside.yaml": (events(the_input() | {"case": str(RING)}), "leads outside"),
        "alone.yaml": (events(the_input()), "must be called events.yaml, and come in a folder"),
        "prices.csv": ("node,mw", "'prices' names no trading day"),
        "2006-07-10.zip": ("not a zip", "it is damaged"),
        "timed.yaml": (events(METERING | {"at": "2006-07-11 05:00"}), "leave out 'at'"),
    }
    for name, (text, _) in refusals.items():
        (site.inbox / name).write_text(text)
    (site.inbox / "link.yaml").symlink_to(secret)
    os.mkfifo(site.inbox / "pipe.yaml")
    refusals |= {"link.yaml": (None, "leads outside"), "pipe.yaml": (None, "not an ordinary file")}
    service = site.start()
    site.rest()
    for name, (_, reason) in refusals.items():
        (item,) = site.inbox.glob(f"refused/*/{name}")
        written = (site.inbox / "refused" / f"{item.parent.name}.reason.txt").read_text()
        assert reason in written
        assert ".taking" not in written
        assert service.wait_for_log("inbox item refused", item=name)["reason"] == written.strip()
    assert site.store.head() == 0


def test_half_written_items_are_left_until_they_are_whole(site):
    for name in (".hidden.yaml", "upload.yaml.part", "upload.yaml.TMP", "~$book.xlsx"):
        (site.inbox / name).write_text(events(statement(name)))
    (site.inbox / "empty.yaml").touch()
    (site.inbox / "2006-07-08").mkdir()
    case = shutil.copytree(RING, site.inbox / "2006-07-09")
    (case / "offers.csv").rename(case / "offers.csv.filepart")
    (site.inbox / "whole.yaml").write_text(events(METERING))
    site.start()
    assert wait_for(lambda: site.shelved("taken")) == ["whole.yaml"]
    (case / "offers.csv.filepart").rename(case / "offers.csv")
    wait_for(lambda: site.shelved("taken") == ["2006-07-09", "whole.yaml"])
    assert site.shelved("refused") == []


def test_a_file_is_left_while_its_writer_has_it_open(site):
    if not shows_writers(site.inbox):
        pytest.skip("this file system does not show who is writing")
    site.start()
    with (site.inbox / "slow.yaml").open("w") as file:
        print(events(METERING), file=file, flush=True)
        (site.inbox / "quick.yaml").write_text(events(statement()))
        assert wait_for(lambda: site.shelved("taken")) == ["quick.yaml"]
        print("- {event: generator_metering_notice}", file=file)
    site.rest()
    assert len(site.records("event")) == 3


def test_a_change_inside_a_folder_starts_its_settling_again(site, monkeypatch):
    seconds = [0]
    monkeypatch.setattr(time, "monotonic", lambda: seconds[0])
    inbox = Inbox(site.inbox, 5, site.clock)
    case = shutil.copytree(RING, site.inbox / "2006-07-10")
    for seconds[0] in (0, 4, 8, 12):
        if seconds[0] == 4:
            (case / "demand.csv").write_text("node,mw\nWKM,200.0\n")
        inbox.look()
        assert (inbox.backlog().next_item is not None) == (seconds[0] == 12)
    inbox.close()


def test_the_same_file_dropped_again_is_a_new_event(site):
    site.start()
    for _ in range(2):
        (site.inbox / "said.yaml").write_text(events(statement()))
        site.rest()
    assert len(site.records("event")) == 2


def test_a_crash_between_storing_and_moving_repeats_nothing(site):
    service = site.start()
    site.drop("2006-07-10", the_input(200))
    # Its first event says nothing new at first, and would be new if the file were taken again.
    site.drop("2006-07-10", the_input(200), the_input(201), statement())
    site.rest()
    service.kill()
    head = site.store.head()
    claim = max((site.inbox / "taken").iterdir())
    claim.rename(site.inbox / ".taking" / claim.name)
    (site.inbox / ".taking" / "20060710T180000.000000Z-0badc0de").mkdir()
    site.start()
    site.rest()
    assert (site.store.head(), len(site.shelved("taken"))) == (head, 2)


def test_a_file_that_lay_in_the_inbox_at_a_cut_off_counts_though_the_service_was_down(site):
    site.set_time("2006-07-11 07:15")
    site.submit("2006-07-10", **the_input(241))
    # A file's age is real time, so the cut-off must fall in real time, between the two files.
    site.drop("2006-07-10", RELAXATION)
    site.set_time("2006-07-11 09:59:59")
    time.sleep(1.5)
    site.drop("2006-07-10", statement())
    site.start(settle_seconds=0.3)
    site.rest()
    relaxation, afterwards = site.records("event")[1:]
    assert relaxation.instant < nz("2006-07-11 10:00") < afterwards.instant
    assert [notice.kind for notice in site.notices()] == ["situation", "final_prices"]
    assert site.notices()[-1].at > nz("2006-07-11 10:00")


def test_a_sender_cannot_back_date_a_file(site):
    (file := site.inbox / "old.yaml").write_text(events(METERING))
    os.utime(file, (0, 0))
    (arrival,) = Arrivals(site.inbox, site.clock).look()
    assert arrival.at > nz("2006-07-11 05:59")


def test_a_second_service_waits_for_a_file_that_the_first_has_yet_to_take(site):
    site.set_time("2006-07-11 07:15")
    site.submit("2006-07-10", **the_input(241))
    slow = site.start(settle_seconds=120)
    slow.wait_for_log("watching the inbox")
    site.rest()
    site.drop("2006-07-10", RELAXATION)
    other = Inbox(site.inbox, 0, site.clock)
    other.look()
    site.set_time("2006-07-11 10:05")
    other.look()
    assert other.backlog().next_item is None
    assert other.backlog().clear_to < nz("2006-07-11 10:00")
    slow.kill()
    other.look()
    assert other.backlog().next_item.at < nz("2006-07-11 10:00")
    other.close()


@pytest.mark.parametrize(("cause", "waiting"), [(errno.EACCES, 1), (errno.ENOSPC, 2)])
def test_an_item_that_cannot_be_moved_is_reported_and_stops_no_other(
    site, monkeypatch, cause, waiting
):
    site.drop_case("2006-07-09")
    site.drop_case("2006-07-10")
    rename = Path.rename

    def unless_the_first(path, target):
        if path.name == "2006-07-09":
            raise OSError(cause, os.strerror(cause))
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", unless_the_first)
    inbox = Inbox(site.inbox, 0, site.clock)
    with pytest.raises(OSError, match="2006-07-09"):
        inbox.look()
    inbox.close()
    assert inbox.backlog().next_item.path.name == "2006-07-10"
    assert inbox.backlog().waiting == waiting


def test_an_inbox_that_is_stuck_holds_cut_offs_back_only_so_long(monkeypatch):
    seconds = [0]
    monkeypatch.setattr(time, "monotonic", lambda: seconds[0])
    hold, stuck_at, now = InboxWait(), nz("2006-07-11 09:59"), nz("2006-07-11 10:30")
    assert [hold.has_run_out(stuck_at, now) for seconds[0] in (0, 299, 301)] == [False, False, True]
    assert not hold.has_run_out(stuck_at + timedelta(seconds=1), now)


def test_an_inbox_that_goes_away_is_a_fault_until_it_is_back(site):
    service = site.start()
    site.inbox.rename(site.folder / "unmounted")
    service.wait_for_log("fault", part="inbox")
    site.inbox.mkdir()
    site.drop("2006-07-10", METERING)
    site.rest()
    service.wait_for_log("recovered", part="inbox")
    assert len(site.records("event")) == 1
