"""The chain, its contents and its views. The database refuses to change the first two."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_REFUSAL = "the audit trail is append-only"


def _texts(*names: str, primary_key: bool = False) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, nullable=False, primary_key=primary_key) for name in names]


def upgrade() -> None:
    op.create_table(
        "records",
        sa.Column("id", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("previous", sa.Text, nullable=False, unique=True),
        *_texts("type", "rulebook", "subject"),
        sa.Column("at", sa.BigInteger, nullable=False),
        sa.Column("due", sa.BigInteger),
        *_texts("kind", "rule", "periods", "parties", "key", "digests", "body", "hash"),
    )
    op.create_index("records_by_subject", "records", ["rulebook", "subject", "id"])
    op.create_index("records_by_type", "records", ["type", "at"])
    op.create_table(
        "contents",
        *_texts("digest", primary_key=True),
        sa.Column("compressed", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "subjects",
        *_texts("rulebook", "subject", primary_key=True),
        sa.Column("decision_id", sa.BigInteger),
        sa.Column("wake_at", sa.BigInteger, index=True),
        sa.Column("opened_at", sa.BigInteger, nullable=False),
        sa.Column("closed_at", sa.BigInteger, index=True),
    )
    op.create_table(
        "duties",
        *_texts("rulebook", "subject", primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        *_texts("party", "rule", "what"),
        sa.Column("due", sa.BigInteger),
        sa.Column("met_at", sa.BigInteger),
        sa.Column("status", sa.Text, nullable=False, index=True),
        sa.Column("assumed", sa.Boolean, nullable=False),
    )
    op.create_table(
        "outbox", sa.Column("notice_id", sa.BigInteger, primary_key=True, autoincrement=False)
    )
    op.create_table(
        "routines",
        *_texts("rulebook", primary_key=True),
        sa.Column("since", sa.BigInteger, nullable=False),
    )
    if op.get_bind().dialect.name == "sqlite":
        _guard_sqlite()
    else:
        _guard_postgres()


def _guard_sqlite() -> None:
    refuse = f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
    for table in ("records", "contents"):
        for action in ("update", "delete"):
            op.execute(f"CREATE TRIGGER {table}_no_{action} BEFORE {action} ON {table} {refuse}")
    # INSERT OR REPLACE deletes a row without firing its delete trigger.
    op.execute(
        "CREATE TRIGGER records_no_replace BEFORE INSERT ON records WHEN EXISTS "
        f"(SELECT 1 FROM records WHERE id = NEW.id OR previous = NEW.previous) {refuse}"
    )
    op.execute(
        "CREATE TRIGGER contents_no_replace BEFORE INSERT ON contents WHEN EXISTS "
        "(SELECT 1 FROM contents WHERE digest = NEW.digest) BEGIN SELECT RAISE(IGNORE); END"
    )


def _guard_postgres() -> None:
    op.execute(
        "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        f"RAISE EXCEPTION '{_REFUSAL}' USING ERRCODE = 'integrity_constraint_violation'; END $$"
    )
    for table in ("records", "contents"):
        op.execute(
            f"CREATE TRIGGER {table}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
