import json
from decimal import Decimal

import pytest

from tests.delivery.bulletin import START, LiveClock, Office
from workflow.clock import FrozenClock
from workflow.delivery import Courier, DeliverySettings, undelivered
from workflow.delivery.progress import list_deliveries
from workflow.engine import Engine, take_in
from workflow.errors import BadInput
from workflow.store import Store


def ids_in(folder):
    return sorted(json.loads(path.read_text())["id"] for path in folder.glob("notice-*.json"))


def test_each_channel_gets_what_its_filters_let_through(office, tmp_path):
    price = office.publish(to=["generator", "grid_owner"])
    acme = office.publish(kind="invoice", to=["Acme Gas"])
    rival = office.publish(kind="invoice", to=["Acme Gas Two"])
    wanted = {
        "all": ({}, [price, acme, rival]),
        "acme": ({"recipients": ["Acme Gas"]}, [acme]),
        "grid": ({"recipients": ["grid owner", "board"]}, [price]),
        "invoices": ({"kinds": ["invoice"]}, [acme, rival]),
        "both_filters": ({"kinds": ["invoice"], "recipients": ["generator"]}, []),
        "this_book": ({"rulebooks": ["bulletin"]}, [price, acme, rival]),
        "other_book": ({"rulebooks": ["nz-electricity"]}, []),
    }
    folders = {name: {"path": tmp_path / name, **own} for name, (own, _) in wanted.items()}
    assert undelivered(office.store) == 3

    office.courier(folders=folders).run_once()

    assert {name: ids_in(tmp_path / name) for name in wanted} == {
        name: ids for name, (_, ids) in wanted.items()
    }
    assert undelivered(office.store) == 0


def test_final_prices_reach_a_folder_with_their_price_file(location, fixtures, tmp_path):
    case = {"case": str(fixtures / "nz-electricity" / "ring")}
    with Store(location) as store:
        office = Office(store)
        office.engine.submit([take_in("nz-electricity", "2006-07-10", "input_information", case)])
        office.engine.run_due()
        office.courier(folders={"out": {"path": tmp_path / "out"}}).run_once()

    [path] = (tmp_path / "out").glob("*.json")
    notice = json.loads(path.read_text())
    assert (notice["kind"], notice["prices"]["1"]["WKM"]) == ("final_prices", "50.00")
    [name] = notice["files"]
    assert {each.name for each in path.parent.iterdir()} == {path.name, name}
    assert Decimal(path.with_name(name).read_text().splitlines()[1].split(",")[-1]) == 50


def test_a_file_that_its_reader_took_away_is_not_written_again(small_office, tmp_path):
    small_office.publish()
    courier = small_office.courier(folders={"out": {"path": tmp_path / "out"}})
    courier.run_once()
    [path] = (tmp_path / "out").glob("*.json")
    path.unlink()
    small_office.clock.move(days=1)
    courier.run_once()
    assert not path.exists()


def test_a_folder_that_cannot_be_written_gets_its_notices_once_it_can(small_office, tmp_path):
    (tmp_path / "out").write_text("in the way")
    notices = [small_office.publish() for _ in range(2)]
    courier = small_office.courier(folders={"out": {"path": tmp_path / "out"}})
    courier.run_once()
    assert small_office.outcomes(notices[0]) == [f"cannot write to {tmp_path}/out: File exists"]

    (tmp_path / "out").unlink()
    small_office.clock.move(seconds=5)
    courier.run_once()
    assert ids_in(tmp_path / "out") == notices


def test_a_notice_whose_files_cannot_be_made_holds_back_no_other(small_office, tmp_path):
    broken, fine = small_office.publish(kind="unprintable"), small_office.publish()
    small_office.courier(folders={"out": {"path": tmp_path / "out"}}).run_once()
    assert ids_in(tmp_path / "out") == [fine]
    assert small_office.outcomes(broken) == ["cannot be prepared: KeyError: 'no template'"]


