"""An import as text: what it added, or would add, and how the file was read."""

from stagesvc.cli.terminal import say, show_table, show_warnings
from stagesvc.cli.views.status import added, show_status
from stagesvc.common.names import counted, listing, quoted
from stagesvc.common.number_formatting import exact, size
from stagesvc.experiments.results import (
    ImportReceipt,
)
from stagesvc.files.dataset import Reading
from stagesvc.files.options import MARK_NAMES


def show_import(receipt: ImportReceipt) -> None:
    if receipt.dry_run:
        _show_preview(receipt)
        return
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
    ignored = [each for each in reading.columns_ignored if each not in reading.detail_columns]
    roles = {
        "from the columns {}": reading.columns_used,
        "keeping {} as details": reading.detail_columns,
        "ignoring {}": ignored,
    }
    parts = (role.format(listing(list(map(quoted, each)))) for role, each in roles.items() if each)
    return (
        f"Read as {reading.format} in {reading.form} form{f' ({found})' if found else ''}, "
        f"{', '.join(parts)}."
    )
