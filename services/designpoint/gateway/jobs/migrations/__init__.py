"""Alembic migrations of the job database. A released one is never edited."""
