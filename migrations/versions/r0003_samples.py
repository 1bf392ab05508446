"""Samples and details, looks, housekeeping, and keys and tokens that expire."""

import json
import time

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

# A key in quotes now means the key within them.
_BARE = (
    r"""replace(replace(substr(answers.key, 2, length(answers.key) - 2), '\"', '"'), '\\', '\')"""
)
_UNQUOTE_KEYS = f"""
    UPDATE answers SET key = {_BARE} WHERE key LIKE '"_%"' AND NOT EXISTS
    (SELECT 1 FROM answers AS bare WHERE bare.actor = answers.actor AND bare.key = {_BARE})
"""


def upgrade() -> None:
    op.add_column("observations", sa.Column("sample", sa.Text))
    op.add_column("observations", sa.Column("details", sa.Text))
    has_sample = sa.text("sample IS NOT NULL")
    op.create_index(
        "observations_by_sample",
        "observations",
        ["experiment_id", "sample"],
        sqlite_where=has_sample,
        postgresql_where=has_sample,
    )
    op.add_column("experiments", sa.Column("course", sa.Text, nullable=False, server_default="{}"))
    op.add_column(
        "experiments", sa.Column("archived", sa.Boolean, nullable=False, server_default=sa.false())
    )
    op.add_column("tokens", sa.Column("expires_at", sa.Text))
    op.add_column("answers", sa.Column("stored_at", sa.BigInteger))
    op.execute(sa.text("UPDATE answers SET stored_at = :now").bindparams(now=int(time.time())))
    op.create_index("answers_by_age", "answers", ["stored_at"])
    op.execute(_UNQUOTE_KEYS)
    op.create_table(
        "deletions",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("deletion", sa.Text, nullable=False),
    )
    _note_outcomes()


def _note_outcomes() -> None:
    """What lists and pages need of each decision, so that they need not read it."""
    connection = op.get_bind()
    for id in connection.scalars(sa.text("SELECT experiment_id FROM decisions")).all():
        query = sa.text("SELECT decision FROM decisions WHERE experiment_id = :id")
        decision = json.loads(connection.execute(query, {"id": id}).scalar_one())
        verdicts = {effect["verdict"] for effect in decision["effects"]}
        mixed = "different" if "different" in verdicts else "inconclusive"
        outcome = {
            "verdict": verdicts.pop() if len(verdicts) == 1 else mixed,
            "n0": decision["n0"],
            "counts": [group["count"] for group in decision["groups"]],
        }
        connection.execute(
            sa.text("UPDATE experiments SET course = :course WHERE id = :id"),
            {"course": json.dumps({"outcome": outcome}), "id": id},
        )
