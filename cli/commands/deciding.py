"""Commands around the decision."""

from typing import Annotated, get_args

from stagesvc.cli.flags import Json, Lab, Name, option
from stagesvc.cli.terminal import complain, emit, progress_bar, say
from stagesvc.cli.views import show_decision, views_of
from stagesvc.cli.views.records import show_verification
from stagesvc.common import checks
from stagesvc.errors import ConflictError, InputError
from stagesvc.files.disk import STANDARD_STREAM
from stagesvc.stats.question import AnyDecision, Verdict

_UNEXPECTED_VERDICT = 3

Expect = Annotated[
    str | None,
    option(
        "End with status 3 unless the verdict is this: equivalent, different or inconclusive.",
        metavar="VERDICT",
    ),
]


def expected_verdict(expect: str | None) -> Verdict | None:
    return None if expect is None else checks.choice(expect, "expect", get_args(Verdict))


def conclude(decision: AnyDecision, json: bool, expect: str | None) -> None:
    emit(decision, json, show_decision)
    if expect not in (None, decision.verdict):
        complain(f"Error: The verdict is {decision.verdict}, and {expect} was expected.")
        raise SystemExit(_UNEXPECTED_VERDICT)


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
    expect: Expect = None,
    json: Json = False,
) -> None:
    """Give the verdict, once and for good. Asking again shows the same decision.

    Example: `stagesvc finalize trial`
    """
    if expected_verdict(expect) and dry_run:
        raise InputError("A dry run has no verdict. Drop `expect` or `dry_run`.", field="expect")
    if dry_run:
        outlook = lab.outlook(name)
        emit(outlook, json, views_of(outlook.question).show_outlook)
    else:
        with progress_bar("Deciding") as progress:
            decision = lab.finalize(name, cut_short=cut_short, reason=reason, progress=progress)
        conclude(decision, json, expect)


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
    emit(verification, json, show_verification)
    if not verification.verified:
        raise ConflictError(
            "The stored decision does not follow from the stored observations. Compare the "
            "database with a backup or an export."
        )
