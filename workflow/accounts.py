"""The operating system's accounts."""

import getpass
import os
import sys
from functools import cache


def this_account() -> str:
    """The account that runs this process. The environment cannot change the answer."""
    if sys.platform == "win32":
        return getpass.getuser()
    return account_name(os.getuid())


@cache
def account_name(user_id: int) -> str:
    import pwd

    try:
        return pwd.getpwuid(user_id).pw_name
    except KeyError:
        return f"uid {user_id}"
