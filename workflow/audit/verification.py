"""Proving that a store's trail is as it was written."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

from workflow.audit.chain import ChainWalk
from workflow.audit.checkpoints import Checkpoint
from workflow.audit.extracts import Extract
from workflow.audit.faults import Fault, shown
from workflow.audit.guards import check_guards, check_indexes
from workflow.audit.snapshot import Snapshot, snapshot_of
from workflow.audit.views import check_views
from workflow.errors import BadInput
from workflow.store import Store
from workflow.validation import about
from workflow.wording import counted

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import (
        Ed25519PrivateKey,
        Ed25519PublicKey,
    )


@dataclass(frozen=True)
class Verification:
    fault: Fault | None
    """The first fault that was found, if any."""
    records: int
    """How many records passed, counting from the first."""
    head: str | None
    """The hash of the last that passed."""
    store_id: str | None
    signed_records: int
    """How many of them a checkpoint vouches for. None do if there is a fault."""
    tree: str | None = None
    """The root of their Merkle tree."""
    extract: Extract | None = None
    """What a bundle says that it holds, if that is only part of the trail."""
    unchecked_checkpoints: int = 0
    """How many of those given could not be compared with such a bundle."""
    copy_of: str | None = None
    """The id of the live store, if this is a practice copy of one."""

    @property
    def ok(self) -> bool:
        return self.fault is None

    @property
    def summary(self) -> str:
        if self.fault:
            return self.fault.message
        if not self.records:
            return "The trail is empty."
        if self.extract:
            return (
                f"The bundle holds {self.extract.records:,} of the signed chain's "
                f"{counted(self.records, 'record')} ({self.extract.selection})."
            )
        return f"The trail is intact: {counted(self.records, 'record')}, with their contents."

    def checkpoint(self, key: "Ed25519PrivateKey", now: datetime) -> Checkpoint:
        """Sign for what was verified. A trail with a fault is never signed for."""
        if self.fault:
            raise self.fault
        if self.store_id is None or self.head is None:
            raise BadInput("the trail is empty, so there is nothing to sign")
        with about("the trail cannot be signed for"):
            return Checkpoint.signed(self.store_id, self.records, self.head, self.tree, now, key)

    def to_json(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            "fault": self.fault.to_json() if self.fault else None,
            "records": self.records,
            "head": self.head,
            "store_id": self.store_id,
            "signed_records": self.signed_records,
            "copy_of": self.copy_of,
            "selection": self.extract.selection if self.extract else None,
            "disclosed_records": self.extract.records if self.extract else self.records,
            "withheld_sources": self.extract.sources if self.extract else [],
            "unchecked_checkpoints": self.unchecked_checkpoints,
        }


def verify(
    store: Store,
    checkpoints: Sequence[Checkpoint] = (),
    public_key: "Ed25519PublicKey | None" = None,
) -> Verification:
    """Check the whole store as it is at one moment, while writers go on.

    A damaged store gives a fault. Only one that cannot be reached raises `StoreUnavailable`.
    """

    def check(walk: ChainWalk) -> None:
        with snapshot_of(store) as snapshot:
            check_store(snapshot, walk)

    return run_checks(check, checkpoints, public_key)


def check_store(snapshot: Snapshot, walk: ChainWalk) -> None:
    # Whoever alters a record must first drop a trigger, and the record is the better thing to name.
    walk.check(snapshot)
    check_indexes(snapshot)
    check_views(snapshot)
    _check_nothing_owed_is_gone(snapshot, walk.tree.records)
    check_guards(snapshot)


def _check_nothing_owed_is_gone(snapshot: Snapshot, end: int) -> None:
    """Release 0.1.0 did not count a decision's notices, but delivery's tables remember them."""
    queued = "SELECT notice_id FROM outbox UNION ALL SELECT notice_id FROM deliveries"
    ((lost,),) = snapshot.rows(
        f"SELECT min(notice_id) FROM ({queued}) AS owed WHERE notice_id > ?", end
    )
    if lost is not None:
        message = (
            f"Notice {shown(lost)} was queued for delivery, but the trail ends at record {end}: "
            "its last records are missing."
        )
        raise Fault("chain", message, end + 1)


def run_checks(
    check: Callable[[ChainWalk], None],
    checkpoints: Sequence[Checkpoint],
    public_key: "Ed25519PublicKey | None",
) -> Verification:
    """The outcome of `check`, which is given a walk that holds the chain to the checkpoints."""
    walk, fault = ChainWalk(checkpoints), None
    try:
        for checkpoint in checkpoints:
            if public_key is None:
                raise BadInput("a checkpoint proves nothing without its public key")
            checkpoint.check_signature(public_key)
        check(walk)
    except Fault as found:
        fault = found.with_traceback(None)
    signed = 0 if fault else max((each.records for each in checkpoints), default=0)
    return Verification(
        fault,
        walk.tree.records,
        walk.head.hash if walk.head else None,
        walk.identity.store_id if walk.identity else None,
        signed,
        walk.tree.root,
        unchecked_checkpoints=len(walk.unchecked),
        copy_of=walk.identity.copy_of if walk.identity else None,
    )
