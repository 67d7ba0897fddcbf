"""Deliveries, their attempts, and reminders."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, nullable=False) for name in names]


def upgrade() -> None:
    op.create_table(
        "reminders",
        sa.Column("id", sa.BigInteger, primary_key=True, autoincrement=False),
        *_texts("rulebook", "subject", "party", "rule"),
        sa.Column("due", sa.BigInteger, nullable=False),
        sa.Column("minutes", sa.Integer, nullable=False),
        *_texts("what"),
        sa.Column("assumed", sa.Boolean, nullable=False),
        sa.Column("at", sa.BigInteger, nullable=False),
        sa.UniqueConstraint("rulebook", "subject", "party", "rule", "due", "minutes"),
    )
    op.create_table(
        "deliveries",
        sa.Column("id", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("notice_id", sa.BigInteger),
        sa.Column("reminder_id", sa.BigInteger),
        *_texts("channel", "state"),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("waits_from", sa.BigInteger, nullable=False),
        sa.Column("waits_until", sa.BigInteger, nullable=False),
        sa.Column("holds_channel", sa.Boolean, nullable=False),
        *_texts("reached"),
        sa.Column("closed_at", sa.BigInteger),
        sa.UniqueConstraint("notice_id", "channel"),
    )
    op.create_index("deliveries_by_state", "deliveries", ["state", "channel", "id"])
    op.create_table(
        "delivery_attempts",
        sa.Column("delivery_id", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("started_at", sa.BigInteger, nullable=False),
        sa.Column("ended_at", sa.BigInteger),
        sa.Column("delivered", sa.Boolean, nullable=False),
        sa.Column("outcome", sa.Text),
    )
