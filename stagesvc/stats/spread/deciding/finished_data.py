"""The single-stage F̃ verdict on data that had no plan."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from stagesvc.common.checks import fresh_seed
from stagesvc.common.names import listing, quoted
from stagesvc.common.progress import Progress
from stagesvc.common.settings import only
from stagesvc.errors import InputError
from stagesvc.numerics.arrays import Floats
from stagesvc.stats.question import Request
from stagesvc.stats.spread.deciding.decision import decide_single_stage
from stagesvc.stats.spread.design import DesignKeywords, check_design
from stagesvc.stats.spread.results import Conclusion
from stagesvc.stats.spread.wording import conclude

_SORTED_BY_CHANCE = 0.005


def analyze(
    given: Mapping[str, Sequence[float]], request: Request, progress: Progress
) -> Conclusion:
    keywords = dict(only(DesignKeywords, request))
    if "factors" not in keywords:
        keywords["groups"] = list(given)
    seed = request.get("seed")
    if request.get("shuffle") and seed is None:
        keywords["seed"] = seed = fresh_seed()
    design = check_design(keywords)
    layout = design.layout
    by_cell = {layout.cell_index(name, "data"): values for name, values in given.items()}
    if len(by_cell) < len(given):
        raise InputError("Two groups of the data name the same cell. Merge them.", field="data")
    samples = [np.asarray(by_cell.get(cell, ()), float) for cell in range(layout.size)]

    warnings = []
    if request.get("shuffle"):
        rng = np.random.default_rng(seed)
        samples = [rng.permutation(np.sort(values)) for values in samples]
        warnings.append(
            f"Each group's first stage was picked at random with `seed={seed}`. Another seed gives "
            "other figures, so report the first result, not the best of several."
        )
    else:
        warnings += _sorted_warning(layout.cells, samples)

    control = request.get("control")
    decision = decide_single_stage(
        design,
        [values.tolist() for values in samples],
        control=None if control is None else layout.cells[layout.cell_index(control, "control")],
        progress=progress,
    )
    shuffled = {"seed": seed} if request.get("shuffle") else {}
    return conclude(decision, layout, warnings=(*warnings, *decision.warnings), **shuffled)


def _sorted_warning(names: tuple[str, ...], samples: list[Floats]) -> list[str]:
    """Sorting puts the smallest values in stage one, which voids the error rates."""
    chances = {
        name: _chance_of_order(values)
        for name, values in zip(names, samples, strict=True)
        if len(set(np.sign(np.diff(values)).tolist()) - {0}) == 1
    }
    together = math.prod(chances.values()) if len(chances) == len(names) else 1.0
    suspects = [
        quoted(name)
        for name, chance in chances.items()
        if min(chance * len(names), together) < _SORTED_BY_CHANCE
    ]
    if not suspects:
        return []
    return [
        f"The rows look sorted by value in {listing(suspects)}. This test takes each group's first "
        "rows as a random first stage, so its result cannot be trusted. Restore the order of "
        "measurement, or add `shuffle`."
    ]


def _chance_of_order(values: Floats) -> float:
    """That values in random order come out rising or falling."""
    ties = np.unique(values, return_counts=True)[1]
    log_orders = math.lgamma(len(values) + 1) - sum(math.lgamma(n + 1) for n in ties[ties > 1])
    return 2 * math.exp(-log_orders)
