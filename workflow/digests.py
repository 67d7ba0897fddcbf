"""Content is known by the SHA-256 of its bytes."""

from hashlib import sha256


def digest_of(content: bytes) -> str:
    return sha256(content).hexdigest()
