"""Which law each effect of a layout follows, and how much simulation a study may ask for."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from stagesvc.errors import LimitError
from stagesvc.numerics.t_mixture import NORMAL, t_mixture
from stagesvc.stats.design import DEFAULT_SEED
from stagesvc.stats.layout import Layout
from stagesvc.stats.spread.design import Configuration, CriticalSource, Design
from stagesvc.stats.spread.law.draws import Draws
from stagesvc.stats.spread.law.exact import ExactLaw
from stagesvc.stats.spread.law.hypotheses import Hypotheses
from stagesvc.stats.spread.law.interface import Law
from stagesvc.stats.spread.law.patterns import Family, Pattern, patterns_for
from stagesvc.stats.spread.law.simulated import SimulatedLaw
from stagesvc.stats.spread.law.two_groups import TwoGroupLaw
from stagesvc.stats.spread.results import RULES, Rules

DEFAULT_RUNS = 100_000
_CAUCHY_RUNS = 26_000  # at n₀ = 2, stratifying gains so much that these do better
MAX_KEPT_RUNS = 10_000_000
"""Runs times patterns, over all simulated effects: what memory and a search's time grow with."""
MAX_DRAWS = 500_000_000
"""The same times the cells: what drawing's time grows with."""
_GUIDE = Draws(4000, DEFAULT_SEED)
_DEFAULT_SHARE = 0.3  # of either limit


class Form(NamedTuple):
    """An effect as the highest interaction of a smaller table, each entry a sum of `copies` cells.

    A factor with two levels only flips signs, which symmetric errors do not feel, so it joins
    the copies. Effects of one form share one law.
    """

    shape: tuple[int, ...]
    copies: int

    @property
    def is_exact(self) -> bool:
        return len(self.shape) == 1


def form_of(layout: Layout, effect: str) -> Form:
    spanned = (layout.shape[axis] for axis in layout.effects[effect])
    shape = tuple(sorted(levels for levels in spanned if levels > 2)) or (2,)
    return Form(shape, layout.size // math.prod(shape))


def source_of(layout: Layout, effect: str, method: CriticalSource) -> CriticalSource:
    return method if form_of(layout, effect).is_exact else "simulate"


def exact_law(form: Form, n0: int | None, takes_shortcuts: bool = True) -> Law:
    """The law of a form that has a formula; without n₀, its noncentral χ² limit."""
    (groups,) = form.shape
    if groups == 2:
        return TwoGroupLaw(t_mixture(n0 - 1, 2 * form.copies) if n0 else NORMAL)
    cauchy_scale = math.sqrt(form.copies) if n0 == 2 and takes_shortcuts else None
    return ExactLaw(groups, t_mixture(n0 - 1, form.copies) if n0 else NORMAL, cauchy_scale)


def choose_draws(design: Design) -> Draws | None:
    """The runs and the seed, or None if nothing is simulated."""
    forms = [
        form_of(design.layout, margin.name)
        for margin in design.margins
        if source_of(design.layout, margin.name, design.method) == "simulate"
    ]
    if not forms:
        return None
    patterns = {form: len(_all_patterns(form, design.configuration)) for form in forms}
    cells = sum(count * math.prod(form.shape) for form, count in patterns.items())
    most = min(MAX_KEPT_RUNS // sum(patterns[form] for form in forms), MAX_DRAWS // cells)
    usual = _CAUCHY_RUNS if design.n0 == 2 else DEFAULT_RUNS
    runs = design.runs or min(usual, int(_DEFAULT_SHARE * most) // 100 * 100)
    if runs > most:
        raise LimitError(
            f"`runs` is {runs:,}, past the limit of {most:,} for this design. Ask for fewer"
            + (", or choose fewer effects with `effects`." if len(forms) > 1 else "."),
            field="runs",
        )
    return Draws(runs, DEFAULT_SEED if design.seed is None else design.seed)


class EffectLaws:
    """The laws of a layout's effects at one n₀. Each simulation is drawn once, when needed."""

    def __init__(
        self,
        layout: Layout,
        n0: int,
        configuration: Configuration,
        draws: Draws | None,
        rules: Rules = RULES,
    ) -> None:
        self.layout, self.n0, self.draws = layout, n0, draws
        self.family: Family = (
            "products" if (rules, configuration) == (1, "worst") else configuration
        )
        # Earlier rules keep their own route to each figure, so that it comes out as it was stored.
        self._takes_shortcuts = n0 == 2 and rules > 1
        self._simulated: dict[tuple[Form, Draws], SimulatedLaw] = {}
        self._noise_radii: dict[tuple[Form, float], float] = {}

    def claimed(self, effect: str, source: CriticalSource) -> Hypotheses:
        """Under the law that a source of critical values goes by."""
        form = form_of(self.layout, effect)
        guide = self._simulation(form, _GUIDE) if self.is_slow(effect, source) else None
        return Hypotheses(self._law(form, source), self.family, guide)

    def is_slow(self, effect: str, source: CriticalSource) -> bool:
        """Cauchy errors make the inversions long, and only up to three levels avoid them."""
        levels = form_of(self.layout, effect).shape[0]
        return self._takes_shortcuts and source == "exact" and levels > 3

    def true(self, effect: str) -> Hypotheses:
        """Under the exact law, or its simulation where there is no formula."""
        return self.claimed(effect, source_of(self.layout, effect, "exact"))

    def deciding(self, effect: str, source: CriticalSource) -> Hypotheses:
        """Under the law that gives p-values: a simulation stands by its own critical value."""
        return self.claimed(effect, source) if source == "simulate" else self.true(effect)

    def noise_radius(self, effect: str, above: float) -> float:
        """The √F̃ that has this tail when the effect is absent."""
        key = (form_of(self.layout, effect), above)
        if key not in self._noise_radii:
            self._noise_radii[key] = self.true(effect).null.radius(0, above)
        return self._noise_radii[key]

    def shift(self, spread: float, z: float) -> float:
        return spread * math.sqrt(self.layout.size) / math.sqrt(z)

    def _law(self, form: Form, source: CriticalSource) -> Law:
        if source != "simulate":
            return exact_law(form, None if source == "chi2" else self.n0, self._takes_shortcuts)
        assert self.draws is not None
        return self._simulation(form, self.draws)

    def _simulation(self, form: Form, draws: Draws) -> SimulatedLaw:
        if (form, draws) not in self._simulated:
            patterns = _all_patterns(form, self.family)
            mixture = t_mixture(self.n0 - 1, form.copies)
            self._simulated[form, draws] = SimulatedLaw(form.shape, mixture, patterns, draws)
        return self._simulated[form, draws]


def _all_patterns(form: Form, family: Family) -> Sequence[Pattern]:
    null = patterns_for(form.shape, family, "null")
    return sorted({*null, *patterns_for(form.shape, family, "alternative")})
