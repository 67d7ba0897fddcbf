"""Opening the store for a command that only reads, and finding a subject in it."""

from contextlib import suppress
from pathlib import Path

from workflow.console.output import warn
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT
from workflow.store import Store
from workflow.store.database import Database
from workflow.wording import listed


def missing_file(db: str) -> Path | None:
    """The path that `db` names, if it names a file and there is none."""
    path = Database(db).path
    return path if path and not path.exists() else None


def open_to_read(db: str, *, must_exist: bool = False) -> Store:
    """A mistyped path must not leave a new file behind, so a missing store reads as empty."""
    from workflow.audit.bundle_store import is_bundle, open_bundle

    if is_bundle(db):
        return open_bundle(Path(db))
    path = missing_file(db)
    if path is None:
        return Store(db)
    if must_exist:
        raise BadInput(f"there is no store at {path}")
    warn(f"There is no store at {path} yet.")
    return Store()


def require_decisions(store: Store, consequence: str) -> None:
    """A party's bundle must not read as a store in which nothing happened."""
    from workflow.audit.bundle_store import withholds_decisions

    if withholds_decisions(store):
        raise BadInput(
            f"the bundle holds no decision, so {consequence}. A bundle for one party has only its "
            "events and notices, which audit list and audit show read. For more, ask for a "
            "bundle that is exported with --subject in place of --party"
        )


def find_subject(store: Store, written: str, rulebook: str | None) -> tuple[str, str]:
    """The rulebook and the subject that a user means."""
    found = []
    for book in [RULEBOOKS[rulebook]] if rulebook else RULEBOOKS:
        with suppress(BadInput):
            subject = written if written == SHARED_SUBJECT else book.canonical_subject(written)
            if _has(store, book.name, subject):
                found.append((book.name, subject))
    if not found:
        require_decisions(store, f"it cannot show {written}")
        raise BadInput(f"{store.database} has nothing about {written!r}")
    if len(found) > 1:
        names = listed(name for name, _ in found)
        raise BadInput(f"{names} each have {written}: choose one with --rulebook")
    return found[0]


def _has(store: Store, rulebook: str, subject: str) -> bool:
    if subject == SHARED_SUBJECT:
        return bool(store.position(rulebook, subject).shared)
    return bool(store.subject_names(rulebook, subject, subject))
