"""What runs in a test's service process: the real service, on a clock that the test can move."""

import os
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

from workflow.service.running import run_service
from workflow.settings import load_settings


class ShiftedClock:
    """Runs as the system's clock does, at an offset that all processes read from one file."""

    is_frozen = False

    def __init__(self, file):
        self._file = file

    def now(self):
        return datetime.now(UTC) + timedelta(seconds=float(self._file.read_text()))

    def set(self, instant):
        draft = self._file.with_suffix(".new")
        draft.write_text(repr((instant - datetime.now(UTC)).total_seconds()))
        draft.replace(self._file)


def serve(clock, folder, package, options, variables, log):
    os.dup2(log.fileno(), sys.stderr.fileno())
    log.close()
    os.chdir(folder)
    for name in [name for name in os.environ if name.startswith("PRICECLOCK_")]:
        del os.environ[name]
    os.environ.update(variables)
    if package:
        sys.path.append(str(package))
        os.environ["PYTHONPATH"] = os.pathsep.join([str(package), str(Path(__file__).parents[2])])
    run_service(load_settings(**options), clock)
