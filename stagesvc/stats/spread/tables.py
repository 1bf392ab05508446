"""Tables of critical values: making one, checking a user's, and finding a design's row."""

import itertools
import math
import numbers
from collections.abc import Callable, Sequence
from functools import cache
from importlib import resources
from typing import TypeVar, get_args

from stagesvc.common import checks, limits
from stagesvc.common.names import listing
from stagesvc.common.progress import Progress, silent
from stagesvc.common.settings import mention
from stagesvc.errors import InputError, LimitError
from stagesvc.stats.design import TableRow, check_layout, check_n0
from stagesvc.stats.spread.criteria import Criteria
from stagesvc.stats.spread.design import Configuration, Design, Margin, TableKeywords
from stagesvc.stats.spread.law.effect_laws import EffectLaws

MAX_TABLE_ROWS = 100_000
MAX_COMPUTED_CELLS = 6_000
PAPER_GRID: dict[str, tuple[float, ...]] = {
    "groups": (2, 3, 4, 5, 6, 8),
    "n0": (5, 10, 15),
    "margin_ratio": (0.0, 0.2, 0.4, 0.5, 0.6),
    "effect_size": tuple(halves / 2 for halves in range(2, 21)),
    "alpha": (0.01, 0.05, 0.1),
}
"""That of Table 3 in Chen, Chen & Ding (2000)."""

_Value = TypeVar("_Value", int, float)
_SLOW_BELOW_N0, _SLOWNESS = 5, 10  # very heavy tails take longer to integrate
_EFFECT_SIZES = (0.001, 1e6)
_AS_TYPED = 1e-3  # 0.1111 stands for 1/9, and 0.333 for 1/3
_REMEDY = "Use `method='exact'`, which serves every design."


def make_table(keywords: TableKeywords, progress: Progress = silent) -> tuple[TableRow, ...]:
    """Exact critical values, to seven digits, and powers, to six decimals, over a grid."""
    named = keywords.get("configuration")
    configuration: Configuration = checks.choice(
        "worst" if named is None else named, "configuration", get_args(Configuration)
    )
    axes: tuple[list[int], list[int], list[float], list[float], list[float]] = (
        _axis(keywords, "groups", _check_groups),
        _axis(keywords, "n0", check_n0),
        _axis(keywords, "margin_ratio", _check_margin_ratio),
        _axis(keywords, "effect_size", _check_effect_size),
        _axis(keywords, "alpha", checks.alpha),
    )
    total = math.prod(len(axis) for axis in axes)
    _check_work(total, axes[1])
    rows: list[TableRow] = []
    for cell in itertools.product(*axes):
        progress(len(rows), total)
        critical_value, power = table_cell(*cell, configuration)
        rows.append(TableRow(*cell, float(f"{critical_value:.7g}"), round(power, 6)))
    progress(total, total)
    return tuple(rows)


def table_cell(
    groups: int,
    n0: int,
    margin_ratio: float,
    effect_size: float,
    alpha: float,
    configuration: Configuration,
) -> tuple[float, float]:
    """The exact one-way critical value and power for δ/δ* and δ*/√z, which the caller checks."""
    laws = EffectLaws(check_layout(groups, None), n0, configuration, None)
    (name,) = laws.layout.effects
    margin = Margin(name=name, delta=margin_ratio * effect_size, delta_star=effect_size)
    outcome = Criteria(laws, "exact", alpha).claim(margin, 1.0)
    return outcome.radius**2, outcome.power.above


