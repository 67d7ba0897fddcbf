import socket
from datetime import timedelta

import pytest

from tests.delivery.bulletin import START
from tests.delivery.servers import PASSWORD
from workflow.delivery import refused, undelivered
from workflow.delivery.leases import resend
from workflow.delivery.settings import Email

# aiosmtpd sets an attribute that it has itself deprecated.
pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data:DeprecationWarning")


@pytest.mark.parametrize("mailbox", ["none", "starttls", "tls"], indirect=True)
def test_a_notice_arrives_in_words_with_its_files(small_office, mailbox):
    notice = small_office.publish(to=["grid_owner", "generator"], due=START - timedelta(hours=1))
    small_office.courier(emails={"desk": mailbox.channel}).run_once()

    [letter] = mailbox.letters
    assert mailbox.envelopes[0].rcpt_tos == ["desk@example.org"]
    assert (letter["From"], letter["Subject"]) == ("prices@example.org", "A price: monday")
    assert letter["Date"].datetime == START
    assert letter.get_body().get_content().splitlines() == [
        "A price",
        "",
        "It is $50 at Ōtāhuhu.",
        "",
        "From: market operator",
        "To: grid owner and generator",
        f"Notice {notice}, on monday, under rule 1.1.",
        "Published Wed 2024-04-03 10:00, late: it was due by Wed 2024-04-03 09:00 "
        "(Pacific/Auckland time).",
        "The bulletin",
    ]
    [file] = letter.iter_attachments()
    assert (file.get_filename(), file.get_content_type()) == (f"{notice}-prices.csv", "text/csv")
    assert file.get_payload(decode=True) == "node,price\nŌtāhuhu,50.00\n".encode()
    assert undelivered(small_office.store) == 0


def test_a_letter_that_is_sent_again_keeps_its_message_id(office, mailbox):
    mailbox.reply = "451 Try later"
    notice = office.publish()
    courier = office.courier(emails={"desk": mailbox.channel})
    courier.run_once()
    mailbox.reply = "250 OK"
    office.clock.move(seconds=5)
    office.publish()
    courier.run_once()

    first, again, other = (letter["Message-ID"] for letter in mailbox.letters)
    assert first == again != other
    assert first.startswith(f"<notice-{notice}-")
    assert office.outcomes(notice) == ["SMTP 451 Try later", "accepted for desk@example.org"]


@pytest.mark.parametrize(
    "title",
    [
        "Invoice\r\nBcc: stranger@example.org",
        "Invoice\u2028Bcc: stranger@example.org\x85\x01",
        "=?utf-8?q?Invoice=0D=0ABcc:_stranger@example.org?=",
    ],
    ids=["line break", "other breaks", "encoded word"],
)
def test_a_partys_name_cannot_add_a_header(small_office, mailbox, title):
    small_office.publish(title=title)
    small_office.courier(emails={"desk": mailbox.channel}).run_once()

    [letter] = mailbox.letters
    assert "Bcc" not in letter
    assert "stranger@example.org" in letter["Subject"]
    assert letter["Subject"].isprintable()
    assert mailbox.envelopes[0].rcpt_tos == ["desk@example.org"]


def test_a_full_mailbox_is_retried_and_the_others_get_one_copy_at_once(office, mailbox):
    mailbox.refusals = {"full@example.org": "452 Mailbox full"}
    channel = {**mailbox.channel, "to": ["desk@example.org", "full@example.org"]}
    notice = office.publish(price_status="provisional")
    courier = office.courier(emails={"desk": channel})
    courier.run_once()
    office.publish(price_status="final")
    office.clock.move(minutes=1)
    courier.run_once()
    assert office.outcomes(notice) == ["full@example.org refused: SMTP 452 Mailbox full"] * 2

    mailbox.refusals = {}
    office.clock.move(minutes=1)
    courier.run_once()

    recipients = [envelope.rcpt_tos for envelope in mailbox.envelopes]
    assert recipients == [["desk@example.org"]] * 2 + [["full@example.org"]] * 2
    assert undelivered(office.store) == 0


def test_a_server_that_is_slow_to_answer_the_final_dot_gets_one_copy(small_office, mailbox):
    channel = Email(**mailbox.channel)
    assert (channel.timeout_seconds, channel.acceptance_seconds) == (5 * 60, 10 * 60)
    mailbox.delay = 1.5
    small_office.publish()
    small_office.courier(emails={"desk": {**mailbox.channel, "timeout_seconds": 1}}).run_once()
    assert (len(mailbox.envelopes), undelivered(small_office.store)) == (1, 0)


def test_a_server_that_never_answers_the_final_dot_is_an_outage(small_office, mailbox):
    mailbox.delay = 60
    first, second = small_office.publish(), small_office.publish()
    small_office.courier(emails={"desk": {**mailbox.channel, "acceptance_seconds": 0.1}}).run_once()
    assert (small_office.outcomes(first), small_office.outcomes(second)) == (["timed out"], [])


