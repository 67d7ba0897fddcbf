"""What the console serves: a store, a clock and the chain's status."""

from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

from workflow.clock import Clock
from workflow.rulebook.installed import zone_of
from workflow.store import Store
from workflow.views import present
from workflow.web.chain import ChainStatus, ChainWatch


@dataclass(frozen=True)
class Site:
    store: Store
    clock: Clock
    watch: ChainWatch

    def now(self) -> datetime:
        return present(self.store, self.clock)

    def zone(self) -> ZoneInfo:
        """Times that belong to no one market are in the zone of the store's first event."""
        first = self.store.record(2)
        return zone_of(first.rulebook if first else "")

    def is_practice(self) -> bool:
        identity = self.store.identity()
        return identity is not None and identity.mode == "replay"

    def chain(self) -> ChainStatus:
        return ChainStatus(**dict(self.watch.latest), records_now=self.store.head())
