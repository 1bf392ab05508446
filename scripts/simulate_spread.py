"""Prints the simulated figures of docs/method.md, from whole studies of the spread on raw values.

The procedure is written out again here from its formulas. Only the plan and the constants of the
law come from the package, and the tests check these verdicts against its own, study by study.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from stagesvc.numerics.arrays import Floats
from stagesvc.numerics.t_maxima import range_point
from stagesvc.stats.spread.criteria import laws_for
from stagesvc.stats.spread.deciding.verdicts import thresholds
from stagesvc.stats.spread.design import check_design
from stagesvc.stats.spread.planning import make_plan
from stagesvc.stats.spread.results import Plan

RUNS = 400_000
Errors = Callable[[np.random.Generator, Any], Floats]
"""Of mean 0 and variance 1."""


def normal(rng: np.random.Generator, size: Any) -> Floats:
    return np.asarray(rng.standard_normal(size))


def log_normal(rng: np.random.Generator, size: Any) -> Floats:
    """With a coefficient of variation of 100%."""
    return np.asarray(rng.lognormal(-np.log(2) / 2, np.sqrt(np.log(2)), size) - 1)


@dataclass(frozen=True)
class Studies:
    """A row a study, and a column a group."""

    first: Floats
    """The first stage, along a third axis."""
    later: Floats
    """All the other values, end to end."""
    sizes: Any
    required: Any

    @property
    def starts(self) -> Any:
        extra = self.sizes - self.first.shape[2]
        return np.cumsum(extra).reshape(extra.shape) - extra

    def samples(self, run: int) -> list[list[float]]:
        groups = zip(self.first[run], self.starts[run], self.sizes[run], strict=True)
        return [[*first, *self.later[at : at + n - len(first)]] for first, at, n in groups]


@dataclass(frozen=True)
class Case:
    design: dict[str, Any]
    sds: list[float]
    each: int | None = None
    """Cut short at this many values a group."""
    halved: bool = False
    """Cut short halfway through each group's second stage."""
    errors: Errors = normal

    def plan(self) -> Plan:
        return make_plan(check_design({"groups": len(self.sds), "delta_star": 1, **self.design}))

    def draw(self, plan: Plan, means: Floats, runs: int, rng: np.random.Generator) -> Studies:
        n0, sds = min(plan.n0, (self.each or plan.n0 + 1) - 1), np.array(self.sds)
        first = means[:, None] + sds[:, None] * self.errors(rng, (runs, len(sds), n0))
        required = np.maximum(plan.n0 + 1, first.var(axis=2, ddof=1) // plan.z + 1).astype(int)
        sizes = np.full_like(required, self.each) if self.each else required
        if self.halved:
            sizes = (required + n0 + 1) // 2
        groups = np.repeat(np.tile(np.arange(len(sds)), runs), (sizes - n0).ravel())
        later = means[groups] + sds[groups] * self.errors(rng, len(groups))
        return Studies(first, later, sizes, required)


class Judge:
    """Verdicts for many studies at once."""

    def __init__(self, plan: Plan, n0: int) -> None:
        self.plan, self.n0 = plan, n0
        laws = laws_for(plan, n0)
        self._median = laws.noise_radius("group", 0.5) ** 2
        self._point = laws.noise_radius("group", 2 * plan.alpha) ** 2
        self._grid: dict[int, tuple[float, float]] = {}

    def __call__(self, studies: Studies) -> dict[str, Any]:
        plan, n0, n = self.plan, self.n0, studies.sizes
        (effect,), groups = plan.effects, n.shape[1]
        s2, first_sums = studies.first.var(axis=2, ddof=1), studies.first.sum(axis=2)
        later_sums = np.add.reduceat(studies.later, studies.starts.ravel()).reshape(n.shape)
        is_cut, largest = (n < studies.required).any(axis=1), (s2 / n).max(axis=1)
        z = np.where(is_cut, largest, plan.z)
        excess = np.maximum(n * z[:, None] / s2 - 1, 0)
        b = (1 + np.where(is_cut, -1, 1)[:, None] * np.sqrt(excess * n0 / (n - n0))) / n
        weighted = (1 - (n - n0) * b) / n0 * first_sums + b * later_sums
        statistic = groups * weighted.var(axis=1) / z
        bounds = np.full((2, len(z)), effect.critical_value)
        if is_cut.any():
            bounds[:, is_cut] = self._thresholds(z[is_cut])
        different = statistic > bounds[0]
        equivalent = ~different & (statistic <= bounds[1])
        plain = (first_sums + later_sums) / n
        spread, allowance = plain.std(axis=1), np.sqrt(self._point * largest / groups)
        too_noisy = is_cut & (bounds[1] < self._median)
        return {
            "different, unguarded": different,
            "equivalent, unguarded": equivalent,
            "different": different & (spread + allowance > effect.delta),
            "equivalent": equivalent & ~too_noisy & (spread - allowance < effect.delta_star),
            "plain means": plain,
            "allowance": allowance,
            "errors": np.sqrt(s2 / n),
        }

    def _thresholds(self, z: Floats) -> Floats:
        """Between their values at five z* to each factor of e."""
        logs = 5 * np.log(z)
        steps = range(int(np.floor(logs.min())), int(logs.max()) + 2)
        if new := [step for step in steps if step not in self._grid]:
            found = thresholds(self.plan, self.n0, np.exp(np.array(new) / 5).tolist())
            self._grid |= {step: each for step, (each,) in zip(new, found, strict=True)}
        known = np.log([self._grid[step] for step in steps]).T
        return np.exp([np.interp(logs, steps, each) for each in known])


def two_camps(groups: int, spread: float) -> Floats:
    signs = np.arange(groups) % 2.0
    return np.asarray(spread * (signs - signs.mean()) / signs.std())


def rates(case: Case, spread: float, runs: int, budget: float = np.inf) -> dict[str, float]:
    """Of the studies that require no more than the budget."""
    plan, rng = case.plan(), np.random.default_rng(1)
    means, judge, outcomes = two_camps(len(case.sds), spread), None, []
    for _ in range(runs // 10_000):
        studies = case.draw(plan, means, 10_000, rng)
        judge = judge or Judge(plan, studies.first.shape[2])
        found = judge(studies)
        plain, errors, allowance = (found.pop(k) for k in ("plain means", "errors", "allowance"))
        q = range_point(len(means), judge.n0 - 1, plan.alpha, with_zero=True)
        widths = q * np.maximum(errors[:, None], errors[:, :, None])
        gaps = plain[:, None] - plain[:, :, None]
        is_wide = np.abs(gaps) > np.maximum(widths, plan.effects[0].delta_star)
        found["spread covered"] = np.abs(plain.std(axis=1) - spread) <= allowance
        found["pairs covered"] = (np.abs(gaps - (means - means[:, None])) <= widths).all((1, 2))
        found["wide pair"] = found["equivalent"] & is_wide.any(axis=(1, 2))
        is_kept = studies.required.sum(axis=1) <= budget
        outcomes.append(np.array([*found.values()])[:, is_kept])
    shares = np.concatenate(outcomes, axis=1)
    return dict(zip(found, shares.mean(axis=1), strict=True)) | {"kept": shares.shape[1] / runs}


SOLVENTS = {"n0": 15, "delta": 0.5, "power": 0.85}
SOLVENT_SDS = [1.5, 1.8, 2.4, 0.9]
CASES = {
    "solvents, complete": Case(SOLVENTS, SOLVENT_SDS),
    "solvents, cut at 20 a group": Case(SOLVENTS, SOLVENT_SDS, each=20),
    "SDs 0.02 to 2, complete": Case({"delta": 0.5}, [0.02, 0.1, 0.5, 2]),
    "SDs 0.02 to 2, half of stage two": Case({"delta": 0.5}, [0.02, 0.1, 0.5, 2], halved=True),
    "two quiet groups, complete": Case({"delta": 0.5}, [0.02, 0.02]),
    "n0 = 3, complete": Case({"n0": 3, "delta": 0.5}, [0.1, 0.3, 0.6]),
    "n0 = 5, half of stage two": Case({"n0": 5, "delta": 0.5}, [1, 1, 1, 1], halved=True),
    "two groups of 5, SD 1": Case({"delta": 0.5}, [1, 1], each=5),
    "two groups of 3, SD 1": Case({"delta": 0.5}, [1, 1], each=3),
    "two groups of 3, SD 10": Case({"delta": 0.5}, [10, 10], each=3),
    "log-normal, complete": Case({"delta": 0.5}, [2, 2], errors=log_normal),
}


def _finished_data() -> Iterator[str]:
    """One stage against Welch's test, and against itself with the rows in another order."""
    rng = np.random.default_rng(1)
    for sds in ([2, 2, 2, 2], [1, 2, 3, 4]):
        case = Case({"delta": 0, "delta_star": 0.01}, [*map(float, sds)], each=30)
        plan = case.plan()
        judge, studies = Judge(plan, plan.n0), case.draw(plan, two_camps(4, 0.6), RUNS // 4, rng)
        values = np.dstack([studies.first, studies.later.reshape(-1, 4, 20)])
        others = rng.permuted(values, axis=2)
        shuffled = Studies(
            others[..., :10], others[..., 10:].ravel(), studies.sizes, studies.required
        )
        found, again = judge(studies)["different"], judge(shuffled)["different"]
        welch = stats.f_oneway(*values.swapaxes(0, 1), axis=1, equal_var=False).pvalue < 0.05
        yield (
            f"Four groups of 30, SDs {sds}: power {found.mean():.1%}, Welch's {welch.mean():.1%}; "
            f"another order changes the verdict in {np.mean(found != again):.1%}"
        )


def main() -> None:
    for name, case in CASES.items():
        for spread in (0, 0.5, 1):
            found = rates(case, spread, RUNS)
            print(f"{name}, spread {spread}:", *(f"{k} {v:.2%};" for k, v in found.items()))
    for spread in (0.5, 1):
        found = rates(CASES["solvents, complete"], spread, RUNS, budget=100)
        print(
            f"Restarted until 100 do, spread {spread}:",
            *(f"{k} {v:.2%};" for k, v in found.items()),
        )
    print(*_finished_data(), sep="\n")


if __name__ == "__main__":
    main()
