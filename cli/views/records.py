"""What a database holds, as text: experiments, observations, history and tokens."""

from collections.abc import Sequence

from stagesvc.cli.terminal import say, show_table
from stagesvc.common.names import counted, quoted
from stagesvc.common.number_formatting import exact, size
from stagesvc.experiments.results import (
    Backup,
    Deletion,
    ExperimentPage,
    HistoryPage,
    Observation,
    ObservationPage,
    Token,
    Verification,
)


def show_experiments(page: ExperimentPage) -> None:
    show_table(
        ["Experiment", "State", "Verdict", "Created", "Groups", "Observations", "To measure"],
        (
            [
                each.name,
                each.state.replace("_", " "),
                each.verdict or "",
                each.created_at[:10],
                *map(size, (each.groups, each.count, each.to_measure)),
            ]
            for each in page.experiments
        ),
        text_columns=4,
    )


def show_observations(page: ObservationPage) -> None:
    if not page.observations:
        say("There are no observations yet. Add some with `stagesvc log` or `stagesvc import`.")
        return
    show_table(
        ["Id", "Group", "Sample", "Stage", "Value", "Note"],
        map(_observation_row, page.observations),
        text_columns=6,
    )


def _observation_row(each: Observation) -> list[str]:
    notes = ["surplus"] * each.surplus + ["looks mistyped"] * each.suspect
    if each.value != each.recorded_value:
        change = "void" if each.value is None else "corrected"
        notes.append(f"{change}, first recorded as {exact(each.recorded_value)}")
    value = "-" if each.value is None else exact(each.value)
    notes += [f"{name}: {text}" for name, text in each.details.items()]
    stage = str(each.stage or "-")
    return [str(each.id), each.group, each.sample or "", stage, value, "; ".join(notes)]


def show_history(page: HistoryPage) -> None:
    for entry in page.entries:
        reason = f" Reason: {entry.reason}" if entry.reason else ""
        say(f"{entry.at}  {entry.by}  {entry.summary}{reason}", indent="    ")
        for each in entry.observations:
            say(
                f"    id {each.id}  {each.group}  {exact(each.value)}  {each.sample or ''}".rstrip()
            )


def show_verification(verification: Verification) -> None:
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


def show_deleted(deletion: Deletion) -> None:
    say(f"Deleted {quoted(deletion.name)}, with {counted(deletion.observations, 'observation')}.")


def show_deletions(found: tuple[Deletion, ...]) -> None:
    if not found:
        say("No experiment has been deleted.")
        return
    show_table(
        ["Experiment", "Deleted", "By", "Verdict", "Observations"],
        (
            [each.name, each.at, each.by, each.verdict or "", size(each.observations)]
            for each in found
        ),
        text_columns=4,
    )


def show_backup(backup: Backup) -> None:
    held = counted(backup.experiments, "experiment")
    say(f"Copied {held} from {backup.database} to {backup.file} ({backup.bytes / 2**20:,.1f} MB).")


def show_tokens(tokens: Sequence[Token]) -> None:
    if not tokens:
        say("There are no tokens, so a server lets in everyone on its own machine and nobody else.")
        return
    show_table(
        ["Name", "Role", "Issued", "Expires", "Revoked"],
        (
            [each.name, each.role, each.created_at, each.expires_at or "-", each.revoked_at or "-"]
            for each in tokens
        ),
        text_columns=5,
    )
