"""The baseline for logging by HTTP: a Starlette route that commits one row, just as durably."""

import sys
from typing import Any

import sqlalchemy as sa
import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.routing import Route

from stagesvc.storage.location import database_url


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

    def store(row: dict[str, Any]) -> None:
        with engine.begin() as connection:
            connection.execute(rows.insert(), row)

    async def add(request: Request) -> JSONResponse:
        await run_in_threadpool(store, (await request.json())["observations"][0])
        return JSONResponse({"added": 1})

    app = Starlette(routes=[Route("/rows", add, methods=["POST"])])
    uvicorn.run(app, host="127.0.0.1", port=port, log_level="warning")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
