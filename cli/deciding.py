"""Commands around the decision."""

from typing import Annotated

from stagesvc.cli.flags import Json, Lab, Name, option
from stagesvc.cli.terminal import emit, say
from stagesvc.cli.views import show_decision, views_of
from stagesvc.errors import ConflictError
from stagesvc.experiments.results import Verification
from stagesvc.files.disk import STANDARD_STREAM
from stagesvc.names import quoted


def finalize_command(
    name: Name,
    lab: Lab,
    cut_short: Annotated[
        bool,
        option("End an unfinished experiment with what there is, and less power.", "--cut-short"),
    ] = False,
    reason: Annotated[
        str | None,
        option("Why it ends early. Never because of how the values look.", metavar="TEXT"),
    ] = None,
    dry_run: Annotated[
        bool, option("Show the power that a decision now would have; decide nothing.", "--dry-run")
    ] = False,
    json: Json = False,
) -> None:
    """Give the verdict, once and for good. Asking again shows the same decision.

    Example: `stagesvc finalize trial`
    """
    if dry_run:
        outlook = lab.outlook(name)
        emit(outlook, json, views_of(outlook.question).show_outlook)
    else:
        emit(lab.finalize(name, cut_short=cut_short, reason=reason), json, show_decision)


def report_command(
    name: Name,
    lab: Lab,
    output: Annotated[str, option("The file to write.", "--output", "-o", metavar="FILE.html")],
    json: Json = False,
) -> None:
    """Write a self-contained HTML report; before the decision, the protocol and progress.

    Example: `stagesvc report trial -o trial.html`
    """
    lab.report(name, output)
    if output != STANDARD_STREAM:
        emit({"name": name, "output": output}, json, lambda _: say(f"Wrote {output}."))


def verify_command(name: Name, lab: Lab, json: Json = False) -> None:
    """Recompute the stored decision from the stored observations and their history.

    Example: `stagesvc verify trial`
    """
    verification = lab.verify(name)
    emit(verification, json, _show_verification)
    if not verification.verified:
        raise ConflictError(
            "The stored decision does not follow from the stored observations. Compare the "
            "database with a backup or an export."
        )


def _show_verification(verification: Verification) -> None:
    versions = (
        f"decided by stagesvc {verification.decided_with}, "
        f"recomputed by {verification.verified_with}"
    )
    if verification.verified:
        say(
            f"Verified: the decision of {quoted(verification.name)} follows from its stored "
            f"observations ({versions})."
        )
    else:
        say(f"{quoted(verification.name)} does not verify ({versions}):")
    for difference in verification.differences:
        say(f"  {difference}", indent="  ")
