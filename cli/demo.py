"""The solvent study, through the real service."""

import tempfile
from importlib.resources import files
from pathlib import Path

from stagesvc.cli.flags import Json
from stagesvc.cli.terminal import emit, say
from stagesvc.cli.views import show_decision
from stagesvc.cli.views.status import show_created, show_status
from stagesvc.connection import connect

_NAME = "solvents"


def demo_command(json: Json = False) -> None:
    """Run a published study from plan to verdict, in a throwaway database.

    Example: `stagesvc demo`
    """
    data = files("stagesvc.data")
    with tempfile.TemporaryDirectory() as folder, connect(Path(folder) / "demo.db") as lab:
        created = lab.create(
            _NAME,
            groups=[f"Solvent {number}" for number in range(1, 5)],
            n0=15,
            delta=0.5,
            delta_star=1,
            power=0.85,
            unit="% destroyed",
        )
        first, second = (
            lab.import_file(_NAME, (data / f"solvents-stage-{stage}.csv").read_bytes())
            for stage in ("one", "two")
        )
        conclusion = lab.finalize(_NAME)

    if not json:
        say(
            "Do four solvents differ in the percentage of a fungus that they destroy? A spread of "
            "0.5 points among their means would not matter; one of 1 point must be detected. "
            "(Data of Bishop & Dudewicz, 1978.)"
        )
        _step("1. Plan the study (stagesvc create)")
        show_created(created)
        _step("2. Record stage one (stagesvc import, or stagesvc log)")
        show_status(first)
        _step("3. Record stage two")
        show_status(second)
        _step("4. Decide (stagesvc finalize)")
    emit(conclusion, json, show_decision)


def _step(title: str) -> None:
    say()
    say(title)
    say("-" * len(title))
