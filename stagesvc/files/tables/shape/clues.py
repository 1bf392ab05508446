"""What is known of a table before its columns have roles, and the roles that they can have."""

from collections.abc import Sequence
from dataclasses import dataclass

from stagesvc.errors import FileError
from stagesvc.files.findings import Findings
from stagesvc.files.options import ReadKeywords
from stagesvc.files.tables.labels import Key, Labels
from stagesvc.files.tables.shape.profiles import Profile, called
from stagesvc.files.tables.vocabulary import STAGE

LONG_OR_WIDE = (
    "For a row an observation, give `group_column` and `value_column`; for a column a group, "
    "`form='wide'` or `columns`; for a row a group, `transpose`."
)


@dataclass(frozen=True)
class LongRoles:
    labels: list[Profile]
    value: Profile
    stage: Profile | None
    factor_names: list[str]
    written_here: bool
    """Whether it is laid out as run sheets and exports are, which hold no summaries."""


@dataclass(frozen=True)
class WideRoles:
    groups: dict[Key, Profile]
    stage: Profile | None


class Clues:
    def __init__(
        self, columns: Sequence[Profile], keywords: ReadKeywords, labels: Labels, findings: Findings
    ) -> None:
        self.columns, self.keywords, self.labels = columns, keywords, labels
        self.note = findings.note
        self.is_unnamed = not any(column.name for column in columns)
        self.useful = [column for column in columns if not column.is_serial and column.key != STAGE]
        self.headed = [c for c in columns if labels.known and labels.of_header(c.header)]
        """Those that bear the name of an experiment's group."""

    def holds_groups(self, column: Profile, axis: int | None = None) -> bool:
        """Whether it holds the experiment's groups, or a factor's levels; if numbers, only so."""
        hits = sum(
            self.labels.is_group(cell) if axis is None else bool(self.labels.level(axis, cell))
            for cell in column.cells
        )
        return hits > 0 and hits >= len(column.cells) * (0.9 if column.numbers else 0.5)

    def stage(self, taken: Sequence[Profile]) -> Profile | None:
        found = [column for column in called(self.columns, {STAGE}) if column not in taken]
        if self.keywords.get("ignore_stage") or not found:
            return None
        if len(found) > 1:
            raise FileError(
                "Several columns are called 'stage'. Keep one, or give `ignore_stage`.",
                field="ignore_stage",
            )
        return found[0]
