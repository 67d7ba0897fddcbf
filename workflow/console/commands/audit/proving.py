"""`priceclock audit verify`, `keygen`, `checkpoint` and `export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from workflow.console.app import fail_check
from workflow.console.commands.audit.options import Since, Until
from workflow.console.options import DEFAULT_DB, Db, Json, OnlyRulebook
from workflow.console.output import print_json, progress, say
from workflow.errors import BadInput
from workflow.wording import counted, listed

if TYPE_CHECKING:
    from workflow.audit.verification import Verification
    from workflow.store import Store

PrivateKey = Annotated[
    Path,
    typer.Option("--key", envvar="PRICECLOCK_SIGNING_KEY", help="A private key from audit keygen."),
]
Checkpoints = Annotated[
    list[Path] | None,
    typer.Option(
        "--checkpoint", help="A checkpoint that the trail must agree with, or a folder of them."
    ),
]


def verify(
    bundle: Annotated[
        Path | None, typer.Argument(help="An evidence bundle to check, in place of the store.")
    ] = None,
    checkpoint: Checkpoints = None,
    public_key: Annotated[
        Path | None, typer.Option(envvar="PRICECLOCK_PUBLIC_KEY", help="The signer's public key.")
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Check that nothing in the trail has changed. Names the first fault, and exits 1."""
    from workflow.audit import verification
    from workflow.audit.checkpoints import read_checkpoints

    checkpoints, key = read_checkpoints(checkpoint or []), None
    if bundle or checkpoints:
        from workflow.audit.keys import read_public_key

        if public_key is None:
            hint = f"; for a store, write --db {bundle}" if bundle else ""
            raise BadInput(f"a {'bundle' if bundle else 'checkpoint'} needs --public-key{hint}")
        key = read_public_key(public_key)
    with progress("Verifying"):
        if bundle and key:
            from workflow.audit.bundle import verify_bundle

            found = verify_bundle(bundle, key, checkpoints)
        else:
            with _open(db) as store:
                found = verification.verify(store, checkpoints, key)
    _report(found, as_json, _assurance(found))


def keygen(
    path: Annotated[Path, typer.Argument(help="For the private key. The public one adds .pub.")],
    as_json: Json = False,
) -> None:
    """Make an Ed25519 key pair for signing checkpoints and bundles."""
    from workflow.audit.keys import fingerprint, generate_keys, read_public_key

    public_path = generate_keys(path)
    mark = fingerprint(read_public_key(public_path))
    if as_json:
        print_json({"private_key": path, "public_key": public_path, "fingerprint": mark})
        return
    say(f"Wrote the private key {path}. Keep it from anyone who can write to the store.")
    say(f"Wrote the public key {public_path}, for auditors. Its fingerprint is {mark}")


def checkpoint(
    key: PrivateKey,
    out: Annotated[Path, typer.Option(help="The folder of checkpoints.")] = Path("checkpoints"),
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Verify the trail, then sign for it as it stands.

    It must also agree with every checkpoint already in the folder.
    """
    from workflow.audit import verification
    from workflow.audit.checkpoints import checkpoint_files, read_checkpoints
    from workflow.audit.keys import read_private_key
    from workflow.clock import SystemClock
    from workflow.whole_files import write_whole

    signer = read_private_key(key)
    earlier = read_checkpoints(checkpoint_files(out))
    with _open(db) as store, progress("Verifying"):
        found = verification.verify(store, earlier, signer.public_key())
    if not found.ok:
        _report(found, as_json, "Nothing was signed.")  # This ends the command.
    signed = found.checkpoint(signer, SystemClock().now())
    path = write_whole(out / signed.file_name, signed.to_bytes())
    advice = f"Wrote {path}. Give a copy to someone who cannot write to the store."
    _report(found, as_json, advice, checkpoint=path)


def export(
    bundle: Annotated[Path, typer.Argument(help="The zip file to write.")],
    key: PrivateKey,
    checkpoint: Checkpoints = None,
    rulebook: OnlyRulebook = None,
    subject: Annotated[
        list[str] | None,
        typer.Option(help="Only this trading day, contingency or review. Repeat it for more."),
    ] = None,
    party: Annotated[
        str | None, typer.Option(help="Only the events and notices that it sent or was sent.")
    ] = None,
    since: Since = None,
    until: Until = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Write a signed evidence bundle that verifies elsewhere with only the public key.

    With no filter it holds the whole trail. Dates choose the subjects that had an event or a
    notice then, and each is disclosed from its first event.
    """
    from workflow.audit.bundle import export_bundle
    from workflow.audit.checkpoints import read_checkpoints
    from workflow.audit.keys import read_private_key
    from workflow.audit.selection import Selection
    from workflow.clock import SystemClock

    wanted = Selection.from_text(
        rulebook=rulebook, subjects=subject or [], party=party, since=since, until=until
    )
    signer, earlier = read_private_key(key), read_checkpoints(checkpoint or [])
    with _open(db) as store, progress("Verifying and exporting"):
        found = export_bundle(store, bundle, signer, SystemClock().now(), earlier, wanted)
    if not found.ok:
        _report(found, as_json, "Nothing was exported.")  # This ends the command.
    advice = f"Wrote {bundle}. Check it with: priceclock audit verify {bundle} --public-key KEY.pub"
    if found.extract and found.extract.sources:
        advice = (
            f"Its decisions also read {listed(found.extract.sources)}, which it withholds. "
            f"If a price rests on those, recomputing it needs them too.\n{advice}"
        )
    _report(found, as_json, advice, bundle=bundle)


def _open(db: str) -> "Store":
    """Evidence is never created or migrated by the act of checking it."""
    from workflow.audit.bundle_store import is_bundle
    from workflow.store import Store

    if is_bundle(db):
        raise BadInput(f"{db} is a bundle: check it with audit verify {db} --public-key KEY.pub")
    return Store(db, read_only=True)


def _assurance(found: "Verification") -> str:
    if not found.ok:
        return ""
    if found.unchecked_checkpoints:
        return (
            f"{counted(found.unchecked_checkpoints, 'checkpoint')} could not be compared with it. "
            "Ask for a bundle that is exported with the same --checkpoint, or for the whole trail."
        )
    if not found.signed_records:
        return "No checkpoint was given, so a truncated or rebuilt trail would not show."
    if found.signed_records < found.records:
        return f"A signature covers records 1 to {found.signed_records}, and not those after."
    return "A signature covers every record."


def _report(found: "Verification", as_json: bool, remark: str, **written: Path) -> None:
    """Exits if there is a fault."""
    if as_json:
        print_json({**found.to_json(), **written})
    else:
        if found.ok:
            say(found.summary, "green")
        else:
            say(f"FAILED: {found.summary}", "bold red")
        if found.ok and found.head:
            say(f"The last record's hash is {found.head}")
        if found.copy_of:
            say(f"This is a practice copy of the store {found.copy_of}.", "yellow")
        if remark:
            say(remark)
    if not found.ok:
        fail_check()
