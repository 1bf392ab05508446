"""The baseline for logging by HTTP: a FastAPI route that commits one row, just as durably."""

import sys
from typing import Any

import sqlalchemy as sa
import uvicorn
from fastapi import FastAPI
from pydantic import BaseModel

from stagesvc.storage.location import database_url


class Observation(BaseModel):
    group: str
    value: float


class Batch(BaseModel):
    observations: list[Observation]


def main(location: str, port: int) -> None:
    engine = sa.create_engine(database_url(location))
    if engine.dialect.name == "sqlite":

        @sa.event.listens_for(engine, "connect")
        def configure(connection: Any, _record: object) -> None:
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("PRAGMA synchronous = FULL")

    rows = sa.Table(
        "bare_rows",
        sa.MetaData(),
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("group", sa.Text),
        sa.Column("value", sa.Double),
    )
    rows.create(engine)
    app = FastAPI()

    @app.post("/rows")
    def add(batch: Batch) -> dict[str, int]:
        with engine.begin() as connection:
            connection.execute(rows.insert(), batch.observations[0].model_dump())
        return {"added": 1}

    uvicorn.run(app, host="127.0.0.1", port=port, log_level="warning")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
