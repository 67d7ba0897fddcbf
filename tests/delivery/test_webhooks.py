import base64
import json

import pytest
from cryptography.hazmat.primitives import hashes, hmac

from tests.delivery.servers import KEY, SECRET, TOKEN, Receiver
from workflow.delivery import undelivered
from workflow.delivery.channels.webhook import signature
from workflow.delivery.settings import Webhook


def test_the_signature_is_that_of_the_standard_webhooks_example():
    webhook = Webhook(url="http://127.0.0.1/", secret="whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw")
    signed = signature(
        webhook.signing_key, "msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330, b'{"test": 2432232314}'
    )
    assert signed == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


def test_a_receiver_can_check_the_signature_and_read_the_notice(small_office, receiver):
    notice = small_office.publish()
    small_office.clock.move(seconds=7)
    small_office.courier(webhooks={"hook": receiver.channel}).run_once()

    [request] = receiver.requests
    headers = request.headers
    assert request.target == f"/{TOKEN}?key={TOKEN}"
    assert headers["webhook-timestamp"] == "1712091607"  # 2024-04-02 21:00:07 UTC
    assert headers["webhook-id"].startswith(f"notice-{notice}-")
    check = hmac.HMAC(KEY, hashes.SHA256())
    check.update(f"{headers['webhook-id']}.1712091607.".encode() + request.body)
    check.verify(base64.b64decode(headers["webhook-signature"].removeprefix("v1,")))
    payload = json.loads(request.body)
    assert (payload["type"], payload["timestamp"]) == ("notice", "2024-04-03T10:00:00+13:00")
    assert (request.data["id"], request.data["text"]) == (notice, "It is $50 at Ōtāhuhu.")


def test_a_webhook_that_was_down_gets_every_notice_in_order(office, receiver):
    receiver.stop()
    notices = [office.publish() for _ in range(3)]
    courier = office.courier(webhooks={"hook": receiver.channel})
    for _ in range(2):
        courier.run_once()
        office.clock.move(minutes=1)
    assert undelivered(office.store) == 3

    receiver.start()
    courier.run_once()

    assert receiver.ids == notices
    assert undelivered(office.store) == 0
    refused = "cannot connect: Connection refused"
    assert office.outcomes(notices[0]) == [refused, refused, "HTTP 204 No Content"]
    assert office.outcomes(notices[1]) == ["HTTP 204 No Content"]


def test_a_slow_webhook_gets_every_notice_again_under_the_same_key(office, receiver):
    receiver.answer = receiver.hang
    notices = [office.publish() for _ in range(2)]
    office.courier(webhooks={"hook": {**receiver.channel, "timeout_seconds": 0.3}}).run_once()
    assert office.outcomes(notices[0])[0].endswith("timed out")

    receiver.answer = lambda request: 200
    office.clock.move(seconds=5)
    office.courier(webhooks={"hook": receiver.channel}).run_once()

    assert sorted(set(receiver.ids)) == notices
    assert len({(each.headers["webhook-id"], each.body) for each in receiver.requests}) == 2
    assert receiver.accepted[-1].headers["webhook-timestamp"] == "1712091605"


def test_an_answer_that_trickles_for_ever_is_cut_off(small_office, receiver):
    def trickle(stream):
        while not receiver.released.wait(0.02):
            stream.write(b"H")

    receiver.answer = lambda request: trickle
    notice = small_office.publish()
    small_office.courier(webhooks={"hook": {**receiver.channel, "timeout_seconds": 0.3}}).run_once()
    assert small_office.outcomes(notice)[0].endswith("timed out")


