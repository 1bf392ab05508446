"""The tables. A change here needs a migration and a new `REVISION`; a test compares the two."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    false,
    text,
)

REVISION = "0003"

metadata = MetaData()


def _of_experiment() -> Column[int]:
    return Column("experiment_id", Integer, ForeignKey("experiments.id"), primary_key=True)


# Every writer locks this row first, which puts an experiment's changes in one order.
experiments = Table(
    "experiments",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    Column("protocol", Text, nullable=False),  # JSON, frozen at creation
    # JSON: each cell's count and first-stage variance, so that `log` and `status` never read all
    # the observations. Kept here, they cost no statement beyond the lock and its update.
    Column("tallies", Text, nullable=False),
    Column("last_entry", Integer, nullable=False),
    Column("last_observation", Integer, nullable=False),
    Column("finalized", Boolean, nullable=False),
    # JSON, kept for the same reason: the look, incomplete samples, suspect values and the outcome.
    Column("course", Text, nullable=False, server_default="{}"),
    Column("archived", Boolean, nullable=False, server_default=false()),
)

# No foreign key: checking one for each row doubles the time of a large import.
observations = Table(
    "observations",
    metadata,
    Column("experiment_id", Integer, primary_key=True, autoincrement=False),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("cell", Integer, nullable=False),
    Column("recorded_value", Double, nullable=False),  # never changes
    Column("value", Double),  # after the history's corrections; NULL once void
    Column("sample", Text),
    Column("details", Text),  # JSON
    Index("observations_by_cell", "experiment_id", "cell", "number"),
    Index(
        "observations_by_sample",
        "experiment_id",
        "sample",
        sqlite_where=text("sample IS NOT NULL"),
        postgresql_where=text("sample IS NOT NULL"),
    ),
    sqlite_with_rowid=False,
)

entries = Table(
    "entries",
    metadata,
    _of_experiment(),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("kind", Text, nullable=False),
    Column("entry", Text, nullable=False),  # JSON
    sqlite_with_rowid=False,
)

# Which observation came from which place in a file, to recognise the file when it comes again.
sources = Table(
    "sources",
    metadata,
    _of_experiment(),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("source", Text, nullable=False),  # JSON
)

decisions = Table(
    "decisions",
    metadata,
    _of_experiment(),
    Column("decision", Text, nullable=False),  # JSON
)

tokens = Table(
    "tokens",
    metadata,
    Column("name", Text, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("role", Text, nullable=False),
    Column("created_at", Text, nullable=False),
    Column("revoked_at", Text),
    Column("expires_at", Text),
)

# The first answer to each idempotency key.
answers = Table(
    "answers",
    metadata,
    Column("actor", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("request_digest", Text, nullable=False),
    Column("answer", Text, nullable=False),  # JSON
    Column("stored_at", BigInteger),  # seconds since 1970
    Index("answers_by_age", "stored_at"),
)

# Who deleted which experiment.
deletions = Table(
    "deletions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("deletion", Text, nullable=False),  # JSON
)
