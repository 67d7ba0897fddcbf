import pytest

from rules.nz_realtime.inputs import growing_file
from tests.nz_realtime.clearing import FRIDAY
from workflow.engine import take_in
from workflow.errors import BadInput
from workflow.plugins import PLUGINS, Plugin

HEADER = "TradingDate,TradingPeriod,PublishDateTime,PointOfConnection,DollarsPerMegawattHour\n"


def dispatch(number, price=None):
    """The rows of the day's dispatch of this number, counted from 0."""
    time = f"{FRIDAY}T{number // 12:02}:{number % 12 * 5:02}:00.000+12:00"
    return "".join(f"{FRIDAY},{number // 6 + 1},{time},{node},{price or number}\n" for node in "AB")


START = HEADER + "".join(map(dispatch, range(8)))


@pytest.fixture
def taken(tmp_path):
    growing_file._READINGS.clear()

    def take(text):
        (tmp_path / "day.csv").write_text(text)
        try:
            event = take_in(
                "nz-realtime", FRIDAY, "dispatch_prices", {"file": tmp_path / "day.csv"}
            )
        except BadInput as error:
            return str(error)
        return event.event, event.intake.contents, event.warnings

    return take


@pytest.mark.parametrize(
    "later",
    [
        START,
        START + dispatch(8) + dispatch(12),
        START + dispatch(2),
        START + dispatch(2, price=99),
        START + dispatch(8, price=150)[:-2],
        START + dispatch(8, price="1,500"),
        START + dispatch(8).replace(FRIDAY, "2024-05-11"),
        START + HEADER + "\n" + dispatch(8),
        START.replace(",A,3\n", ",A,4\n") + dispatch(8),
    ],
    ids=["same", "grown", "repeat", "clash", "cut", "comma", "other day", "joined", "changed"],
)
def test_a_copy_reads_the_same_whether_or_not_an_earlier_one_is_remembered(taken, later):
    fresh = taken(later)
    growing_file._READINGS.clear()
    taken(START)
    assert taken(later) == fresh


def test_only_the_added_lines_are_parsed(taken, monkeypatch):
    taken(START)
    monkeypatch.setattr(growing_file, "read_dispatch", lambda *_: pytest.fail("it was read whole"))
    event, _, _ = taken(START + dispatch(8) + dispatch(12))
    assert list(event.by_period) == [1, 2, 3]


def test_each_period_is_priced_once_and_its_rows_are_not_read_again(idle, tmp_path):
    priced, plugin, text = [], PLUGINS["time-weighted-prices"], HEADER

    def counting(request):
        priced.extend(request)
        return plugin.function(request)

    with PLUGINS.using("time-weighted-prices", Plugin("1", counting)):
        for number in range(20):
            idle.wait(f"{number // 12:02}:{number % 12 * 5:02}:01")
            text += dispatch(number)
            (tmp_path / "day.csv").write_text(text)
            idle.give("dispatch_prices", file=tmp_path / "day.csv")
    assert priced == [1, 2, 3]
    # It read the running period as it was, and as it now is.
    assert len(idle.store.position("nz-realtime", FRIDAY).decision.basis.inputs) == 2
