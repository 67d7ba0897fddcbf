"""The engine's own cost: a rulebook that does nothing, with one event to each durable commit.

python -m benchmarks.idle_rulebook DATABASE COUNT
"""

import sys
import time
from zoneinfo import ZoneInfo

from pydantic import BaseModel

from workflow.clock import SystemClock
from workflow.engine import Engine, take_in
from workflow.rulebook import RULEBOOKS, Event, Machine, Rulebook, Standing, Step, Transition
from workflow.store import Store


class Tick(Event):
    name = "tick"


class Nothing(BaseModel):
    pass


class Idle(Rulebook[Nothing]):
    name = "idle"
    title = "A rulebook that does nothing"
    zone = ZoneInfo("UTC")
    publisher = "nobody"
    machine = Machine({"idle": "nothing happens"}, [Transition("idle", "tick", "idle", "1")])
    state_type = Nothing
    events = [Tick]

    def start(self, step: Step) -> Nothing:
        return Nothing()

    def on_event(self, state: Nothing, event: Event, step: Step) -> None:
        pass

    def standing(self, state: Nothing, step: Step) -> Standing:
        return Standing(state="idle", summary="nothing happens")


def events_a_second(database: str, count: int) -> float:
    with RULEBOOKS.using(Idle.name, Idle()), Store(database) as store:
        engine = Engine(store, SystemClock())
        started = time.perf_counter()
        for _ in range(count):
            engine.submit([take_in(Idle.name, "subject", Tick.name)])
        seconds = time.perf_counter() - started
        decision = store.latest(Idle.name, "subject").decision
    if decision is None or decision.basis.events != count:
        sys.exit("Some events were not decided.")
    return count / seconds


if __name__ == "__main__":
    print(events_a_second(sys.argv[1], int(sys.argv[2])))
