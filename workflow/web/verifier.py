"""One verification, as a process: its orders on standard input, its outcome on standard output."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from workflow.audit.checkpoints import Checkpoint, read_checkpoints
from workflow.audit.keys import read_public_key
from workflow.audit.verification import verify
from workflow.errors import BadInput, StoreUnavailable
from workflow.store import Store


def evidence(
    checkpoints: Sequence[str], public_key: str | None
) -> tuple[list[Checkpoint], Ed25519PublicKey | None]:
    """Read for each verification, so that checkpoints signed since the last one count."""
    if not checkpoints:
        return [], None
    if public_key is None:
        raise BadInput("a checkpoint needs --public-key")
    return read_checkpoints(map(Path, checkpoints)), read_public_key(Path(public_key))


def outcome_of(db: str, checkpoints: list[str], public_key: str | None) -> dict[str, Any]:
    try:
        with Store(db, read_only=True) as store:
            return verify(store, *evidence(checkpoints, public_key)).to_json()
    except (BadInput, StoreUnavailable, OSError) as error:
        return {"error": str(error)}


if __name__ == "__main__":
    json.dump(outcome_of(**json.load(sys.stdin)), sys.stdout)
