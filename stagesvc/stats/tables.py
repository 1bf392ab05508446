"""Tables of critical values: checking a user's, reading the bundled one, finding a design's row."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from importlib import resources

from stagesvc import checks, limits
from stagesvc.errors import InputError, LimitError
from stagesvc.names import listing
from stagesvc.stats.design import Design, Margin, TableRow

MAX_TABLE_ROWS = 100_000
_EFFECT_SIZES = (0.001, 1e6)
_AS_TYPED = 1e-3  # 0.1111 stands for 1/9, and 0.333 for 1/3
_REMEDY = "Use --method exact, which serves every design."


def choose_row(design: Design, margin: Margin) -> TableRow:
    """The row for the design's z, or else the smallest effect size that reaches its power."""
    if design.layout.is_factorial:
        raise InputError(
            f"Tables hold critical values for one-way studies only. {_REMEDY}", field="method"
        )
    rows = bundled_table() if design.table is None else _check_table(design.table)
    for label, wanted, column in _columns(design, margin):
        rows = _narrow(rows, label, wanted, column)
    if design.z is not None:
        effect_size = margin.delta_star / math.sqrt(design.z)
        return _narrow(rows, "δ*/√z", effect_size, lambda row: row.effect_size)[0]
    if strong := [row for row in rows if row.power >= design.power]:
        return min(strong, key=lambda row: row.effect_size)
    raise InputError(
        f"For this design the table reaches a power of {max(row.power for row in rows):g} at most, "
        f"short of --power {design.power:g}. {_REMEDY}",
        field="method",
    )


@cache
def bundled_table() -> Sequence[TableRow]:
    """The default output of `tabulation.make_table`: the grid of Chen, Chen & Ding's Table 3."""
    text = resources.files("stagesvc.data").joinpath("critical-values.csv").read_text("utf-8")
    cells = (line.split(",") for line in text.splitlines()[1:])
    return tuple(TableRow(int(groups), int(n0), *map(float, rest)) for groups, n0, *rest in cells)


def check_margin_ratio(value: object) -> float:
    ratio = checks.number(value, "margin_ratio")
    if not 0 <= ratio < 1:
        raise InputError(
            f"--margin-ratio is δ/δ*, so it must be from 0 to below 1, not {ratio:g}.",
            field="margin_ratio",
        )
    return ratio


def check_effect_size(value: object) -> float:
    size = checks.number(value, "effect_size")
    low, high = _EFFECT_SIZES
    if not low <= size <= high:
        raise LimitError(
            f"--effect-size is δ*/√z, and must be from {low:g} to {high:,.0f}, not {size:g}.",
            field="effect_size",
        )
    return size


def _columns(
    design: Design, margin: Margin
) -> list[tuple[str, float, Callable[[TableRow], float]]]:
    return [
        ("--groups", design.layout.size, lambda row: row.groups),
        ("--n0", design.n0, lambda row: row.n0),
        ("--alpha", design.alpha, lambda row: row.alpha),
        ("δ/δ*", margin.delta / margin.delta_star, lambda row: row.margin_ratio),
    ]


def _narrow(
    rows: Sequence[TableRow], label: str, wanted: float, column: Callable[[TableRow], float]
) -> list[TableRow]:
    offered = sorted({column(row) for row in rows})
    nearest = min(offered, key=lambda value: abs(value - wanted))
    if not math.isclose(
        nearest, wanted, rel_tol=0 if isinstance(wanted, int) else 1.01 * _AS_TYPED
    ):
        raise InputError(
            f"The table has no row with {label} {wanted:g} for this design; it has "
            f"{listing([f'{value:g}' for value in offered], most=20)}. {_REMEDY}",
            field="method",
        )
    return [row for row in rows if column(row) == nearest]


def _check_table(rows: Sequence[object]) -> list[TableRow]:
    if not 1 <= len(rows) <= MAX_TABLE_ROWS:
        raise LimitError(
            f"A table must have from 1 to {MAX_TABLE_ROWS:,} rows, not {len(rows):,}.",
            field="table",
        )
    seen: dict[tuple[float, ...], TableRow] = {}
    for position, given in enumerate(rows, start=1):
        try:
            row = _check_row(given)
            cell = (row.groups, row.n0, row.margin_ratio, row.effect_size, row.alpha)
            if seen.setdefault(cell, row) != row:
                raise InputError("An earlier row has other figures for the same design. Drop one.")
        except InputError as error:
            # The checks name flags, but here the culprit is a column.
            column = error.field or "table"
            cause = error.message.replace(checks.flag(column), column)
            raise InputError(f"Row {position:,} of the table: {cause}", field="table") from error
    return list(seen.values())


def _check_row(row: object) -> TableRow:
    if not isinstance(row, TableRow):
        raise InputError(
            f"A row must be a TableRow, with {listing(list(TableRow.__match_args__))}."
        )
    power = checks.number(row.power, "power")
    if not 0 <= power <= 1:
        raise InputError(f"power must be from 0 to 1, not {power:g}. For 90%, give 0.9.")
    return TableRow(
        groups=checks.whole(row.groups, "groups", 2, limits.MAX_GROUPS),
        n0=checks.whole(row.n0, "n0", limits.MIN_N0, limits.MAX_N0),
        margin_ratio=check_margin_ratio(row.margin_ratio),
        effect_size=check_effect_size(row.effect_size),
        alpha=checks.alpha(row.alpha),
        critical_value=checks.positive(row.critical_value, "critical_value"),
        power=power,
    )
