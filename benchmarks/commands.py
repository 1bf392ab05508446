"""Whole processes, and how their cost grows with the data."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import stagesvc
from benchmarks.measuring import Figure, race, timed
from tests.databases import empty_database

_STAGESVC = str(Path(sys.executable).with_name("stagesvc"))
DATABASES = {"sqlite": "SQLite", "postgres": "PostgreSQL"}
# A process inherits its parent's peak memory, so a small one starts the command and reports on it.
_PEAK_KILOBYTES = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=-3); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def _run(*command: str) -> str:
    # As installed, with compiled bytecode on both sides.
    env = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    return subprocess.run(command, check=True, capture_output=True, text=True, env=env).stdout


def _importing(modules: str) -> str:
    return _run(sys.executable, "-c", f"import {modules}")


def rows_of_csv(count: int) -> bytes:
    values = np.random.default_rng(3).normal(100, 2, count)
    lines = (f"{'ABCD'[row % 4]},{value:.4f}\n" for row, value in enumerate(values.tolist()))
    return ("group,value\n" + "".join(lines)).encode()


def create_experiment(database: str, name: str, rows: int = 0) -> None:
    with stagesvc.connect(database) as lab:
        lab.create(name, groups=list("ABCD"), delta=0.5, delta_star=1)
        if rows:
            lab.import_file(name, rows_of_csv(rows))


def start_up() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        database = f"{folder}/lab.db"
        create_experiment(database, "trial", 100)
        for command in (("log", "trial", "A", "100.5"), ("status", "trial")):
            yield Figure(
                f"`stagesvc {command[0]}`, whole process",
                '`python -c "import sqlalchemy.orm, typer"`',
                *race(
                    partial(_run, _STAGESVC, *command, "--db", database),
                    partial(_importing, "sqlalchemy.orm, typer"),
                ),
                target=1.5,
            )


def plan_process() -> Iterator[Figure]:
    design = "--groups 4 --n0 15 --delta 0.5 --delta-star 1 --power 0.85"
    yield Figure(
        "`stagesvc plan`, whole process",
        '`python -c "import scipy.stats"`',
        *race(
            partial(_run, _STAGESVC, "plan", *design.split()), partial(_importing, "scipy.stats")
        ),
        target=0.8,
    )


def large_experiment() -> Iterator[Figure]:
    """In process, where start-up cannot hide a difference."""
    for kind, title in DATABASES.items():
        with (
            tempfile.TemporaryDirectory() as folder,
            empty_database(kind, Path(folder)) as database,
        ):
            create_experiment(database, "large", 100_000)
            create_experiment(database, "small", 100)
            with stagesvc.connect(database) as lab:
                for name, work in (
                    ("log", lambda name: lab.log(name, "A", 100.5)),
                    ("status", lab.status),
                ):
                    yield Figure(
                        f"`{name}` with 100,000 observations stored, in process, {title}",
                        "with 100",
                        *race(partial(work, "large"), partial(work, "small"), rounds=60),
                        target=1.2,
                    )


def large_import() -> Iterator[Figure]:
    for kind, title in DATABASES.items():
        runs = [(_import(kind, 1_000_000), _import(kind, 100_000)) for _ in range(3)]
        yield Figure(
            f"Importing 1,000,000 rows, whole process, {title}",
            "100,000 rows",
            statistics.median(large[0] for large, _ in runs),
            statistics.median(small[0] for _, small in runs),
            target=11,
            note=f"; peak {max(large[1] for large, _ in runs)} MB",
        )


def _import(kind: str, rows: int) -> tuple[float, int]:
    """Seconds, and the peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder, empty_database(kind, Path(folder)) as database:
        create_experiment(database, "trial")
        file = Path(folder, "rows.csv")
        file.write_bytes(rows_of_csv(rows))
        command = (_STAGESVC, "import", "trial", str(file), "--db", database)
        printed: list[str] = []
        seconds = timed(
            lambda: printed.append(_run(sys.executable, "-c", _PEAK_KILOBYTES, *command))
        )
    return seconds, int(printed[0]) // 1024
