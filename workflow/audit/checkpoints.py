"""Signed statements of how far a trail had come. They are kept outside the database."""

from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field

from workflow.audit.faults import Fault
from workflow.errors import BadInput
from workflow.validation import about

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import (
        Ed25519PrivateKey,
        Ed25519PublicKey,
    )

LONGEST_CHECKPOINT = 1 << 16
_FILE_PATTERN = "checkpoint-*.json"


Signature = Annotated[str, Field(pattern="^[0-9a-f]{128}$")]
_Hash = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]


class Checkpoint(BaseModel):
    """The hash of a record vouches for every record before it, and for their contents."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)

    format: Literal["priceclock-checkpoint-1"]
    store_id: Annotated[str, Field(pattern=r"^[\w-]+$")]
    records: Annotated[int, Field(gt=0)]
    """How many records the trail had, which is also the id of the last."""
    hash: _Hash
    signed_at: Annotated[str, Field(pattern="^[0-9T:Z-]{20}$")]
    """The time is by the signer's own clock, in UTC."""
    signature: Signature
    tree: _Hash | None = None
    """The root of the Merkle tree of the same records. Release 0.1.0 did not give it."""
    tree_signature: Signature | None = None
    """It is apart from `signature`, so that a script written for 0.1.0 can still check that."""

    @classmethod
    def signed(
        cls,
        store_id: str,
        records: int,
        head: str,
        tree: str | None,
        now: datetime,
        key: "Ed25519PrivateKey",
    ) -> Self:
        unsigned = cls(
            format="priceclock-checkpoint-1",
            store_id=store_id,
            records=records,
            hash=head,
            signed_at=f"{now.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
            signature="0" * 128,
            tree=tree,
        )
        signatures = {name: key.sign(text).hex() for name, text in unsigned._statements().items()}
        return unsigned.model_copy(update=signatures)

    def check_signature(self, key: "Ed25519PublicKey") -> None:
        for name, statement in self._statements().items():
            if not is_signed(key, getattr(self, name) or "", statement):
                message = (
                    f"The checkpoint of {self.signed_at} was not signed with this key, "
                    "or has been altered since."
                )
                raise Fault("checkpoint", message)

    @property
    def file_name(self) -> str:
        stamp = self.signed_at.replace("-", "").replace(":", "")
        return _FILE_PATTERN.replace("*", f"{stamp}-{self.records}")

    def to_bytes(self) -> bytes:
        return f"{self.model_dump_json(indent=2, exclude_none=True)}\n".encode()

    def _statements(self) -> dict[str, bytes]:
        """What is signed, by the field that holds its signature."""
        lines = (self.format, self.store_id, self.records, self.hash, self.signed_at)
        statement = "".join(f"{line}\n" for line in lines)
        statements = {"signature": statement.encode()}
        if self.tree or self.tree_signature:
            statements["tree_signature"] = f"{statement}{self.tree}\n".encode()
        return statements


def is_signed(key: "Ed25519PublicKey", signature: str, statement: bytes) -> bool:
    from cryptography.exceptions import InvalidSignature

    try:
        key.verify(bytes.fromhex(signature), statement)
    except InvalidSignature:
        return False
    return True


def checkpoint_files(folder: Path) -> list[Path]:
    return sorted(folder.glob(_FILE_PATTERN))


def read_checkpoints(paths: Iterable[Path]) -> list[Checkpoint]:
    """Each path is a checkpoint, or a folder of them. Signatures are checked by verification."""
    checkpoints = []
    for path in paths:
        files = checkpoint_files(path) if path.is_dir() else [path]
        if not files:
            raise BadInput(f"{path} holds no file named {_FILE_PATTERN}")
        for file in files:
            with about(f"{file} is not a checkpoint"):
                checkpoints.append(Checkpoint.model_validate_json(read_small_text(file)))
    return checkpoints


def read_small_text(path: Path) -> str:
    """A checkpoint or a key, which may have been through an email and an editor."""
    with path.open("rb") as file:
        saved = file.read(LONGEST_CHECKPOINT)
    is_wide = saved.startswith((b"\xff\xfe", b"\xfe\xff"))
    return saved.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
