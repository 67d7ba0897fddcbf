"""Opening an evidence bundle as a store, so that the commands which read a store can read it."""

import zlib
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection, exists, select

from workflow.audit.bundle import Bundle, opened
from workflow.audit.chain import ChainWalk
from workflow.audit.faults import Fault
from workflow.audit.tree import Branch
from workflow.errors import BadInput, StoreDamaged
from workflow.rulebook import SHARED_SUBJECT
from workflow.store import Store
from workflow.store.reading import read_position
from workflow.store.records import Record
from workflow.store.tables import CONTENTS, DUTIES, RECORDS, SUBJECTS
from workflow.warnings import warn
from workflow.wording import listed

_RECORDS_AT_A_TIME = 500


def is_bundle(location: str) -> bool:
    """Whether what was given as a store's location is a zip file."""
    try:
        # A store in use is not opened: closing it would drop this process's SQLite locks.
        if Path(f"{Path(location).resolve()}-shm").exists() or not Path(location).is_file():
            return False
        with Path(location).open("rb") as file:
            return file.read(4) == b"PK\3\4"
    except (OSError, ValueError):
        return False


def open_for_audit(location: str) -> Store:
    """A store or a bundle, opened so that nothing can be written to it."""
    return open_bundle(Path(location)) if is_bundle(location) else Store(location, read_only=True)


def open_bundle(path: Path) -> Store:
    """A read-only store of the bundle's records, in a temporary file that closing it removes.

    The hashes are checked. The signature is not, since that needs the key: see `verify_bundle`.
    """
    folder = TemporaryDirectory(prefix="priceclock-bundle-")
    copy = Path(folder.name) / "store.db"
    try:
        with opened(path) as bundle:
            bundle.check(ChainWalk([bundle.checkpoint]))
            with Store(copy) as store, store.database.writing() as connection:
                _fill(connection, bundle)
    except BaseException as error:
        folder.cleanup()
        if isinstance(error, Fault):
            raise StoreDamaged(f"{path} is not a sound evidence bundle. {error}") from None
        raise
    if extract := bundle.extract:
        text = f"{path} holds only part of the trail: {extract.selection}."
        if extract.sources:
            text += f" Its decisions also read {listed(extract.sources)}, which it withholds."
        warn("partial_bundle", text)
    return _BundleStore(path, copy, folder, extract.withheld_contents if extract else [])


def withholds_decisions(store: Store) -> bool:
    """Whether the store is a party's bundle, which holds notices without what lies behind them."""
    if not isinstance(store, _BundleStore):
        return False
    with store.database.reading() as connection:
        return not connection.scalar(select(exists().where(RECORDS.c.type == "decision")))


class _BundleStore(Store):
    def __init__(
        self, bundle: Path, copy: Path, folder: TemporaryDirectory[str], withheld: list[str]
    ) -> None:
        self._folder = folder
        self._withheld = withheld
        super().__init__(copy, read_only=True)
        self.database.name = str(bundle)

    def content(self, digest: str) -> bytes:
        if digest in self._withheld:
            raise BadInput(f"{self.database} withholds the content {digest}, of another subject")
        return super().content(digest)

    def close(self) -> None:
        super().close()
        self._folder.cleanup()


def _fill(connection: Connection, bundle: Bundle) -> None:
    records = (Record._make(row) for row in bundle.records() if not isinstance(row, Branch))
    digests: set[str] = set()
    while some := list(islice(records, _RECORDS_AT_A_TIME)):
        connection.execute(RECORDS.insert(), [record._asdict() for record in some])
        digests.update(digest for record in some for digest in record.digests.split())
    for digest in digests - bundle.withheld_contents:
        packed = zlib.compress(b"".join(bundle.content(digest)), level=1)
        connection.execute(CONTENTS.insert(), {"digest": digest, "compressed": packed})
    # A party's bundle holds no decision, and so cannot say where any subject stands.
    decided = select(RECORDS.c.rulebook, RECORDS.c.subject).where(
        RECORDS.c.type == "decision" if bundle.extract else RECORDS.c.type != "store",
        RECORDS.c.subject != SHARED_SUBJECT,
    )
    for rulebook, subject in connection.execute(decided.distinct()).all():
        position = read_position(connection, rulebook, subject)
        connection.execute(SUBJECTS.insert(), position.subject_row())
        if duties := position.duty_rows():
            connection.execute(DUTIES.insert(), duties)
