"""A program that runs commands as an account that can read a test's store, and not write to it.

It takes a JSON list of arguments on each line, and answers with the status and the output. The
line "switch" changes account. Python may be installed where only root can read it, so a test
first runs each command on a spare store, which imports all that it needs.
"""

import io
import json
import os
import pwd
import sys
from contextlib import redirect_stderr, redirect_stdout

import cli


def main():
    for line in sys.stdin:
        arguments, status, output = json.loads(line), 0, io.StringIO()
        if arguments == ["switch"]:
            nobody = pwd.getpwnam("nobody")
            os.setgroups([])
            os.setgid(nobody.pw_gid)
            os.setuid(nobody.pw_uid)
        else:
            with redirect_stdout(output), redirect_stderr(output):
                status = cli.main(arguments)
        print(json.dumps([status, output.getvalue()]), flush=True)


if __name__ == "__main__":
    main()
