"""What a run sheet's ids say when it comes back: the order of its rows, and whose sheet it is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from stagesvc.common.names import quoted
from stagesvc.experiments.record.ledger import Ledger
from stagesvc.experiments.record.sample_ids import SheetRun, sheet_run, study_code
from stagesvc.files.dataset import Column


def turns(columns: Sequence[Column]) -> list[NDArray[np.int64]]:
    """Numbers that give the order in which to store the values: as a rule, their rows.

    A sheet's rows go back into the order of its runs. Had it been sorted by value, the lowest
    values would be the ones that count.
    """
    # Rows that go backwards within a group, should a format allow it, must not reorder it.
    found = [np.maximum.accumulate(np.asarray(column.rows, np.int64)) for column in columns]
    sheets = defaultdict(list)
    for cell, position, run in _runs(columns):
        sheets[run.sheet].append((run.run, int(found[cell][position]), cell, position))
    for places in sheets.values():
        rows = sorted(row for _, row, _, _ in places)
        for row, (_, _, cell, position) in zip(rows, sorted(places), strict=True):
            found[cell][position] = row
    return found


def if_another_studys(ledger: Ledger, columns: Sequence[Column]) -> tuple[str, ...]:
    if not (studies := {run.study for _, _, run in _runs(columns)}):
        return ()
    names = [ledger.row.name, *(str(each.text) for each in ledger.entries(kinds=("renamed",)))]
    if studies <= {study_code(name, ledger.protocol.created_at) for name in names}:
        return ()
    return (
        f"The file has the ids of a run sheet that was not written for {quoted(ledger.row.name)}. "
        "Check that this is the study you meant; `stagesvc void` takes values out again.",
    )


def _runs(columns: Sequence[Column]) -> Iterator[tuple[int, int, SheetRun]]:
    for cell, column in enumerate(columns):
        for position, sample in enumerate(column.samples or ()):
            if sample and sample[0] == "R" and (run := sheet_run(sample)):
                yield cell, position, run