@pytest.mark.parametrize("retry_after", ["120", "Tue, 02 Apr 2024 21:02:00 GMT"])
def test_after_a_429_the_whole_channel_waits_as_long_as_it_was_asked(office, receiver, retry_after):
    receiver.answer = lambda request: (429, {"Retry-After": retry_after})
    notices = [office.publish() for _ in range(2)]
    courier = office.courier(webhooks={"hook": receiver.channel})
    courier.run_once()
    receiver.answer = lambda request: 200
    notices.append(office.publish())

    office.clock.move(seconds=119)
    courier.run_once()
    assert len(receiver.requests) == 1

    office.clock.move(seconds=1)
    courier.run_once()
    assert receiver.ids == notices


@pytest.mark.parametrize(
    ("retry_after", "seconds"),
    [("soon", 5), ("-9", 5), ("Tue, 01 Jan 1980 00:00:00 GMT", 5), ("9" * 400, 3600)],
    ids=["words", "negative", "past", "for ever"],
)
def test_a_senseless_retry_after_strands_nothing(small_office, receiver, retry_after, seconds):
    receiver.answer = lambda request: (503, {"Retry-After": retry_after})
    small_office.publish()
    courier = small_office.courier(webhooks={"hook": receiver.channel})
    for wait, requests in [(0, 1), (seconds - 1, 1), (1, 2)]:
        small_office.clock.move(seconds=wait)
        courier.run_once()
        assert len(receiver.requests) == requests


def test_the_wait_doubles_up_to_its_limit_and_the_courier_never_gives_up(small_office, receiver):
    receiver.answer = lambda request: 500
    small_office.publish()
    courier = small_office.courier(webhooks={"hook": receiver.channel})
    courier.run_once()
    for tries, wait in enumerate([5, 10, 20, 40, 80, 160, 300, 300, 300], start=1):
        small_office.clock.move(seconds=wait - 1)
        courier.run_once()
        assert len(receiver.requests) == tries
        small_office.clock.move(seconds=1)
        courier.run_once()
        assert len(receiver.requests) == tries + 1


@pytest.mark.parametrize("status", [400, 413, 500])
def test_one_notice_that_is_refused_holds_back_no_other(small_office, receiver, status):
    refused, fine = small_office.publish(), small_office.publish()
    receiver.answer = lambda request: status if request.data["id"] == refused else 200
    small_office.courier(webhooks={"hook": receiver.channel}).run_once()
    assert receiver.ids == [fine]
    assert undelivered(small_office.store) == 1


def fail_once(office, receiver, answer, *later):
    """Publish provisional prices, which get `answer`, and then the others. Gives their ids."""
    receiver.answer = lambda request: answer
    notices = [office.publish(price_status="provisional")]
    courier = office.courier(webhooks={"hook": receiver.channel})
    courier.run_once()
    receiver.answer = lambda request: 200
    notices += [office.publish(subject, price_status="final") for subject in later]
    for _ in range(2):
        courier.run_once()
        office.clock.move(seconds=5)
    return notices


@pytest.mark.parametrize("answer", [408, 504, 522, lambda stream: None])
def test_one_time_out_or_dropped_connection_keeps_the_whole_order(small_office, receiver, answer):
    notices = fail_once(small_office, receiver, answer, "tuesday", "monday")
    assert receiver.ids == notices


def test_final_prices_never_pass_their_own_days_provisional_ones(office, receiver):
    provisional, final, other_day = fail_once(office, receiver, 500, "monday", "tuesday")
    assert receiver.ids == [other_day, provisional, final]


@pytest.mark.parametrize("status", [410, 422])
def test_a_refusal_is_shown_and_waits_to_be_sent_again(small_office, receiver, priceclock, status):
    gone, later = fail_once(small_office, receiver, status, "monday")
    assert (receiver.ids, len(receiver.requests)) == ([later], 2)
    report = priceclock("deliveries", "--undelivered", "--json").json
    assert [(each["id"], each["state"]) for each in report["deliveries"]] == [(gone, "refused")]
    assert "priceclock deliveries --resend hook" in priceclock("deliveries").text
    assert "nothing stands" in priceclock("deliveries", later, "--resend", "hook", status=2).err

    assert "Queued 1 message again" in priceclock("deliveries", "--resend", "hook").err
    small_office.courier(webhooks={"hook": receiver.channel}).run_once()
    assert (receiver.ids, undelivered(small_office.store)) == ([later, gone], 0)


