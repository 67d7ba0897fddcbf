"""Run a command, and print its wall time in seconds and its peak memory in MB.

A child's peak starts from the size of the process that forked it, so that process must be small.
"""

import os
import subprocess
import sys
import time

started = time.perf_counter()
with subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL) as process:
    _, status, usage = os.wait4(process.pid, 0)
bytes_a_unit = 1 if sys.platform == "darwin" else 1024
print(time.perf_counter() - started, usage.ru_maxrss * bytes_a_unit / 1e6)
sys.exit(os.waitstatus_to_exitcode(status))
