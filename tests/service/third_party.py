"""Someone else's package: a plug-in that misbehaves to order, and a rulebook of seconds."""

import ctypes
import os
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from pydantic import BaseModel

from workflow.errors import BadInput
from workflow.plugins import Plugin, run_here
from workflow.rulebook import CutOff, Event, Machine, Notice, Rulebook, Standing

TROUBLESOME_MW = "199"


def install(folder):
    details = folder / "third_party-1.dist-info"
    details.mkdir(parents=True)
    (details / "METADATA").write_text("Metadata-Version: 2.1\nName: third-party\nVersion: 1\n")
    (details / "entry_points.txt").write_text(
        f"[priceclock.plugins]\nmoody = {__name__}:MOODY\n"
        f"[priceclock.rulebooks]\negg-timer = {__name__}:EGG_TIMER\n"
    )
    return folder


def moody(request):
    """Prices as usual, but with troublesome demand it does what the file `mood` says."""
    if any(TROUBLESOME_MW in demand.values() for demand in request.demand.values()):
        mood = Path("mood").read_text()
        with Path("calls").open("a") as calls:
            calls.write(f"{mood}\n")
        MOODS[mood]()
    return run_here("nodal-prices", request)


def _hang():
    solver = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    with Path("hanging").open("a") as pids:
        pids.write(f"{os.getpid()} {solver.pid}\n")
    ctypes.PyDLL(None).sleep(600)  # With the GIL held, as a solver may.


def _raise(error):
    raise error


MOODS = {
    "calm": lambda: None,
    "hang": _hang,
    "crash": lambda: os._exit(3),
    "raise": lambda: _raise(ArithmeticError("no licence")),
    "refuse": lambda: _raise(BadInput("that demand cannot be priced")),
    "pry": lambda: _raise(RuntimeError([*map(os.getenv, ("SOLVER_HOME", "PRICECLOCK_WEB_TOKEN"))])),
}
MOODY = Plugin("1", moody)


class Boil(Event):
    name = "boil"

    seconds: int


class Egg(BaseModel):
    ready_at: datetime | None = None


class EggTimer(Rulebook[Egg]):
    name = title = "egg-timer"
    zone = ZoneInfo("UTC")
    publisher = "cook"
    machine = Machine({"any": "any"}, [])
    state_type = Egg
    events = (Boil,)

    def start(self, step):
        return Egg()

    def on_event(self, state, event, step):
        state.ready_at = step.at + timedelta(seconds=event.seconds)

    def on_cut_off(self, state, cut_off, step):
        state.ready_at = None
        step.publish(Notice(kind="ready", rule="1", title="Ready", text="Ready.", to=("diner",)))

    def standing(self, state, step):
        cut_offs = [CutOff(name="ring", at=at, what="ring") for at in [state.ready_at] if at]
        return Standing(state="any", summary="any", cut_offs=cut_offs, is_finished=True)


EGG_TIMER = EggTimer()
