"""A Merkle tree over the records' hashes, as RFC 9162 defines it.

The chain proves a record only to someone who sees every later one. The tree proves it from a few
hashes, so the other records can be withheld.
"""

from functools import reduce
from hashlib import sha256
from typing import NamedTuple


class Branch(NamedTuple):
    """A run of records, known only by its hash. Its length is a power of two."""

    records: int
    hash: bytes


def leaf(record_hash: str) -> Branch:
    return Branch(1, sha256(b"\0" + bytes.fromhex(record_hash)).digest())


def _joined(left: bytes, right: bytes) -> bytes:
    return sha256(b"\1" + left + right).digest()


class Tree:
    """It grows from left to right, and keeps only its largest whole branches.

    Give it `records` to start after that many, and it gathers the branches that stand for a run.
    """

    def __init__(self, records: int = 0) -> None:
        self.records = records
        self.branches: list[Branch] = []

    def add(self, branch: Branch) -> None:
        """Raises `ValueError` if no branch of that length can start here."""
        size, hashed = branch
        if size < 1 or size & (size - 1) or self.records % size:
            raise ValueError(f"no branch of {size} records starts after record {self.records}")
        self.records += size
        while self.branches and self.branches[-1].records == size and not self.records % (2 * size):
            size, hashed = 2 * size, _joined(self.branches.pop().hash, hashed)
        self.branches.append(Branch(size, hashed))

    @property
    def root(self) -> str:
        hashes = [branch.hash for branch in reversed(self.branches)] or [sha256().digest()]
        return reduce(lambda right, left: _joined(left, right), hashes).hex()
