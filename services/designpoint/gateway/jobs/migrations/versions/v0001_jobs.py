"""Jobs, their cases, and checkpoints."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "jobs",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        sa.Column("id", sa.Text, nullable=False, unique=True),
        sa.Column("caller", sa.Text, nullable=False),
        sa.Column("request_id", sa.Text),
        sa.Column("request_digest", sa.Text, nullable=False),
        sa.Column("title", sa.Text, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("batch", sa.Boolean, nullable=False),
        sa.Column("threads", sa.Integer, nullable=False),
        sa.Column("trace", sa.JSON, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("served_at", sa.Double, nullable=False),
        sa.Column("ended_at", sa.Double),
        sa.Column("total", sa.Integer, nullable=False),
        sa.Column("finished", sa.Integer, nullable=False),
        sa.Column("failed", sa.Integer, nullable=False),
        sa.Column("untrusted", sa.Integer, nullable=False),
        sa.Column("progress", sa.LargeBinary),
        sa.Column("delay_reason", sa.Text),
        sa.UniqueConstraint("caller", "request_id", name="one_job_for_each_request"),
        sa.Index("jobs_by_caller", "caller", "number"),
        sa.Index("jobs_by_turn", "state", "served_at"),
        sqlite_autoincrement=True,
    )

    op.create_table(
        "cases",
        sa.Column("job", sa.BigInteger, sa.ForeignKey("jobs.number"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("study", sa.LargeBinary, nullable=False),
        sa.Column("done", sa.Boolean, nullable=False),
        sa.Column("lease", sa.Text),
        sa.Column("available_at", sa.Double, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("outcome", sa.LargeBinary),
        sa.Index("cases_to_do", "job", "done", "position"),
    )

    op.create_table(
        "checkpoints",
        sa.Column("job", sa.BigInteger, sa.ForeignKey("jobs.number"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("key", sa.Text, primary_key=True),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
