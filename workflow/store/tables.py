"""The tables. Instants are whole microseconds since 1970 in UTC, which no database cuts short."""

from sqlalchemy import BigInteger, Index, LargeBinary, MetaData, Table, Text
from sqlmodel import Field, SQLModel


class Row(SQLModel):
    metadata = MetaData()


class RecordRow(Row, table=True):
    """The chain. `hash` covers every other column; see `workflow.store.records`."""

    __tablename__ = "records"
    __table_args__ = (
        Index("records_by_subject", "rulebook", "subject", "id"),
        Index("records_by_type", "type", "at"),
    )

    id: int = Field(primary_key=True, sa_type=BigInteger, sa_column_kwargs={"autoincrement": False})
    # Two writers that build on one head cannot both commit.
    previous: str = Field(sa_type=Text, unique=True)
    type: str = Field(sa_type=Text)
    rulebook: str = Field(sa_type=Text)
    subject: str = Field(sa_type=Text)
    at: int = Field(sa_type=BigInteger)
    due: int | None = Field(sa_type=BigInteger)
    kind: str = Field(sa_type=Text)
    rule: str = Field(sa_type=Text)
    periods: str = Field(sa_type=Text)
    parties: str = Field(sa_type=Text)
    key: str = Field(sa_type=Text)
    digests: str = Field(sa_type=Text)
    body: str = Field(sa_type=Text)
    hash: str = Field(sa_type=Text)


class ContentRow(Row, table=True):
    """Inputs, price tables and states, compressed. The digest is of the uncompressed bytes."""

    __tablename__ = "contents"

    digest: str = Field(primary_key=True, sa_type=Text)
    compressed: bytes = Field(sa_type=LargeBinary)


class SubjectRow(Row, table=True):
    """A view of the chain: each subject's latest decision, and when it next needs the engine."""

    __tablename__ = "subjects"

    rulebook: str = Field(primary_key=True, sa_type=Text)
    subject: str = Field(primary_key=True, sa_type=Text)
    decision_id: int | None = Field(sa_type=BigInteger)
    wake_at: int | None = Field(sa_type=BigInteger, index=True)
    opened_at: int = Field(sa_type=BigInteger)
    closed_at: int | None = Field(sa_type=BigInteger, index=True)


class DutyRow(Row, table=True):
    """A view of the chain: the duties in each subject's latest decision."""

    __tablename__ = "duties"

    rulebook: str = Field(primary_key=True, sa_type=Text)
    subject: str = Field(primary_key=True, sa_type=Text)
    number: int = Field(primary_key=True)
    party: str = Field(sa_type=Text)
    rule: str = Field(sa_type=Text)
    what: str = Field(sa_type=Text)
    due: int | None = Field(sa_type=BigInteger)
    met_at: int | None = Field(sa_type=BigInteger)
    status: str = Field(sa_type=Text, index=True)
    assumed: bool


class OutboxRow(Row, table=True):
    """Notices not yet handed to delivery. Written in the notice's own transaction."""

    __tablename__ = "outbox"

    notice_id: int = Field(
        primary_key=True, sa_type=BigInteger, sa_column_kwargs={"autoincrement": False}
    )


class RoutineRow(Row, table=True):
    """When a service first began to open a rulebook's routine subjects. It opens none before."""

    __tablename__ = "routines"

    rulebook: str = Field(primary_key=True, sa_type=Text)
    since: int = Field(sa_type=BigInteger)


class ReceiptRow(Row, table=True):
    """Events that a command is still pricing. If it is killed, the next writer records them."""

    __tablename__ = "receipts"

    id: str = Field(primary_key=True, sa_type=Text)
    received: int = Field(sa_type=BigInteger)
    host: str = Field(sa_type=Text)
    process: int = Field(sa_type=BigInteger)
    subjects: str = Field(sa_type=Text)
    events: bytes = Field(sa_type=LargeBinary)


RECORDS: Table = Row.metadata.tables["records"]
CONTENTS: Table = Row.metadata.tables["contents"]
SUBJECTS: Table = Row.metadata.tables["subjects"]
DUTIES: Table = Row.metadata.tables["duties"]
OUTBOX: Table = Row.metadata.tables["outbox"]
RECEIPTS: Table = Row.metadata.tables["receipts"]
ROUTINES: Table = Row.metadata.tables["routines"]