def answer_with(mailbox, step, reply):
    mailbox.refusals = {"desk@example.org": reply} if reply and step == "address" else {}
    mailbox.reply = reply if reply and step == "dot" else "250 OK"


@pytest.mark.parametrize("step", ["address", "dot"])
@pytest.mark.parametrize("reply", ["421 Closing", "451 Try later", "530 Log in first"])
def test_a_passing_failure_keeps_the_order(small_office, mailbox, step, reply):
    answer_with(mailbox, step, reply)
    small_office.publish("first")
    courier = small_office.courier(emails={"desk": mailbox.channel})
    courier.run_once()
    answer_with(mailbox, step, None)
    mailbox.envelopes.clear()
    small_office.publish("second")
    for _ in range(2):
        courier.run_once()
        small_office.clock.move(seconds=5)
    assert [each["Subject"] for each in mailbox.letters] == ["A price: first", "A price: second"]


@pytest.mark.parametrize("step", ["address", "dot"])
@pytest.mark.parametrize("reply", ["550 No such user", "552 Too large"])
def test_a_permanent_failure_is_refused_and_not_tried_again(small_office, mailbox, step, reply):
    answer_with(mailbox, step, reply)
    notice = small_office.publish()
    for _ in range(2):
        small_office.courier(emails={"desk": mailbox.channel}).run_once()
        small_office.clock.move(hours=1)
    [outcome] = small_office.outcomes(notice)
    assert outcome.endswith(f"SMTP {reply}")
    assert (refused(small_office.store), undelivered(small_office.store)) == (1, 1)


def test_a_552_for_one_address_too_many_is_no_refusal(small_office, mailbox):
    mailbox.refusals = {"last@example.org": "552 Too many recipients"}
    small_office.publish()
    channel = {**mailbox.channel, "to": ["desk@example.org", "last@example.org"]}
    small_office.courier(emails={"desk": channel}).run_once()
    assert (refused(small_office.store), undelivered(small_office.store)) == (0, 1)


def test_a_line_that_is_only_a_dot_does_not_end_the_letter(small_office, mailbox):
    small_office.publish(title="Before\n.\n..after")
    small_office.courier(emails={"desk": mailbox.channel}).run_once()
    [letter] = mailbox.letters
    assert letter.get_body().get_content().splitlines()[:3] == ["Before", ".", "..after"]


def test_a_letter_sent_again_goes_only_to_the_mended_address(small_office, mailbox):
    mailbox.refusals = {"gone@example.org": "550 No such user"}
    small_office.publish()
    channel = {**mailbox.channel, "to": ["desk@example.org", "gone@example.org"]}
    small_office.courier(emails={"desk": channel}).run_once()
    assert resend(small_office.store.database, "desk") == 1
    channel["to"][1] = "new@example.org"
    small_office.courier(emails={"desk": channel}).run_once()
    recipients = [envelope.rcpt_tos for envelope in mailbox.envelopes]
    assert recipients == [["desk@example.org"], ["new@example.org"]]
    assert undelivered(small_office.store) == 0


@pytest.mark.parametrize("mailbox", ["starttls"], indirect=True)
def test_a_refused_login_is_recorded_without_the_password(small_office, mailbox):
    first, second = small_office.publish(), small_office.publish()
    small_office.courier(emails={"desk": {**mailbox.channel, "password": "wr0ng"}}).run_once()
    assert small_office.outcomes(first) == ["login refused: SMTP 535"]
    assert small_office.outcomes(second) == []  # More tries would only lock the account.


@pytest.mark.parametrize("mailbox", ["starttls", "tls"], indirect=True)
def test_nothing_is_sent_to_a_server_that_is_not_trusted(small_office, mailbox):
    notice = small_office.publish()
    small_office.courier(emails={"desk": {**mailbox.channel, "ca_file": None}}).run_once()
    assert small_office.outcomes(notice)[0].startswith("certificate refused")
    assert mailbox.envelopes == []


def test_a_server_without_starttls_is_not_spoken_to_in_the_clear(small_office, mailbox):
    notice = small_office.publish()
    channel = {**mailbox.channel, "security": "starttls", "username": "clock", "password": PASSWORD}
    small_office.courier(emails={"desk": channel}).run_once()
    assert "STARTTLS" in small_office.outcomes(notice)[0]
    assert mailbox.envelopes == []


def test_a_server_that_never_greets_times_out_and_the_notice_goes_later(small_office, mailbox):
    notice = small_office.publish()
    with socket.create_server(("127.0.0.1", 0)) as silent:
        channel = {**mailbox.channel, "port": silent.getsockname()[1], "timeout_seconds": 0.2}
        small_office.courier(emails={"desk": channel}).run_once()
    small_office.clock.move(seconds=5)
    small_office.courier(emails={"desk": mailbox.channel}).run_once()
    assert small_office.outcomes(notice) == ["timed out", "accepted for desk@example.org"]
