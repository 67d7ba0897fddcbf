"""Asking Linux whether some program is still writing a file."""

import fcntl
import os
import signal
import sys
from pathlib import Path

_LOCAL_FILE_SYSTEMS = frozenset({"ext3", "ext4", "xfs", "btrfs", "zfs", "tmpfs", "overlay"})


def is_open_to_write(file: Path) -> bool:
    """Linux refuses a read lease on such a file. Where it cannot be asked, the answer is no."""
    if sys.platform != "linux":
        return False
    try:
        descriptor = os.open(file, os.O_RDONLY | os.O_NONBLOCK | os.O_NOFOLLOW)
    except OSError:
        return False
    try:
        # A writer who came during the lease would otherwise kill this process with SIGIO.
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    finally:
        os.close(descriptor)
    return False


def shows_writers(folder: Path) -> bool:
    """NFS and SMB refuse leases on files that nobody is writing, so there it shows nothing."""
    mounts = Path("/proc/self/mounts")
    if not mounts.exists():
        return False
    place = folder.resolve()
    mounted = [line.split()[1:3] for line in mounts.read_text(errors="replace").splitlines()]
    above = {Path(point.replace(r"\040", " ")): kind for point, kind in mounted}
    kind = next((above[each] for each in (place, *place.parents) if each in above), "")
    return kind in _LOCAL_FILE_SYSTEMS
