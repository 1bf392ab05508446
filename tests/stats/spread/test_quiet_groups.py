import numpy as np
import pytest

import stagesvc
from stagesvc.stats.sizes import required_size
from stagesvc.stats.spread.quiet_groups import first_stage_warnings
from tests.stats.studies import QUIET, QUIET_DESIGN, SOLVENTS, solvent_plan


@pytest.mark.parametrize("n0", [3, 15, 1000])
def test_the_variance_alone_tells_when_a_weight_passes_one(n0):
    plan = solvent_plan(groups=2, n0=n0, z=0.1)
    for variance in (1e-6, 0.099, 0.101, 0.78, 500.0):
        size = required_size(variance, 0.1, n0)
        weight = (1 + np.sqrt(n0 * (size * 0.1 - variance) / ((size - n0) * variance))) / size
        assert bool(first_stage_warnings(plan, {"A": variance})) == (weight > 1)


def test_a_plan_names_the_groups_guessed_to_be_too_quiet():
    assert stagesvc.plan(**SOLVENTS, sd=[1.5, 1.8, 2.4, 0.9]).warnings == ()
    (warning,) = stagesvc.plan(**SOLVENTS, sd=[1.5, 0.33, 0.34, 0.01]).warnings
    assert "groups '2' and '4' is below 0.3344" in warning


def test_status_names_them_before_the_heavy_value_is_measured(lab):
    lab.create("quiet", **QUIET_DESIGN)
    lab.record("quiet", [(name, value) for name in QUIET for value in QUIET[name][:10]])
    (warning,) = lab.status("quiet").warnings
    assert "groups 'A' and 'B' varies very little" in warning and "value number 11" in warning
