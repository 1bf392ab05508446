"""A method that is unsafe for the data at hand says so, and is quiet otherwise."""

import re

import numpy as np
import pytest
from scipy import stats

from stagesvc import InputError
from tests.companions.examples import EVERY_METHOD, load, normal_groups, run

RANKS = {"kruskal-wallis", "wallace", "van-der-waerden", "mood-brown", "adaptive-centered"}
RANKS |= {"adaptive", "anomr", "anomtr"}
ROBUST = {"trimmed", "winsorized", "huber", "huber-kramer", "huber-sidak", "huber-range", "huber-f"}
POOLED = {"anova", "tukey-kramer", "hayter", "multiple-range", "multiple-f", "anom"}
POOLED |= {"panom", "panom-asymmetric"}
MANLY = {"manly", "manly-1", "manly-2"}
QUANTILES = (np.arange(24) + 0.5) / 24


def shaped(values, scales=(1, 1, 1)):
    return {name: scale * values for name, scale in zip("abc", scales, strict=True)}


def warns(words, method, data, **keywords):
    return any(words in warning for warning in run(method, data, **keywords).warnings)


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_well_behaved_data_get_no_warning(method):
    assert run(method, shaped(stats.norm.ppf(QUANTILES))).warnings == ()


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_unequal_variances(method):
    data = shaped(stats.norm.ppf(QUANTILES), scales=(1, 4, 2))
    assert warns("4 times the smallest", method, data) == (
        method in RANKS | ROBUST | POOLED | MANLY | {"brown-forsythe"}
    )


def test_unequal_variances_is_seen_in_tiny_groups():
    assert warns("equal variances", "anova", {"a": [1, 2, 3], "b": [-50, 0, 50]})


def test_permuting_small_groups_of_unequal_variances():
    assert warns("only approximate", "permutation-welch", load("three-unequal-variances.csv"))


@pytest.mark.parametrize("method", ["anova", "tukey-kramer", "anom"])
def test_the_conclusion_itself_carries_the_doubt(method):
    assert "may not suit" in run(method, load("four-samples.csv")).conclusion
    assert "may not suit" not in run(method, load("heights-six-groups.csv")).conclusion


def test_manly_on_its_own_example():
    assert warns("independent samples", "manly", load("welch-three-samples.csv"))


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_an_outlier(method):
    data = load("heights-six-groups-outlier.csv")
    resists = method in RANKS | ROBUST | {"sen", "sen-deviation"}
    assert warns("The value 146 in group '1'", method, data) != resists
    assert not warns("equal variances", method, data)


@pytest.mark.parametrize("method", ["anom", "anova", "james", "manly", "games-howell"])
def test_skewness(method):
    assert warns("skewed", method, shaped(stats.expon.ppf(QUANTILES)))


@pytest.mark.parametrize(
    ("method", "sizes", "words"),
    [
        ("james-1", [5] * 4, "`test='james'`"),
        ("welch", [5] * 10, "too small, for their number"),
        ("james", [3] * 10, "`test='permutation-welch'`"),
        ("multiple-james", [3] * 10, "`method='tamhane'`"),
        ("huber", [4, 9, 9], "fewer than 5 values in group 'g000'"),
        ("huber-f", [4, 9, 9], "fewer than 5 values"),
        ("kruskal-wallis", [3, 3, 3], "rough approximation"),
        ("games-howell", [3, 9, 9], "fewer than 5 values"),
        ("games-howell", [10] * 30, "`method='tamhane'`"),
        ("manly-1", [12, 4], "`variant=3`"),
        ("scramble-relabel", [5, 5], "smallest p-value possible is 0.062"),
        ("scramble-relabel", [5, 25], "smallest p-value possible is 0.062"),
        ("scramble-relabel", [8, 15], "leaves out 7"),
        ("permutation-welch", [3, 3], "smallest p-value possible is 0.1"),
        ("multiple-range", [6, 9, 9], "groups of one size"),
    ],
)
def test_sizes(method, sizes, words):
    assert warns(words, method, normal_groups(sizes))


@pytest.mark.parametrize("method", ["trimmed", "winsorized"])
def test_more_outliers_than_the_trimming_reaches(method):
    data = shaped(stats.norm.ppf(QUANTILES))
    data["a"] = [*data["a"], 50, 60, 70]
    assert warns("Raise `trim`", method, data, trim=0.1)
    assert not warns("Raise `trim`", method, data, trim=0.12)


def test_ties_at_the_median_distort_sens_test():
    assert warns("equal the pooled median", "sen", shaped(stats.norm.ppf(QUANTILES).round()))


def test_a_constant_group():
    assert warns("do not vary within group 'a'", "games-howell", {"a": [1] * 6, "b": range(6)})


def test_runs_of_many_uneven_groups():
    data = normal_groups(range(10, 30), means=np.arange(20))
    assert warns("runs of ordered means", "multiple-f", data)


def test_too_few_draws_for_alpha():
    assert warns("at least 2,000", "panom-asymmetric", normal_groups([9] * 3), alpha=0.001)


def test_a_conclusion_that_another_seed_could_change():
    data = load("three-unequal-variances.csv")
    p_value = run("permutation-welch", data).p_value
    assert warns("another seed", "permutation-welch", data, alpha=p_value + 0.001)


@pytest.mark.parametrize("method", ["james", "anova", "huber", "manly", "multiple-james", "anom"])
def test_what_is_advised_for_a_constant_control_runs(method):
    data = {"control": [1] * 4, "a": [2.31, 1.87, 2.64, 2.05], "b": [0.62, 0.71, 0.48, 0.55]}
    try:
        text = " ".join(run(method, data).warnings)
    except InputError as refusal:
        text = refusal.message
    (advised,) = re.findall(r"`(?:test|method)='([\w-]+)'`", text)
    assert not warns("Use `", advised, data)


def test_advice_for_skewed_data_keeps_to_the_means():
    data = shaped(stats.expon.ppf(QUANTILES), scales=(1, 4, 2))
    assert warns("typical values, not means", "james", data)
    assert warns("`test='james'`", "brown-forsythe", data)
    assert not warns("`test='james'`", "brown-forsythe", {k: v[1::2] for k, v in data.items()})
