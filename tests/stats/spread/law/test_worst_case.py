"""The shortcuts of a slow law must find the pattern that trying them all does."""

import pytest

from stagesvc.stats.design import check_layout
from stagesvc.stats.spread.law.effect_laws import EffectLaws
from stagesvc.stats.spread.law.interface import ACCURACY, GLANCE
from stagesvc.stats.spread.law.patterns import patterns_for


@pytest.mark.parametrize("groups", [4, 7, 30])
@pytest.mark.parametrize(
    ("radius", "shift"), [(6, 2), (70, 30), (150, 120), (137, 196), (420, 410), (410, 420)]
)
def test_a_glance_knows_its_error_and_keeps_the_worst_pattern(groups, radius, shift):
    hypotheses = EffectLaws(check_layout(groups, None), 2, "worst", None).true("group")
    law, tails = hypotheses.null.law, []
    for pattern in patterns_for(law.shape, "worst", "null"):
        tails.append(law.tail(radius, shift, pattern).above)
        glance = law.tail(radius, shift, pattern, GLANCE)
        assert glance.above == pytest.approx(tails[-1], abs=2 * glance.error + ACCURACY)
    assert hypotheses.null.tail(radius, shift).above == pytest.approx(max(tails), abs=1e-7)
    assert hypotheses.alternative.tail(radius, shift).above == pytest.approx(min(tails), abs=1e-7)
