"""One verification, as a process: its orders on standard input, its outcome on standard output."""

import json
import sys
from typing import Any

from workflow.audit.verification import verify
from workflow.errors import BadInput, StoreUnavailable
from workflow.store import Store


def outcome_of(db: str) -> dict[str, Any]:
    try:
        with Store(db, read_only=True) as store:
            return verify(store).to_json()
    except (BadInput, StoreUnavailable, OSError) as error:
        return {"error": str(error)}


if __name__ == "__main__":
    json.dump(outcome_of(**json.load(sys.stdin)), sys.stdout)
