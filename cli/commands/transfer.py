"""Commands that take files in and give them out."""

from typing import Annotated, Any

from stagesvc.cli.flags import Json, Lab, Name, argument, option
from stagesvc.cli.setting_flags import flags_of
from stagesvc.cli.terminal import complain, emit, progress_bar, say, show_table, show_warnings
from stagesvc.cli.views.status import added, show_status
from stagesvc.errors import ConflictError, InputError
from stagesvc.experiments.results import ImportReceipt, Status
from stagesvc.files.dataset import Reading
from stagesvc.files.disk import STANDARD_STREAM
from stagesvc.files.options import MARK_NAMES, ReadKeywords
from stagesvc.names import counted, listing, quoted
from stagesvc.number_formatting import exact, size


def import_command(
    name: Name,
    file: Annotated[
        str, argument("FILE", "CSV, TSV, xlsx, JSON or JSON Lines; - for standard input.")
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
    emit(receipt, json, _show_preview if dry_run else _show_import)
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


def _show_import(receipt: ImportReceipt) -> None:
    known = f"; {receipt.already_stored:,} were stored already" if receipt.already_stored else ""
    say(f"Added {added(receipt)}{known}. {_how_read(receipt.reading)}")
    show_status(receipt)


def _show_preview(receipt: ImportReceipt) -> None:
    say(f"Dry run: nothing is stored. {_how_read(receipt.reading)}")
    show_table(
        ["Group", "First values read", "Stored already", "Would add"],
        (
            [
                group.name,
                "  ".join(map(exact, group.first_values)),
                size(group.already_stored),
                size(group.added),
            ]
            for group in receipt.imported
        ),
        text_columns=2,
    )
    say()
    say(f"Read {counted(receipt.reading.values, 'value')}; would add {receipt.added:,}.")
    show_warnings(receipt.warnings)


def _how_read(reading: Reading) -> str:
    details = {
        "sheet": reading.sheet and quoted(reading.sheet),
        "encoding": reading.encoding,
        "delimiter": MARK_NAMES.get(reading.delimiter or "", reading.delimiter),
        "decimal": MARK_NAMES.get(reading.decimal or ""),
        "header in row": reading.header_row,
    }
    found = ", ".join(f"{label} {value}" for label, value in details.items() if value)
    used, ignored = (
        listing([quoted(column) for column in columns])
        for columns in (reading.columns_used, reading.columns_ignored)
    )
    return (
        f"Read as {reading.format} in {reading.form} form{f' ({found})' if found else ''}, from "
        f"the columns {used}{f', ignoring {ignored}' if ignored else ''}."
    )
