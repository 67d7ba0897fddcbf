"""Runs migrations inside the transaction that `workflow.store.schema` has opened."""

from alembic import context

from workflow.store.schema import VERSION_TABLE

context.configure(connection=context.config.attributes["connection"], version_table=VERSION_TABLE)
context.run_migrations()
