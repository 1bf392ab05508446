"""Commands that take files in and give them out."""

from typing import Annotated, Any

from stagesvc.cli.flags import Json, Lab, Name, argument, option
from stagesvc.cli.setting_flags import flags_of
from stagesvc.cli.terminal import complain, emit, progress_bar, say
from stagesvc.cli.views.imports import show_import
from stagesvc.cli.views.status import show_status
from stagesvc.common.names import counted, quoted
from stagesvc.errors import ConflictError, InputError
from stagesvc.experiments.results import Status
from stagesvc.files.disk import STANDARD_STREAM
from stagesvc.files.options import ReadKeywords


def import_command(
    name: Name,
    file: Annotated[
        str, argument("FILE", "CSV, TSV, xlsx, xls, ods or JSON; - for standard input.")
    ],
    reading: Annotated[dict[str, Any], flags_of(ReadKeywords)],
    lab: Lab,
    sync: Annotated[
        bool, option("The file grew since its last import: add only its new values.", "--sync")
    ] = False,
    append: Annotated[
        bool, option("Add every value, even if it repeats a stored one.", "--append")
    ] = False,
    dry_run: Annotated[
        bool, option("Show how the file is read, and store nothing.", "--dry-run")
    ] = False,
    json: Json = False,
) -> None:
    """Add the observations in a file: all of them, or none.

    The file has a group column and a value column, or a column a group.

    Example: `stagesvc import trial monday.xlsx`
    """
    with progress_bar("Importing") as progress:
        receipt = lab.import_file(
            name, file, sync=sync, append=append, dry_run=dry_run, progress=progress, **reading
        )
    emit(receipt, json, show_import)
    if receipt.refusal:
        raise ConflictError(receipt.refusal)


def sheet_command(
    name: Name,
    lab: Lab,
    output: Annotated[
        str | None,
        option("A .csv or .xlsx file. Default: standard output.", "--output", "-o", metavar="FILE"),
    ] = None,
    seed: Annotated[int | None, option("The seed of the random order.", metavar="N")] = None,
    json: Json = False,
) -> None:
    """Write the measurements still needed, in random order, as a sheet to fill in and import.

    Example: `stagesvc sheet trial -o run.xlsx`
    """
    sheet = lab.sheet(name, _destination(output, json), seed=seed)
    emit(sheet, json, lambda _: None)
    complain(
        f"{counted(len(sheet.runs), 'measurement')} in random order (seed {sheet.seed}). Fill in "
        "the value column and import the file. If you fill in more later, import it again."
    )


def export_command(
    name: Name,
    lab: Lab,
    output: Annotated[
        str | None,
        option(
            ".json holds everything and can be restored; .csv and .xlsx hold the valid "
            "observations. Default: JSON on standard output.",
            "--output",
            "-o",
            metavar="FILE",
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Write an experiment to a file.

    Example: `stagesvc export trial -o trial.json`
    """
    output = output or STANDARD_STREAM
    count = len(lab.export(name, output).observations)
    if output != STANDARD_STREAM:
        written = {"name": name, "output": output, "observations": count}
        emit(written, json, lambda _: say(f"Wrote {quoted(name)} to {output}."))


def restore_command(
    file: Annotated[str, argument("FILE.json", "A file that `export` wrote.")],
    lab: Lab,
    name: Annotated[str | None, option("Store it under this name.", metavar="NAME")] = None,
    json: Json = False,
) -> None:
    """Store an exported experiment, with its plan, observations, history and decision.

    Example: `stagesvc restore trial.json --db other.db`
    """
    emit(lab.restore(file, name=name), json, _show_restored)


def _destination(output: str | None, as_json: bool) -> str | None:
    if as_json and output == STANDARD_STREAM:
        raise InputError("--json takes standard output. Give -o a file.", field="output")
    return output or (None if as_json else STANDARD_STREAM)


def _show_restored(status: Status) -> None:
    say("Restored.")
    show_status(status)
