import pytest

from tests.engine.quotes import DAY, at
from workflow.engine import Engine
from workflow.engine.receipts import Receipt
from workflow.errors import BadInput
from workflow.plugins import run_here


class Killed(BaseException):
    pass


def submit_until(exchange, interruption):
    def run_plugin(name, request):
        interruption()
        return run_here(name, request)

    engine = Engine(exchange.store, exchange.clock, run_plugin)
    return engine.submit([exchange.event("quote", prices={1: 50})], keeps_receipt=True)


def raising(error):
    def interrupt():
        raise error

    return interrupt


@pytest.mark.parametrize("is_given_again", [False, True])
def test_a_killed_commands_event_counts_once_from_its_time_of_receipt(exchange, is_given_again):
    with pytest.raises(Killed):
        submit_until(exchange, raising(Killed))
    assert exchange.events() == []
    exchange.clock.advance_to(at("12:30"))
    if is_given_again:
        assert exchange.quote(50).repeats
    exchange.engine.run_due()
    assert [each.instant for each in exchange.events()] == [at("08:00")]
    assert exchange.prices() == [("final", 50)]


@pytest.mark.parametrize("error", [BadInput, KeyboardInterrupt])
def test_a_refused_or_abandoned_event_is_not_kept(exchange, error):
    with pytest.raises(error):
        submit_until(exchange, raising(error))
    exchange.run_at("12:30")
    assert exchange.store.head() == 0


def test_a_cut_off_does_not_overtake_an_event_that_is_still_being_priced(exchange):
    exchange.quote(40)
    outcome = submit_until(exchange, lambda: exchange.run_at("12:00"))
    assert "recorded by another process" in outcome.repeats[0]
    assert (len(exchange.events()), exchange.prices()) == (2, [("final", 50)])


def test_a_command_that_is_at_work_keeps_its_event_while_nothing_is_due(exchange):
    outcome = submit_until(exchange, lambda: exchange.run_at("08:01"))
    assert [each.type for each in outcome.records] == ["store", "event", "decision", "notice"]
    assert exchange.run_at("08:02").records == []


@pytest.mark.parametrize("action", ["approve", "void"])
def test_an_action_does_not_overtake_a_killed_commands_event(exchange, action):
    exchange.quote(40)
    if action == "approve":
        exchange.change("review", "hold")
    exchange.quote(30, 560)
    doubtful = exchange.events()[-1]
    Receipt(exchange.store, [exchange.event("quote", prices={1: 50})], at("08:00")).save()
    exchange.clock.advance_to(at("12:30"))
    getattr(exchange, action)(event=doubtful.id)
    assert exchange.prices()[0] == ("final", 50)


def test_a_day_that_reads_another_does_not_overtake_the_event_being_priced_there(exchange):
    def follow_after_noon():
        exchange.clock.advance_to(at("12:30"))
        exchange.give("follow", "2024-03-05", day=DAY)

    exchange.quote(40)
    submit_until(exchange, follow_after_noon)
    assert exchange.prices() == [("final", 50)]