def test_an_early_hint_before_the_200_is_one_delivery(small_office, receiver):
    answer = b"HTTP/1.1 103 Early Hints\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n"
    receiver.answer = lambda request: lambda stream: stream.write(answer)
    notice = small_office.publish()
    small_office.courier(webhooks={"hook": receiver.channel}).run_once()
    assert small_office.outcomes(notice) == ["HTTP 200 OK"]


def test_the_environments_proxy_is_used(small_office, receiver, other_receiver, monkeypatch):
    proxy, courier = other_receiver, small_office.courier(webhooks={"hook": receiver.channel})
    monkeypatch.setenv("HTTP_PROXY", f"http://127.0.0.1:{proxy.port}")
    proxied = small_office.publish()
    courier.run_once()
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    direct = small_office.publish()
    courier.run_once()
    assert (proxy.ids, receiver.ids) == ([proxied], [direct])
    assert proxy.requests[0].target == receiver.channel["url"]


def test_a_proxy_that_refuses_a_tunnel_is_named(small_office, receiver, monkeypatch):
    monkeypatch.setenv("HTTPS_PROXY", f"http://127.0.0.1:{receiver.port}")
    channel = {**receiver.channel, "url": receiver.channel["url"].replace("http", "https")}
    notice = small_office.publish()
    small_office.courier(webhooks={"hook": channel}).run_once()
    assert small_office.outcomes(notice) == ["cannot connect: the proxy refused"]


def test_a_redirect_is_not_followed(small_office, receiver, other_receiver):
    receiver.answer = lambda request: (307, {"Location": other_receiver.channel["url"]})
    notice = small_office.publish()
    small_office.courier(webhooks={"hook": receiver.channel}).run_once()
    assert other_receiver.requests == []
    assert small_office.outcomes(notice) == [
        "HTTP 307 Temporary Redirect: redirects are not followed"
    ]


def test_https_needs_a_trusted_certificate(small_office, certificate):
    receiver = Receiver(certificate.tls).start()
    try:
        notice = small_office.publish()
        small_office.courier(webhooks={"hook": receiver.channel}).run_once()
        assert receiver.requests == []
        assert "certificate refused" in small_office.outcomes(notice)[0]

        small_office.clock.move(seconds=5)
        trusting = {**receiver.channel, "ca_file": certificate.path}
        small_office.courier(webhooks={"hook": trusting}).run_once()
        assert receiver.ids == [notice]
    finally:
        receiver.stop()


@pytest.mark.parametrize(
    "answer",
    [404, 204, lambda stream: stream.write(f"{TOKEN}\r\n".encode()), lambda stream: None],
    ids=["echoed in a refusal", "echoed in an acceptance", "echoed as nonsense", "dropped"],
)
def test_no_secret_reaches_the_store_or_the_log(small_office, receiver, caplog, tmp_path, answer):
    caplog.set_level("INFO")
    receiver.answer = lambda request: answer
    url = receiver.channel["url"].replace("//", "//clock:pass%40word@")
    small_office.publish()
    small_office.courier(webhooks={"hook": {"url": url, "secret": SECRET}}).run_once()

    assert receiver.requests[0].headers["authorization"] == "Basic Y2xvY2s6cGFzc0B3b3Jk"
    [line] = [vars(each) for each in caplog.records if each.name.startswith("workflow")]
    assert line["channel"] == "hook"
    kept = f"{line}{caplog.text}".encode() + b"".join(
        path.read_bytes() for path in tmp_path.glob("*.db*")
    )
    for secret in (TOKEN, SECRET.removeprefix("whsec_"), "pass%40word", "pass@word"):
        assert secret.encode() not in kept