def test_a_backlog_longer_than_one_transaction_is_routed_whole(small_office, receiver):
    small_office.engine.submit([take_in("bulletin", f"day {n}", "announce") for n in range(205)])
    receiver.stop()
    small_office.courier(webhooks={"hook": receiver.channel}).run_once()
    assert [each.state for each in list_deliveries(small_office.store)] == ["pending"] * 205


def test_with_no_channel_notices_wait_until_there_is_one(office, tmp_path):
    notice = office.publish()
    office.courier().run_once()
    assert undelivered(office.store) == 1
    office.courier(folders={"out": {"path": tmp_path / "out"}}).run_once()
    assert ids_in(tmp_path / "out") == [notice]


def test_what_a_removed_channel_is_owed_stays_undelivered(office, receiver, tmp_path):
    receiver.answer = lambda request: 503
    notice = office.publish()
    folders = {"out": {"path": tmp_path / "out"}}
    office.courier(folders=folders, webhooks={"hook": receiver.channel}).run_once()
    receiver.answer = lambda request: 200
    office.clock.move(days=1)

    office.courier(folders=folders).run_once()
    assert undelivered(office.store) == 1
    assert [each.channel for each in list_deliveries(office.store, closed=0)] == ["hook"]

    office.courier(webhooks={"hook": receiver.channel}).run_once()
    assert receiver.ids == [notice]


def test_a_waiting_invoice_does_not_follow_its_channels_name_to_a_rival(small_office, receiver):
    receiver.stop()
    invoice = small_office.publish(kind="invoice", to=["Acme"])
    small_office.courier(webhooks={"hook": {**receiver.channel, "recipients": ["Acme"]}}).run_once()
    receiver.start()
    small_office.clock.move(minutes=1)
    small_office.courier(webhooks={"hook": {**receiver.channel, "recipients": ["Zen"]}}).run_once()
    assert receiver.requests == []
    assert small_office.outcomes(invoice)[-1] == "the channel's filters no longer take it"


def test_the_same_id_in_another_store_has_another_key(tmp_path):
    for name in ("old.db", "new.db"):
        with Store(tmp_path / name) as store:
            notice = Office(store).publish()
            Office(store).courier(folders={"out": {"path": tmp_path / "out"}}).run_once()
    assert ids_in(tmp_path / "out") == [notice, notice]


@pytest.mark.parametrize("clock", [LiveClock(), FrozenClock(START)], ids=["real", "frozen"])
def test_a_replay_store_never_delivers(location, receiver, clock):
    settings = DeliverySettings(webhooks={"hook": receiver.channel})
    with Store(location) as store:
        courier = Courier(store, clock, settings)  # Before the store has become a replay.
        Engine(store, FrozenClock(START)).submit([take_in("bulletin", "monday", "announce")])
        courier.run_once()
        assert (receiver.requests, undelivered(store), list_deliveries(store)) == ([], 0, [])


def test_a_frozen_clock_cannot_deliver_from_a_live_store(small_office):
    small_office.publish()
    with pytest.raises(BadInput, match="a frozen clock never writes"):
        Courier(small_office.store, FrozenClock(START), DeliverySettings())


def test_a_mended_channel_is_offered_earlier_notices_and_no_other_gets_them_twice(
    office, location, priceclock, tmp_path
):
    _, second, third = (office.publish(kind="final_prices") for _ in range(3))
    everything = {"path": tmp_path / "all"}
    misspelt = {"path": tmp_path / "finals", "kinds": ["final_price"]}
    office.courier(folders={"all": everything, "finals": misspelt}).run_once()
    for file in (tmp_path / "all").iterdir():
        file.unlink()

    assert "2 notices" in priceclock("deliveries", "--reroute-from", second, "--db", location).err
    mended = misspelt | {"kinds": ["Final prices"]}
    office.courier(folders={"all": everything, "finals": mended}).run_once()
    assert (ids_in(tmp_path / "finals"), ids_in(tmp_path / "all")) == ([second, third], [])
    assert undelivered(office.store) == 0
