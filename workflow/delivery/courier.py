"""Sending all that is ready, each channel on a thread of its own."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from workflow.clock import Clock
from workflow.delivery.channels import send
from workflow.delivery.corrections import channels_to_correct
from workflow.delivery.leases import Lease, Leases
from workflow.delivery.messages import Message, Result, notice_message, reminder_message
from workflow.delivery.progress import is_live
from workflow.delivery.reminders import route_reminders
from workflow.delivery.routing import route_notices
from workflow.delivery.settings import DeliverySettings
from workflow.store import Store

_log = logging.getLogger(__name__)
_LOOK_EVERY_SECONDS = 0.2


class Courier:
    """Delivers each notice at least once. Any number of processes may run one on a store."""

    def __init__(self, store: Store, clock: Clock, settings: DeliverySettings) -> None:
        if clock.is_frozen:
            store.require_mode("replay")
        self._store = store
        self._clock = clock
        self._channels = settings.channels
        self._leads = settings.remind_minutes_before
        self._leases = Leases(store.database, clock, settings)
        self._in_flight: dict[str, Lease] = {}
        # A result outlasts a database outage here, so that what was sent is not sent again.
        self._unrecorded: dict[str, tuple[Lease, Result]] = {}

    def run_once(self, stop: threading.Event | None = None) -> None:
        """Send what is ready, and return when every channel is at rest. It only reads when idle.

        While one channel is slow, the others go on taking new notices. Once `stop` is set, attempts
        under way are finished and no more begin. A failed attempt is recorded, not raised; only
        `StoreUnavailable` is, and then the call can simply be made again.
        """
        # With no channel at all, notices stay in the outbox until there is one.
        if not self._channels or not is_live(self._store):
            return
        for name in list(self._unrecorded):
            self._record(name)
        failed = threading.Event()

        def is_stopping() -> bool:
            return failed.is_set() or (stop is not None and stop.is_set())

        with ThreadPoolExecutor(len(self._channels), "delivery") as threads:
            try:
                self._supervise(threads, is_stopping)
            except BaseException:
                failed.set()
                raise

    def _supervise(self, threads: ThreadPoolExecutor, is_stopping: Callable[[], bool]) -> None:
        busy: dict[str, Future[None]] = {}
        while True:
            if not is_stopping():
                for name in self._ready_channels() - busy.keys():
                    busy[name] = threads.submit(self._work_through, name, is_stopping)
            wait(busy.values(), _LOOK_EVERY_SECONDS, FIRST_COMPLETED)
            for name in [name for name, work in busy.items() if work.done()]:
                busy.pop(name).result()
            if not busy:
                return
            for lease in self._in_flight.copy().values():
                self._leases.keep(lease)

    def _ready_channels(self) -> set[str]:
        route_notices(self._store.database, self._channels)
        route_reminders(self._store, self._channels, self._leads, self._clock.now())
        return self._leases.ready_channels() & self._channels.keys()

    def _work_through(self, name: str, is_stopping: Callable[[], bool]) -> None:
        """Try each of a channel's ready deliveries once, oldest first."""
        after = 0
        while not is_stopping() and (lease := self._leases.take(name, after)):
            self._in_flight[name] = lease
            try:
                self._unrecorded[name] = lease, self._attempt(name, lease)
            finally:
                del self._in_flight[name]
            self._record(name)
            after = lease.delivery_id

    def _record(self, name: str) -> None:
        lease, result = self._unrecorded[name]
        self._leases.give_back(lease, result)
        del self._unrecorded[name]
        what = {"notice": lease.notice_id} if lease.notice_id else {"reminder": lease.reminder_id}
        fields = {"channel": name, **what, "attempt": lease.attempt, "outcome": result.outcome}
        if result.is_delivered:
            _log.info("delivered", extra=fields)
        else:
            _log.warning("delivery failed", extra={**fields, "refused": result.is_refused})

    def _attempt(self, name: str, lease: Lease) -> Result:
        channel = self._channels[name]
        try:
            message = self._message(lease)
        except Exception as error:  # A rulebook's fault must not stop other subjects' notices.
            return Result(f"cannot be prepared: {type(error).__name__}: {error}")
        # The name may have passed to another party's channel since the delivery was made.
        is_taken = channel.takes(message.rulebook, message.kind, message.to)
        if not (is_taken or self._corrects(name, lease)):
            return Result("the channel's filters no longer take it", is_refused=True)
        return send(name, channel, message, lease.reached, self._clock)

    def _corrects(self, name: str, lease: Lease) -> bool:
        if lease.notice_id is None:
            return False
        with self._store.database.reading() as connection:
            return name in channels_to_correct(connection, lease.notice_id)

    def _message(self, lease: Lease) -> Message:
        if lease.notice_id is not None:
            return notice_message(self._store, lease.notice_id)
        assert lease.reminder_id is not None
        return reminder_message(self._store, lease.reminder_id)
