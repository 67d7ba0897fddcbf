"""Starting the service's parts, and stopping them on a signal."""

import logging
import queue
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from importlib.metadata import version

from workflow.clock import Clock
from workflow.delivery import Courier
from workflow.errors import StoreUnavailable
from workflow.service.alarm import Alarm
from workflow.service.dispatcher import Dispatcher
from workflow.service.health import Health
from workflow.service.inboxes import Inboxes
from workflow.service.logs import json_logging, log
from workflow.service.metrics import Metrics
from workflow.service.monitor import monitoring
from workflow.service.plugin_pool import PluginPool
from workflow.service.rounds import Rounds
from workflow.service.steady_clock import SteadyClock
from workflow.settings import Settings
from workflow.store import Store

_STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT)
_CLOCK_IS_RIGHT = signal.SIGUSR1
_STOP_SECONDS = 45


def run_service(settings: Settings, clock: Clock) -> None:
    """Run until SIGTERM or SIGINT. Call it from the main thread."""
    clock = SteadyClock(clock, settings.clock_tolerance_seconds)
    with json_logging(settings.log_level, clock, settings.secrets()), ExitStack() as closers:
        signals = closers.enter_context(_signals())
        service = _Service(settings, clock, closers)
        is_started = service.start()
        while (received := _next_signal(signals, settings.poll_seconds)) not in _STOP_SIGNALS:
            if received == _CLOCK_IS_RIGHT and clock.jump():
                clock.confirm()
                log(logging.WARNING, "clock confirmed")
            is_started = is_started or service.start()
        log(logging.INFO, "stopping", signal=signal.Signals(received).name)
        service.stop()


class _Service:
    def __init__(self, settings: Settings, clock: SteadyClock, closers: ExitStack) -> None:
        self._settings = settings
        self._clock = clock
        self._closers = closers
        self._health = Health()
        self._stop = threading.Event()
        self._inbox = None
        if settings.inbox_folders:
            self._inbox = Inboxes(settings.inbox, settings.inboxes, settings.settle_seconds, clock)
            closers.callback(self._inbox.close)
        self._metrics = Metrics(clock, self._health, self._inbox)
        if settings.port:
            closers.enter_context(
                monitoring(settings.port, self._health, self._metrics, settings.secrets())
            )
        self._looking, self._deciding, self._delivering = (
            Rounds(part, settings.poll_seconds, self._health, self._stop)
            for part in ("inbox", "engine", "delivery")
        )
        self._plugins = closers.enter_context(
            closing(PluginPool(settings.plugin_limit_seconds, self._stop))
        )
        # With an inbox, a cut-off is decided only after a look at what came just before it.
        first = self._looking if self._inbox else self._deciding
        self._alarm = closers.enter_context(closing(Alarm(first.wake)))
        self._dispatcher: Dispatcher | None = None

    def start(self) -> bool:
        """Start every part. Returns False if the store is out of reach for now."""
        try:
            with ExitStack() as unless_started:
                store = unless_started.enter_context(Store(self._settings.db.get_secret_value()))
                dispatcher = self._new_dispatcher(store)
                courier = Courier(store, self._clock, self._settings.delivery_or_default)
                self._closers.push(unless_started.pop_all())
        except StoreUnavailable as error:
            if "not a database" in str(error):
                raise
            self._health.fail("engine", str(error))
            return False
        self._metrics.store, self._dispatcher = store, dispatcher
        log(logging.INFO, "started", version=version("priceclock"), store=store.database)
        if self._inbox:
            self._looking.start(self._look(self._inbox))
        self._deciding.start(dispatcher.do_next)
        self._delivering.start(lambda: courier.run_once(self._stop))
        return True

    def stop(self) -> None:
        """A transaction under way is finished. Whatever is cut short is done at the next start."""
        self._stop.set()
        limit = time.monotonic() + _STOP_SECONDS
        if self._deciding.join(_STOP_SECONDS) and self._dispatcher:
            self._dispatcher.finish(limit - time.monotonic())
        for part in (self._looking, self._delivering):
            part.join(limit - time.monotonic())
        log(logging.INFO, "stopped")

    def _new_dispatcher(self, store: Store) -> Dispatcher:
        return Dispatcher(
            store,
            self._clock,
            self._settings,
            inbox=self._inbox,
            plugins=self._plugins,
            alarm=self._alarm,
            health=self._health,
            wake_self=self._deciding.wake,
            wake_delivery=self._delivering.wake,
        )

    def _look(self, inbox: Inboxes) -> Callable[[], None]:
        def look() -> None:
            try:
                inbox.look()
            finally:
                self._deciding.wake()

        return look


@contextmanager
def _signals() -> Iterator["queue.SimpleQueue[int]"]:
    # Unlike an Event, this queue is safe to use from a signal handler.
    signals: queue.SimpleQueue[int] = queue.SimpleQueue()
    heeded = (*_STOP_SIGNALS, _CLOCK_IS_RIGHT)
    before = [signal.signal(each, lambda number, _: signals.put(number)) for each in heeded]
    try:
        yield signals
    finally:
        for each, handler in zip(heeded, before, strict=True):
            signal.signal(each, handler)


def _next_signal(signals: "queue.SimpleQueue[int]", seconds: float) -> int:
    """The next signal's number, or 0 if none comes in that time."""
    try:
        return signals.get(timeout=seconds)
    except queue.Empty:
        return 0
