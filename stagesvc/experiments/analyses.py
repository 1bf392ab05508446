"""`analyze`: the companion tests, and the single-stage F̃ verdict on finished data."""

import math

import numpy as np
from numpy.typing import NDArray

from stagesvc import checks
from stagesvc.companions.options import AnalyzeKeywords
from stagesvc.companions.results import TestResult
from stagesvc.companions.samples import check_samples, missing_warnings
from stagesvc.companions.settings import fresh_seed
from stagesvc.errors import InputError
from stagesvc.experiments.conclusions import conclude
from stagesvc.experiments.inputs import factors_of
from stagesvc.experiments.keywords import Request, Samples, SingleStageKeywords, only
from stagesvc.experiments.results import Conclusion
from stagesvc.names import listing, quoted
from stagesvc.progress import Progress
from stagesvc.stats.design import DesignKeywords, check_design
from stagesvc.stats.results import Plan

SINGLE_STAGE = "single-stage"
_SHARED_SETTINGS = ("test", "alpha", "seed")
_SORTED_BY_CHANCE = 0.005


def analyze(
    data: Samples, request: Request, plan: Plan | None, progress: Progress
) -> TestResult | Conclusion:
    """`plan` is that of the experiment that the data come from, if any."""
    if request.get("test") == SINGLE_STAGE:
        _refuse(request, only(AnalyzeKeywords, request), "has no use with")
        return _single_stage(data, request if plan is None else _with_plan(request, plan))
    from stagesvc.companions.analyze import analyze as run_test

    _refuse(request, only(SingleStageKeywords, request), "only goes with")
    return run_test(data, only(AnalyzeKeywords, request), progress)


def _refuse(request: Request, misplaced: Request, relation: str) -> None:
    for key in misplaced:
        if key not in _SHARED_SETTINGS and request[key] is not False:
            raise InputError(f"{checks.flag(key)} {relation} --test {SINGLE_STAGE}.", field=key)


def _with_plan(request: Request, plan: Plan) -> Request:
    """An experiment's own layout and margins serve unless others are given."""
    own: dict[str, object] = {"factors": factors_of(plan.layout), "n0": plan.n0}
    own |= {"alpha": plan.alpha, "power": plan.power}
    if not request.keys() & {"delta", "delta_star", "margins", "effects"}:
        own["margins"] = {each.name: (each.delta, each.delta_star) for each in plan.effects}
        own["effects"] = [each.name for each in plan.effects]
    return {**own, **request}


def _single_stage(data: Samples, request: Request) -> Conclusion:
    from stagesvc.stats.decision import decide_single_stage

    given = check_samples(data)
    keywords = only(DesignKeywords, request)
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
    samples = [by_cell.get(cell, np.empty(0)) for cell in range(layout.size)]

    warnings = list(missing_warnings(data, given))
    if request.get("shuffle"):
        rng = np.random.default_rng(seed)
        samples = [rng.permutation(np.sort(values)) for values in samples]
        warnings.append(
            f"Each group's first stage was picked at random with --seed {seed}. Another seed gives "
            "other figures, so report the first result, not the best of several."
        )
    else:
        warnings += _sorted_warning(layout.cells, samples)

    control = request.get("control")
    decision = decide_single_stage(
        design,
        [values.tolist() for values in samples],
        control=None if control is None else layout.cells[layout.cell_index(control, "control")],
        n0=request.get("n0"),
    )
    shuffled = {"seed": seed} if request.get("shuffle") else {}
    return conclude(decision, warnings=(*warnings, *decision.warnings), **shuffled)


def _sorted_warning(names: tuple[str, ...], samples: list[NDArray[np.float64]]) -> list[str]:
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
        "measurement, or add --shuffle."
    ]


def _chance_of_order(values: NDArray[np.float64]) -> float:
    """That values in random order come out rising or falling."""
    ties = np.unique(values, return_counts=True)[1]
    log_orders = math.lgamma(len(values) + 1) - sum(math.lgamma(n + 1) for n in ties[ties > 1])
    return 2 * math.exp(-log_orders)
