"""Saves filled samples of today's storage formats, which every later version must open.

Run it once for each new schema revision or export format: `python -m scripts.freeze_formats`.
It never replaces a sample.
"""

import math
import random
import subprocess
import tempfile
from itertools import product
from pathlib import Path

import stagesvc
from stagesvc.experiments.archive import FORMAT_VERSION
from stagesvc.storage.schema import REVISION
from tests import solvents
from tests.databases import empty_postgres

FOLDER = Path("tests/data/released")


def fill(lab: stagesvc.Service) -> None:
    lab.create("decided", **solvents.DESIGN, control="Solvent 1", unit="%")
    lab.import_file("decided", solvents.STAGE_ONE)
    lab.import_file("decided", solvents.STAGE_TWO)
    lab.finalize("decided")

    lab.create("running", **solvents.DESIGN, method="table")
    lab.import_file("running", solvents.STAGE_ONE)
    lab.log("running", "Solvent 4", 9.797, 1, idempotency_key="kept")
    lab.correct("running", 61, 97.97, reason="slipped point")
    lab.void("running", 62, reason="a stray key")

    factors = {"a": ["1", "2", "é"], "b": ["x", "y", "=z"]}
    status = lab.create("cut short", factors=factors, n0=5, delta=0.5, delta_star=1, runs=2000)
    values = [value for _, value in solvents.rows(solvents.STAGE_ONE)]
    lab.record("cut short", [(status.groups[row % 9].name, x) for row, x in enumerate(values)])
    lab.finalize("cut short", cut_short=True, reason="the solvent values, dealt to nine cells")

    fill_with_pairs(lab)
    lab.add_token("bench", "record")
    lab.revoke_token("bench")


def fill_with_pairs(lab: stagesvc.Service) -> None:
    """Studies of the pairwise question, samples and details, and what housekeeping leaves."""
    noise = random.Random(1).gauss
    lab.create("lots", groups=["Ref", "L1", "L2"], within_ratio=1.25, control="Ref", n0=5, looks=3)
    lab.run("lots", lambda lot: round(100 * math.exp(noise(0, 0.15)), 1), seed=1)
    lab.note("lots", "Made-up values.")
    lab.archive("lots")

    lab.create("meters", groups=["A", "B"], within=1, paired=True, n0=4, objective="Agreement")
    for sample, group in product(range(1, 7), "AB"):
        value = round(10 * sample + noise(0, 0.3), 2)
        lab.log("meters", group, value, sample=f"S{sample}", details={"shift": "late"})
    lab.confirm("meters", 1, reason="read again")
    lab.finalize("meters", cut_short=True)
    lab.rename("meters", "paired")

    lab.create("mistake", groups=["A", "B"], within=1)
    lab.delete("mistake", yes=True)


def keep(name: str, content: bytes) -> None:
    if not (FOLDER / name).exists():
        (FOLDER / name).write_bytes(content)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        database, export = Path(folder, "lab.db"), Path(folder, "export.json")
        with stagesvc.connect(database, actor="sample") as lab:
            fill(lab)
            for each in (*lab.list().experiments, *lab.list(archived=True).experiments):
                lab.export(each.name, export)
                name = each.name.replace(" ", "-")
                keep(f"export-{FORMAT_VERSION}-{name}.json", export.read_bytes())
        keep(f"schema-{REVISION}.db", database.read_bytes())

    with empty_postgres() as url:
        with stagesvc.connect(url, actor="sample") as lab:
            fill(lab)
        schema = url.rpartition("=")[2]
        options = ["--schema", schema, "--inserts", "--no-owner", "--no-privileges"]
        dump = subprocess.run(["pg_dump", *options, url], check=True, capture_output=True).stdout
    # Only the tables and their rows, to load into any schema.
    skipped = ("--", "\\", "SET ", "SELECT pg_catalog.set_config", "CREATE SCHEMA")
    lines = [line for line in dump.decode().splitlines() if line and not line.startswith(skipped)]
    keep(f"schema-{REVISION}.sql", ("\n".join(lines).replace(f"{schema}.", "") + "\n").encode())


if __name__ == "__main__":
    main()