def choose_row(design: Design, margin: Margin) -> TableRow:
    """The row for the design's z, or else the smallest effect size that reaches its power."""
    if design.layout.is_factorial:
        raise InputError(
            f"Tables hold critical values for one-way studies only. {_REMEDY}", field="method"
        )
    rows = bundled_table() if design.table is None else _check_table(design.table)
    rows = _narrow(rows, "`groups`", design.layout.size, "groups")
    rows = _narrow(rows, "`n0`", design.n0, "n0")
    rows = _narrow(rows, "`alpha`", design.alpha, "alpha")
    rows = _narrow(rows, "δ/δ*", margin.delta / margin.delta_star, "margin_ratio")
    if design.z is not None:
        effect_size = margin.delta_star / math.sqrt(design.z)
        return _narrow(rows, "δ*/√z", effect_size, "effect_size")[0]
    if strong := [row for row in rows if row.power >= design.power]:
        return min(strong, key=lambda row: row.effect_size)
    raise InputError(
        f"For this design the table reaches a power of {max(row.power for row in rows):g} at most, "
        f"short of `power={design.power:g}`. {_REMEDY}",
        field="method",
    )


@cache
def bundled_table() -> Sequence[TableRow]:
    """What `make_table` gives by default."""
    text = resources.files("stagesvc.data").joinpath("critical-values.csv").read_text("utf-8")
    cells = (line.split(",") for line in text.splitlines()[1:])
    return tuple(TableRow(int(groups), int(n0), *map(float, rest)) for groups, n0, *rest in cells)


def _axis(keywords: TableKeywords, key: str, check: Callable[[object], _Value]) -> list[_Value]:
    given = keywords.get(key)
    if isinstance(given, numbers.Number):
        given = [given]
    members = checks.items(PAPER_GRID[key] if given is None else given, key)
    if not members:
        raise InputError(f"{mention(key)} is empty. Give at least one value.", field=key)
    return sorted({check(member) for member in members})


def _check_work(cells: int, n0s: list[int]) -> None:
    slow = cells // len(n0s) * sum(n0 < _SLOW_BELOW_N0 for n0 in n0s)
    if cells + slow * (_SLOWNESS - 1) > MAX_COMPUTED_CELLS:
        raise LimitError(
            f"This grid has {cells:,} cells; the limit is {MAX_COMPUTED_CELLS:,}, where a cell "
            f"with `n0` below {_SLOW_BELOW_N0} counts as {_SLOWNESS}. Give fewer values, also for "
            "`margin_ratio`, `effect_size` or `alpha`, or make the table in parts."
        )


def _check_groups(value: object) -> int:
    return checks.whole(value, "groups", 2, limits.MAX_GROUPS)


def _check_margin_ratio(value: object) -> float:
    ratio = checks.number(value, "margin_ratio")
    if not 0 <= ratio < 1:
        raise InputError(
            f"`margin_ratio` is δ/δ*, so it must be from 0 to below 1, not {ratio:g}.",
            field="margin_ratio",
        )
    return ratio


def _check_effect_size(value: object) -> float:
    size = checks.number(value, "effect_size")
    low, high = _EFFECT_SIZES
    if not low <= size <= high:
        raise LimitError(
            f"`effect_size` is δ*/√z, and must be from {low:g} to {high:,.0f}, not {size:g}.",
            field="effect_size",
        )
    return size


def _narrow(rows: Sequence[TableRow], label: str, wanted: float, column: str) -> list[TableRow]:
    offered = sorted({getattr(row, column) for row in rows})
    nearest = min(offered, key=lambda value: abs(value - wanted))
    if not math.isclose(
        nearest, wanted, rel_tol=0 if isinstance(wanted, int) else 1.01 * _AS_TYPED
    ):
        raise InputError(
            f"The table has no row with {label} {wanted:g} for this design; it has "
            f"{listing([f'{value:g}' for value in offered], most=20)}. {_REMEDY}",
            field="method",
        )
    return [row for row in rows if getattr(row, column) == nearest]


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
            cause = error.message.replace(mention(column), column)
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
        groups=_check_groups(row.groups),
        n0=check_n0(row.n0),
        margin_ratio=_check_margin_ratio(row.margin_ratio),
        effect_size=_check_effect_size(row.effect_size),
        alpha=checks.alpha(row.alpha),
        critical_value=checks.positive(row.critical_value, "critical_value"),
        power=power,
    )
