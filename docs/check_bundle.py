"""Check a whole evidence bundle's signature, chain and contents with only Python and OpenSSL 3.

Run it as `python check_bundle.py evidence.zip audit.key.pub`.
"""

import json
import subprocess
import sys
import tempfile
import zipfile
from hashlib import sha256
from pathlib import Path

FIELDS = "id previous type rulebook subject at due kind rule periods parties key digests body"
SIGNED = "format store_id records hash signed_at"

bundle, public_key = zipfile.ZipFile(sys.argv[1]), sys.argv[2]
count, head = 0, "0" * 64
for count, line in enumerate(bundle.open("records.jsonl"), 1):
    record = json.loads(line)
    if (record["id"], record["previous"]) != (count, head):
        sys.exit(f"record {count} is out of place")
    head = sha256("\n".join(str(record[name]) for name in FIELDS.split()).encode()).hexdigest()
    if record["hash"] != head:
        sys.exit(f"record {count} is altered")
    for digest in record["digests"].split():
        if sha256(bundle.read(f"contents/{digest}.json")).hexdigest() != digest:
            sys.exit(f"content {digest} is altered")

checkpoint = json.loads(bundle.read("checkpoint.json"))
if (checkpoint["records"], checkpoint["hash"]) != (count, head):
    sys.exit("the checkpoint is of another chain")
with tempfile.TemporaryDirectory() as folder:
    statement, signature = Path(folder, "statement"), Path(folder, "signature")
    statement.write_bytes("".join(f"{checkpoint[name]}\n" for name in SIGNED.split()).encode())
    signature.write_bytes(bytes.fromhex(checkpoint["signature"]))
    check = ["openssl", "pkeyutl", "-verify", "-pubin", "-inkey", public_key, "-rawin"]
    sys.exit(subprocess.call([*check, "-in", statement, "-sigfile", signature]))
