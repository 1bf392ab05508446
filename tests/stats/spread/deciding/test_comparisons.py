import dataclasses
import json

import numpy as np
import pytest

import stagesvc
from stagesvc.errors import InputError
from stagesvc.stats.spread.deciding.comparisons import compare_groups

NAMES = ["A", "B", "C", "D"]
SOLVENT_MEANS = [97.192081, 95.380892, 95.390995, 97.547048]


def test_the_solvents_fall_into_two_pairs():
    result = compare_groups(NAMES, np.array(SOLVENT_MEANS), 15, 1 / 9, 0.05)
    assert [pair.a + pair.b for pair in result.pairs if pair.different] == ["AB", "AC", "BD", "CD"]
    assert result.pairs[0].difference == pytest.approx(1.811189)
    assert result.pairs[0].interval == pytest.approx(1.811189 + np.array([-1, 1]) * 4.030426 / 3)
    assert result.anom.center == pytest.approx(np.mean(SOLVENT_MEANS))
    assert result.anom.outside == tuple(NAMES)
    assert result.control_pairs == ()
    json.dumps(dataclasses.asdict(result), allow_nan=False)


def test_intervals_against_a_control_are_narrower():
    result = compare_groups(NAMES, SOLVENT_MEANS, 15, 1 / 9, 0.05, control="B")
    assert [pair.a + pair.b for pair in result.control_pairs] == ["AB", "CB", "DB"]
    assert np.ptp(result.control_pairs[0].interval) < np.ptp(result.pairs[0].interval)


def test_an_unknown_control_is_refused():
    data = {"Acetone": [1, 3, 2, 5], "Benzene": [2, 5, 3, 4]}
    with pytest.raises(InputError, match="Did you mean 'Acetone'"):
        stagesvc.analyze(data, test="single-stage", delta=0, delta_star=1, control="aceton")


def weighted_mean(rng, mean, sd, n0, z):
    """Both stages for one group, written out from the paper."""
    first = rng.normal(mean, sd, n0)
    variance = first.var(ddof=1)
    size = max(n0 + 1, int(variance / z) + 1)
    b = (1 + np.sqrt(n0 * (size * z - variance) / ((size - n0) * variance))) / size
    return (1 - (size - n0) * b) / n0 * first.sum() + b * rng.normal(mean, sd, size - n0).sum()


@pytest.mark.parametrize(
    ("n0", "runs"),
    [
        (5, 3000),
        pytest.param(2, 20_000, marks=pytest.mark.slow),
        pytest.param(15, 20_000, marks=pytest.mark.slow),
    ],
)
def test_each_family_covers_in_the_whole_procedure(n0, runs):
    rng = np.random.default_rng(n0)
    truth = dict(zip(NAMES, [0.0, 1.0, -2.0, 5.0], strict=True))
    deviations = np.array(list(truth.values())) - 1.0

    def covers(pairs):
        return all(p.interval[0] <= truth[p.a] - truth[p.b] <= p.interval[1] for p in pairs)

    covered = np.zeros(3)
    for _ in range(runs):
        laws = zip(truth.values(), [0.05, 0.5, 2, 5], strict=True)
        means = np.array([weighted_mean(rng, mean, sd, n0, 0.2) for mean, sd in laws])
        result = compare_groups(NAMES, means, n0, 0.2, 0.1, control="C")
        centred = means - deviations
        on_chart = result.anom.lower <= centred.min() and centred.max() <= result.anom.upper
        covered += [covers(result.pairs), covers(result.control_pairs), on_chart]
    assert covered / runs == pytest.approx(0.9, abs=3.5 * np.sqrt(0.09 / runs))
