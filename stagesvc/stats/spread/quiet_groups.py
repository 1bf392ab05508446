"""Groups so quiet that one value outweighs all the others: foreseen, found, and decided. No numpy.

The last weight of a completed group passes 1 exactly when its first-stage variance is below z.
"""

import math
from collections.abc import Mapping

from stagesvc.common.names import named_groups
from stagesvc.common.number_formatting import figure
from stagesvc.stats.spread.results import Decision, Plan

HEAVY_WEIGHT = 1.0
"""Past this weight, an error in one value moves the weighted mean by more than the error itself."""


def forecast_warnings(plan: Plan) -> list[str]:
    guesses = plan.expected.groups if plan.expected else ()
    if not (quiet := [each.name for each in guesses if each.sd < math.sqrt(plan.z)]):
        return []
    return [
        f"The guessed SD of {named_groups(quiet)} is below {figure(math.sqrt(plan.z))}, which is "
        "quieter than this plan can use. The test would put a heavy weight on one value of such "
        "a group, and so throw its precision away. Closer margins (`delta`, `delta_star`) would "
        "use that precision, and so would a limit on pairs (`within`), which needs no weights."
    ]


def first_stage_warnings(plan: Plan, variances: Mapping[str, float]) -> list[str]:
    if not (quiet := [name for name, variance in variances.items() if 0 < variance < plan.z]):
        return []
    return [
        f"The first stage of {named_groups(quiet)} varies very little, so the test will put a "
        f"heavy weight on value number {plan.n0 + 1:,} there: it outweighs all the others "
        "together. A mistake in it would move the result a long way, so check it with care."
    ]


def heavily_weighted(decision: Decision) -> list[str]:
    return [
        group.name
        for group in decision.groups
        if max(abs(group.first_weight), abs(group.second_weight)) > HEAVY_WEIGHT
    ]


def heavy_weight_warnings(decision: Decision) -> list[str]:
    if not (heavy := heavily_weighted(decision)):
        return []
    return [
        f"The weights are extreme in {named_groups(heavy)}, where the first stage varied "
        "comparatively little: a single value outweighs all the others together. The error rates "
        "allow for that, but such a weighted mean is mostly noise, so read the plain means."
    ]
