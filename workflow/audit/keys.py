"""Ed25519 signing keys, as the PEM files that OpenSSL reads and writes."""

import os
import stat
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from cryptography.hazmat.primitives.serialization import Encoding, PrivateFormat, PublicFormat

from workflow.audit.checkpoints import read_small_text
from workflow.digests import digest_of
from workflow.errors import BadInput


def generate_keys(path: Path) -> Path:
    """Write a private key that only its owner can read, and return the path of the public one."""
    public_path = Path(f"{path}.pub")
    for each in (path, public_path):
        if os.path.lexists(each):
            raise BadInput(f"{each} already exists, and a key is never overwritten")
    key = Ed25519PrivateKey.generate()
    private = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, serialization.NoEncryption())
    public = key.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)
    path.parent.mkdir(parents=True, exist_ok=True)
    _create(path, private, 0o600)
    _create(public_path, public, 0o644)
    return public_path


def read_private_key(path: Path) -> Ed25519PrivateKey:
    pem = read_small_text(path).encode()
    if b"PUBLIC KEY" in pem:
        raise BadInput(f"{path} is a public key, and signing needs the private one")
    try:
        key = serialization.load_pem_private_key(pem, password=None)
    except TypeError:
        raise BadInput(f"{path} has a passphrase, which Priceclock cannot ask for") from None
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise BadInput(
            f"{path} is not an Ed25519 private key: make one with priceclock audit keygen"
        )
    if os.name == "posix" and path.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO):
        raise BadInput(f"others can use the private key {path}: run chmod 600 on it")
    return key


def read_public_key(path: Path) -> Ed25519PublicKey:
    pem = read_small_text(path).encode()
    if b"PRIVATE KEY" in pem:
        raise BadInput(f"{path} is a private key: verify with the public one, which ends in .pub")
    try:
        key = serialization.load_pem_public_key(pem)
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise BadInput(f"{path} is not an Ed25519 public key")
    return key


def fingerprint(key: Ed25519PublicKey) -> str:
    """For two people to check that they hold the same key."""
    return digest_of(key.public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo))


def _create(path: Path, content: bytes, mode: int) -> None:
    # The mode is set as the file is made, so that there is no moment at which others can read it.
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
