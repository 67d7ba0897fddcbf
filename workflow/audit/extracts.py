"""The signed statement of what a bundle holds, when that is only part of the trail."""

from typing import TYPE_CHECKING, Literal, Self

from pydantic import BaseModel, ConfigDict

from workflow.audit.checkpoints import Signature, is_signed
from workflow.audit.faults import Fault

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import (
        Ed25519PrivateKey,
        Ed25519PublicKey,
    )


class Extract(BaseModel):
    """What a partial bundle discloses.

    The Merkle tree alone would let anyone withhold one more record. The signature prevents that.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)

    format: Literal["priceclock-extract-1"] = "priceclock-extract-1"
    selection: str
    """What was asked for, in words."""
    records: int
    """How many are disclosed."""
    lines_digest: str
    """The SHA-256 of records.jsonl."""
    withheld_contents: list[str]
    sources: list[str]
    """The withheld subjects that the disclosed decisions read."""
    signature: Signature = "0" * 128

    def signed(self, key: "Ed25519PrivateKey") -> Self:
        return self.model_copy(update={"signature": key.sign(self._statement()).hex()})

    def check_signature(self, key: "Ed25519PublicKey") -> None:
        if not is_signed(key, self.signature, self._statement()):
            message = (
                "The list of what the bundle holds was not signed with this key, or is altered."
            )
            raise Fault("checkpoint", message)

    def _statement(self) -> bytes:
        return self.model_dump_json(exclude={"signature"}).encode()
