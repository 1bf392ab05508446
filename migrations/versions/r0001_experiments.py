"""Experiments, with their observations, history, imported files and decisions."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _key(name: str, *references: sa.ForeignKey) -> sa.Column[int]:
    return sa.Column(name, sa.Integer, *references, primary_key=True, autoincrement=False)


def _of_experiment() -> sa.Column[int]:
    return _key("experiment_id", sa.ForeignKey("experiments.id"))


def _text(name: str) -> sa.Column[str]:
    return sa.Column(name, sa.Text, nullable=False)


def upgrade() -> None:
    op.create_table(
        "experiments",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        _text("protocol"),
        _text("tallies"),
        sa.Column("last_entry", sa.Integer, nullable=False),
        sa.Column("last_observation", sa.Integer, nullable=False),
        sa.Column("finalized", sa.Boolean, nullable=False),
    )
    op.create_table(
        "observations",
        _key("experiment_id"),
        _key("number"),
        sa.Column("cell", sa.Integer, nullable=False),
        sa.Column("recorded_value", sa.Double, nullable=False),
        sa.Column("value", sa.Double),
        sqlite_with_rowid=False,
    )
    op.create_index("observations_by_cell", "observations", ["experiment_id", "cell", "number"])
    op.create_table(
        "entries",
        _of_experiment(),
        _key("number"),
        _text("kind"),
        _text("entry"),
        sqlite_with_rowid=False,
    )
    op.create_table("sources", _of_experiment(), _key("number"), _text("source"))
    op.create_table("decisions", _of_experiment(), _text("decision"))
