"""What the data say about the assumptions of the tests: outliers, variances, skewness and tails."""

import math
from functools import cached_property

import numpy as np

from stagesvc.companions.groups import Groups, between_squares
from stagesvc.companions.laws.tails import f_tail
from stagesvc.companions.tests.outcome import Significance, f_significance
from stagesvc.numerics.arrays import Flags
from stagesvc.stats.diagnostics.outliers import FALSE_ALARMS_A_SAMPLE, Suspect, find_suspects

LEVEL = 0.05
"""Of each check, on normal data with equal variances."""
NOTABLE_SD_RATIO = 1.5
_LARGE_SD_RATIO = 3.0
_NOTABLE_SKEWNESS = 0.8
_ROUNDING = 1e-20
_GROSS = 20
"""Standard deviations from its group's mean, where even a long tail seldom puts a value."""


class Diagnosis:
    """Variances and skewness are judged without the suspects, so that each fault is named once."""

    def __init__(self, groups: Groups) -> None:
        self.groups = groups

    @cached_property
    def suspects(self) -> list[list[Suspect]]:
        """For each group; an index points into its sorted values."""
        false_alarms = min(FALSE_ALARMS_A_SAMPLE, LEVEL / self.groups.k)
        return [
            find_suspects(sample.tolist(), false_alarms=false_alarms)
            for sample in self.groups.samples
        ]

    @cached_property
    def has_suspects(self) -> Flags:
        return np.array([bool(found) for found in self.suspects])

    @cached_property
    def sound(self) -> Groups:
        """The groups without their suspects."""
        if not self.has_suspects.any():
            return self.groups
        groups = zip(self.groups.names, self.groups.samples, self.suspects, strict=True)
        return Groups(
            {
                name: np.delete(sample, [suspect.index for suspect in found])
                for name, sample, found in groups
            }
        )

    @cached_property
    def sd_ratio(self) -> float:
        """The largest standard deviation over the smallest."""
        sds = np.sqrt(self.sound.variances[self.sound.sizes > 1])
        if not sds.any():
            return 1.0
        return float(sds.max()) / float(sds.min()) if sds.all() else math.inf

    @cached_property
    def variances_differ(self) -> bool:
        """By enough to matter, and by more than chance."""
        if self.sd_ratio < NOTABLE_SD_RATIO:
            return False
        significance = levene(self.sound)
        if significance is not None and significance.p_value <= LEVEL:
            return True
        # Levene's test sees next to nothing in tiny groups, where a ratio of variances can.
        sizes = self.sound.sizes[self.sound.sizes > 1]
        variances = self.sound.variances[self.sound.sizes > 1]
        order = np.lexsort((sizes, variances))
        ratio = min(self.sd_ratio, 1e50)
        chance = f_tail(ratio**2, sizes[order[-1]] - 1, sizes[order[0]] - 1)
        return ratio >= _LARGE_SD_RATIO and bool(chance * len(sizes) * (len(sizes) - 1) <= LEVEL)

    @cached_property
    def is_skewed(self) -> bool:
        """Judged on the values standardized within their groups."""
        # The long tail of skewed data is taken for suspects, so they count if they are many.
        groups = self.groups if self.has_suspects.mean() > 0.5 else self.sound
        telling = np.repeat((groups.sizes > 2) & (groups.squares > 0), groups.sizes)
        if not telling.any():
            return False
        deviations = (groups.residuals - groups.each_value(groups.offsets))[telling]
        standardized = deviations / np.sqrt(
            groups.each_value(groups.squares / groups.sizes)[telling]
        )
        skewness = abs(float(np.mean(standardized**3)))
        return skewness > max(_NOTABLE_SKEWNESS, 2 * math.sqrt(6 / len(standardized)))

    @cached_property
    def has_gross_error(self) -> bool:
        sound = self.sound
        reach = _GROSS * math.sqrt(sound.squares.sum() / max(sound.df, 1))
        return any(
            abs(suspect.value - mean) > reach
            for mean, found in zip(sound.means, self.suspects, strict=True)
            for suspect in found
        )

    @property
    def has_long_tail(self) -> bool:
        """Skewness often shows only as a suspect or two."""
        return self.is_skewed or (bool(self.has_suspects.any()) and not self.has_gross_error)


def levene(groups: Groups) -> Significance | None:
    """Brown and Forsythe's form: the F test of the distances from the group medians."""
    means, squares = groups.moments(np.abs(groups.about_medians))
    # The two distances in a group of two are equal but for rounding.
    if groups.k < 2 or squares.sum() <= _ROUNDING * (groups.sizes @ means**2):
        return None
    between = between_squares(groups.sizes, means) / (groups.k - 1)
    return f_significance(
        float(between / (squares.sum() / groups.df)), groups.k - 1, groups.df, LEVEL
    )
