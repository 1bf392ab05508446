"""Alembic migrations. They import no application code, so they never change with it."""
