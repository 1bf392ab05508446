"""Published studies, replayed through a real service."""

from dataclasses import dataclass
from importlib.resources import files
from itertools import islice
from typing import Any

from stagesvc.experiments.interface import Service
from stagesvc.experiments.results import Status
from stagesvc.stats.question import AnyDecision


@dataclass(frozen=True)
class Demo:
    objective: str
    """The question, and the credit for the data."""
    design: dict[str, Any]
    data: tuple[str, ...]
    """Bundled files with one header, whose rows are taken as the study asks for them."""
    sample_column: str | None = None


DEMOS = {
    "solvents": Demo(
        "Do four solvents differ in the percentage of a fungus that they destroy? A spread of 0.5 "
        "points among their means would not matter; one of 1 point must be detected. "
        "(Data of Bishop & Dudewicz, 1978. All four solvents' values drift together, so this "
        "study also shows the warnings.)",
        {
            "groups": [f"Solvent {number}" for number in range(1, 5)],
            "n0": 15,
            "delta": 0.5,
            "delta_star": 1,
            "power": 0.85,
            "unit": "% destroyed",
        },
        ("solvents-stage-one.csv", "solvents-stage-two.csv"),
    ),
    "probes": Demo(
        "Do five resistivity probes agree within 0.1 ohm·cm, when each measures the same samples? "
        "The samples come from five wafers, so the verdict speaks for those wafers only. (Data of "
        "Carroll Croarkin, NIST's MPC61 gauge study; the pairing and the limit are stagesvc's.)",
        {
            "groups": ["P1", "P281", "P283", "P2062", "P2362"],
            "n0": 10,
            "within": 0.1,
            "paired": True,
            "unit": "ohm·cm",
        },
        ("probes.csv",),
        sample_column="sample",
    ),
}


def replay(lab: Service, demo: Demo, name: str) -> tuple[list[Status], AnyDecision]:
    """Store the study as `name`. Returns its status when created and after each stage."""
    tables = [(files("stagesvc.data") / each).read_bytes().splitlines() for each in demo.data]
    header, rows = tables[0][0], (row for table in tables for row in table[1:])
    steps: list[Status] = [lab.create(name, objective=demo.objective, **demo.design)]
    while wanted := sum(group.to_measure for group in steps[-1].groups):
        stage = b"\n".join([header, *islice(rows, wanted)])
        filename = f"stage-{len(steps)}.csv"
        steps.append(
            lab.import_file(name, stage, filename=filename, sample_column=demo.sample_column)
        )
    return steps, lab.finalize(name)
