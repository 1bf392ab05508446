import numpy as np
import pytest
from scipy import stats

from stagesvc.companions.describe import describe
from stagesvc.companions.tests.analyze import analyze
from tests.companions.examples import EXPECTED, close, files_with, load, normal_groups


@pytest.mark.parametrize("name", files_with("description"))
def test_worked_examples(name):
    data, expected = load(name), EXPECTED[name]
    result = describe(data)
    assert [group.count for group in result.groups] == expected["n"]
    assert [group.mean for group in result.groups] == close(expected["mean"])
    assert [group.sd**2 for group in result.groups] == close(expected["variance"])
    for group, figures in zip(result.groups, expected["description"], strict=True):
        assert (group.minimum, group.median, group.mad_scale, group.maximum) == close(
            [figures[key] for key in ("minimum", "median", "s_mad", "maximum")]
        )
        quartiles = stats.scoreatpercentile(data[group.name], [25, 75])
        assert (group.lower_quartile, group.upper_quartile) == close(quartiles)
    levene = stats.levene(*data.values())
    assert (result.levene.statistic, result.levene.p_value) == close(tuple(levene))


def test_a_lost_decimal_point_is_found():
    result = describe(load("heights-three-groups-outlier.csv"))
    assert [group.suspects for group in result.groups] == [(188,), (), ()]
    assert "1.88" in result.warnings[0]


def test_many_suspects_are_counted_not_listed():
    result = describe({"a": [*np.linspace(0, 1, 100), *range(100, 115)], "b": [1, 2, 3]})
    assert result.groups[0].suspects == tuple(range(114, 104, -1))
    assert "In all, 15 values" in result.warnings[-1]


def with_a_value_at(sds):
    values = stats.zscore(stats.norm.ppf((np.arange(12) + 0.5) / 12), ddof=1)
    return {"a": [*values, sds], "b": values, "c": values}


def skewed(scales, n):
    quantiles = stats.expon.ppf((np.arange(n) + 0.5) / n)
    return {str(index): scale * quantiles for index, scale in enumerate(scales)}


@pytest.mark.parametrize(
    ("data", "test", "words"),
    [
        (load("heights-six-groups.csv"), "james", "safe choice"),
        (load("four-samples.csv"), "james", "variances differ"),
        (load("heights-six-groups-outlier.csv"), "huber", "stray value in group '1'"),
        ({**load("four-samples.csv"), "5": [1, 2, 3, 2, 1, 900]}, "james", "no test copes"),
        ({"a": [1.1, 1.2, 1.3, 120], "b": [1.2, 1.4, 1.3]}, "kruskal-wallis", "too small or tied"),
        (skewed([1, 1, 1], 99), "brown-forsythe", "compares typical values, not means"),
        (skewed([1, 1, 1], 100), "james", "skewed"),
        (skewed([1, 5, 25], 19), "brown-forsythe", "skewed"),
        (skewed([1, 5, 25], 20), "james", "skewed"),
        (with_a_value_at(18), "brown-forsythe", "an error or a long tail"),
        (with_a_value_at(22), "huber", "stray value in group 'a'"),
        ({str(i): [i, i + 1, i + 2] for i in range(12)}, "permutation-welch", "too small"),
        ({str(i): [0, 3**i, 2 * 3**i] for i in range(12)}, "james", "`method='tamhane'` is safer"),
        ({"a": [1, 1, 1], "b": [1, 2, 3]}, "brown-forsythe", "do not vary within group 'a'"),
        ({"a": [1], "b": [1, 2, 3]}, "anova", "only one value in group 'a'"),
        ({"a": [1, 1], "b": [2, 2]}, "kruskal-wallis", "No group's values vary"),
    ],
)
def test_advice(data, test, words):
    result = describe(data)
    assert result.suggested_test == test
    assert words in result.reason
    advised = analyze(data, {"test": test, "draws": 99})
    assert 0 < advised.p_value <= 1
    assert advised.quantity == "mean" or "typical values, not means" in result.reason


@pytest.mark.parametrize(
    "data", [{"a": [1, 2, 4]}, {"a": [0.1] * 3, "b": [0.1] * 7}, {"a": [1], "b": [2]}]
)
def test_data_that_no_test_can_take_are_still_described(data):
    result = describe(data)
    assert (result.suggested_test, result.levene) == (None, None)
    for group, values in zip(result.groups, data.values(), strict=True):
        assert group.mean == close(np.mean(values))
        assert (group.sd is None) == (len(values) == 1)


def test_groups_of_two_have_no_levene_test():
    assert describe(normal_groups([2, 2, 2])).levene is None


def test_the_sd_survives_a_large_offset():
    (group,) = describe({"a": [1000000000000.1, 1000000000000.2, 1000000000000.3]}).groups
    assert (group.sd, group.mad_scale) == close((0.1, 0.14826))


def test_groups_on_very_different_offsets_each_keep_their_digits():
    result = describe({"a": [1e-9, 2e-9, 3e-9], "b": [1e12, 1e12 + 1, 1e12 + 2]})
    assert [group.sd for group in result.groups] == close([1e-9, 1])
