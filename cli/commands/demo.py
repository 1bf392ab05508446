"""A published study, through the real service."""

import tempfile
from pathlib import Path
from typing import Annotated

from stagesvc.cli.flags import Json, argument
from stagesvc.cli.terminal import emit, say
from stagesvc.cli.views import show_decision
from stagesvc.cli.views.status import show_created, show_status
from stagesvc.common import checks
from stagesvc.connection import connect
from stagesvc.experiments.demos import DEMOS, replay


def demo_command(
    study: Annotated[
        str,
        argument(
            "[STUDY]", "solvents (the spread of the means), or probes (pairs within a limit)."
        ),
    ] = "solvents",
    json: Json = False,
) -> None:
    """Run a published study from plan to verdict, in a throwaway database.

    Example: `stagesvc demo probes`
    """
    demo = DEMOS[checks.choice(study, "STUDY", DEMOS)]
    with tempfile.TemporaryDirectory() as folder, connect(Path(folder) / "demo.db") as lab:
        (created, first, second), conclusion = replay(lab, demo, study)

    if not json:
        say(demo.objective)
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
