"""The overall tests that need no random numbers, against worked examples and other libraries."""

from typing import get_args

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.stats.oneway import anova_oneway

from stagesvc.companions import options
from stagesvc.companions.anom import analysis
from stagesvc.companions.comparisons import compare
from stagesvc.companions.groups import Groups
from stagesvc.companions.tests.analyze import TESTS, analyze
from stagesvc.companions.tests.robust import huber_fit
from stagesvc.errors import InputError
from tests.companions.examples import EXPECTED, close, files_with, load, normal_groups

# Each entry of the worked examples, the settings that give it, and its name for the statistic.
ENTRIES = {
    "anova": ({"test": "anova"}, "F"),
    "welch": ({"test": "welch"}, "W"),
    "brown_forsythe": ({"test": "brown-forsythe"}, "F"),
    "james_first_order": ({"test": "james-1"}, "J"),
    "james_second_order": ({}, "J"),
    "kruskal_wallis": ({"test": "kruskal-wallis"}, "statistic"),
    "van_der_waerden": ({"test": "van-der-waerden"}, "statistic"),
    "mood_brown": ({"test": "mood-brown"}, "statistic"),
    "sen_sd": ({"test": "sen"}, "statistic"),
    "sen_mean_deviation": ({"test": "sen", "dispersion": "mean-deviation"}, "statistic"),
    "huber": ({"test": "huber"}, "F"),
    "trimmed": ({"test": "trimmed", "trim": 0.1}, "F"),
    "winsorized": ({"test": "winsorized", "trim": 0.1}, "F"),
}


def check_entry(data, key, expected):
    keywords, statistic = ENTRIES[key]
    result = analyze(data, keywords)
    assert result.statistic == pytest.approx(expected[statistic], rel=1e-9, abs=1e-15)
    assert result.p_value == close(expected["p"], 1e-8)
    if df := [expected[name] for name in ("df", "df1", "df2") if name in expected]:
        assert result.df == close(df)
    if "critical_05" in expected:
        assert result.critical_value == close(expected["critical_05"])
    assert result.different == (result.statistic > result.critical_value)
    return result


def test_every_name_has_a_method():
    assert {"single-stage", "tost", *TESTS} == set(get_args(options.TestName))
    assert set(compare.METHODS) == set(get_args(options.ComparisonName))
    assert set(analysis.METHODS) == set(get_args(options.AnomName))


@pytest.mark.parametrize(
    ("name", "key"), [(name, key) for key in ENTRIES for name in files_with(key)]
)
def test_worked_examples(name, key):
    result = check_entry(load(name), key, EXPECTED[name][key])
    assert [group.count for group in result.groups] == EXPECTED[name]["n"]
    if key == "anova":
        assert result.details["variance"] == close(EXPECTED[name][key]["mse"])
        assert [group.value for group in result.groups] == close(EXPECTED[name]["mean"])


@pytest.mark.parametrize("name", files_with("g1"))
@pytest.mark.parametrize("key", ["trimmed", "winsorized"])
def test_one_value_cut_from_each_end(name, key):
    check_entry(load(name), key, EXPECTED[name]["g1"][key])


@pytest.mark.parametrize("key", ["welch", "brown_forsythe", "james_second_order"])
def test_two_of_three_groups(key):
    name = "three-unequal-variances.csv"
    check_entry(dict(list(load(name).items())[:2]), key, EXPECTED[name]["groups_1_and_2"][key])


@pytest.mark.parametrize("name", files_with("kruskal_wallis"))
def test_wallace_beta(name):
    expected = EXPECTED[name]["kruskal_wallis"]
    keywords = {"test": "kruskal-wallis", "approximation": "beta"}
    result = analyze(load(name), keywords)
    assert result.details["wallace_d"] == close(expected["wallace_d"])
    assert result.p_value == close(expected["p_wallace_beta"])
    if 0.0001 <= result.p_value < 0.5:
        at_its_p = analyze(load(name), {**keywords, "alpha": result.p_value})
        assert at_its_p.critical_value == close(result.statistic)


@pytest.mark.parametrize("name", files_with("adaptive"))
@pytest.mark.parametrize(("key", "selection"), [("A-P", "pooled"), ("A-C", "centered")])
def test_adaptive_selection(name, key, selection):
    expected = EXPECTED[name]["adaptive"][key]
    result = analyze(load(name), {"test": "adaptive", "selection": selection})
    assert result.details["tail_weight"] == close(expected["Q"])
    assert result.details["selected"] == expected["selected"].replace("_", "-")
    assert result.p_value == close(EXPECTED[name][expected["selected"]]["p"])


@pytest.mark.parametrize("name", files_with("huber"))
def test_huber_estimates(name):
    expected = EXPECTED[name]["huber"]
    result = analyze(load(name), {"test": "huber"})
    assert [group.value for group in result.groups] == close(expected["locations"])
    assert result.details == close({key: expected[key] for key in ("scale", "variance")})


@pytest.mark.parametrize("name", files_with("huber_scale_fixed_at_0.0567"))
def test_huber_at_the_scale_that_gives_dijkstras_figures(name):
    expected = EXPECTED[name]["huber_scale_fixed_at_0.0567"]
    groups = Groups(load(name))
    fit = huber_fit(groups, 0.0567)
    assert groups.anchors + fit.offsets == close(expected["locations"])
    assert fit.variance == close(expected["variance"])


@pytest.mark.parametrize("seed", range(20))
def test_huber_solves_its_equations_in_small_groups(seed):
    data = normal_groups([5, 5, 6], seed=seed)
    result = analyze(data, {"test": "huber"})
    bend = 1.345 * result.details["scale"]
    residuals = [data[group.name] - group.value for group in result.groups]
    assert [np.clip(each, -bend, bend).sum() for each in residuals] == pytest.approx([0] * 3)
    mad = stats.median_abs_deviation(np.concatenate(residuals))
    assert 1.4826 * mad == close(result.details["scale"])


def test_huber_takes_the_middle_of_an_interval_of_solutions():
    data = {**normal_groups([20, 20]), "split": [0, 1, 100, 103]}
    assert analyze(data, {"test": "huber"}).groups[2].value == 50.5


def test_huber_does_not_care_how_far_out_an_outlier_is():
    data = normal_groups([8, 8, 8])
    near, far = (
        analyze({**data, "g000": [*data["g000"], stray]}, {"test": "huber"})
        for stray in (-50, -1e100)
    )
    assert far.statistic == close(near.statistic)


@pytest.mark.parametrize("seed", range(5))
def test_agreement_with_scipy_and_statsmodels_on_tied_uneven_data(seed):
    data = normal_groups([5, 9, 14, 23], sds=[3, 1, 2, 5], means=[0, 1, 0, 2], seed=seed)
    data = {name: values.round() for name, values in data.items()}
    samples = list(data.values())
    brown_forsythe = anova_oneway(samples, use_var="bf")
    trimmed_means = [stats.trim_mean(sample, 0.2) for sample in samples]
    for test, other in {
        "anova": stats.f_oneway(*samples),
        "welch": anova_oneway(samples, use_var="unequal"),
        "kruskal-wallis": stats.kruskal(*samples),
    }.items():
        result = analyze(data, {"test": test})
        assert (result.statistic, result.p_value) == close((other.statistic, other.pvalue))
    result = analyze(data, {"test": "brown-forsythe"})
    # pvalue2 is on the degrees of freedom of the original paper.
    assert (result.statistic, result.p_value) == close(
        (brown_forsythe.statistic, brown_forsythe.pvalue2)
    )
    result = analyze(data, {"test": "trimmed"})
    assert [group.value for group in result.groups] == pytest.approx(trimmed_means)


def test_trimming_two_equal_groups_is_yuens_statistic():
    data = normal_groups([15, 15], means=[0, 1])
    yuen = stats.ttest_ind(*data.values(), trim=0.2)
    result = analyze(data, {"test": "trimmed"})
    assert (result.statistic, result.p_value) == close((yuen.statistic**2, yuen.pvalue))


def test_mood_brown_is_the_median_test_rescaled():
    data = normal_groups([8, 10, 12], means=[0, 1, 2])
    textbook = stats.median_test(*data.values()).statistic
    assert analyze(data, {"test": "mood-brown"}).statistic == close(textbook * 29 / 30)


def test_mood_brown_scores_a_block_of_ties_at_the_median_one_half():
    """The sepal widths of Anderson's irises (Fisher, 1936) below, at and above their median."""
    counts = {"setosa": (2, 6, 42), "versicolor": (34, 8, 8), "virginica": (21, 12, 17)}
    data = {name: np.repeat([2.9, 3.0, 3.1], each) for name, each in counts.items()}
    result = analyze(data, {"test": "mood-brown"})
    assert result.statistic == pytest.approx(54.57, abs=0.005)
    assert [group.value for group in result.groups] == close([0.9, 0.24, 0.46])
    mirrored = {name: -values for name, values in data.items()}
    assert analyze(mirrored, {"test": "mood-brown"}).statistic == close(result.statistic)


@pytest.mark.parametrize("test", ["james", "james-1"])
def test_james_p_value_is_the_level_at_which_it_just_rejects(test):
    data = load("three-unequal-variances.csv")
    result = analyze(data, {"test": test})
    level = optimize.brentq(
        lambda alpha: (
            analyze(data, {"test": test, "alpha": alpha}).critical_value - result.statistic
        ),
        0.01,
        0.2,
    )
    assert result.p_value == close(level)


def test_equal_means_give_a_p_value_of_one():
    assert analyze({"a": [1, 2, 3], "b": [0, 2, 4]}, {}).p_value == 1


def test_the_conclusion_states_the_error_rate_and_claims_no_equality():
    assert analyze(load("four-samples.csv"), {"alpha": 0.01}).conclusion == (
        "The groups' means differ (p = 0.000129 by James's second-order test); if they were all "
        "equal, the test would wrongly say so about 1% of the time."
    )
    assert analyze(load("three-unequal-variances.csv"), {}).conclusion == (
        "No difference between the groups' means was found at the 5% level (p = 0.0647 by "
        "James's second-order test), which is no proof that they are equal."
    )


def test_a_p_value_just_above_alpha_is_not_rounded_down_to_it():
    result = analyze(load("welch-three-samples.csv"), {"test": "welch", "alpha": 0.05298})
    assert result.different
    assert "p = 0.05297" in result.conclusion


@pytest.mark.parametrize(
    ("keywords", "field", "words"),
    [
        ({"test": "welsh"}, "test", "Did you mean 'welch'"),
        ({"tset": "welch"}, "tset", "no setting"),
        ({"trim": 0.1}, "trim", "no use with `test='james'`; it is for trimmed and winsorized"),
        ({"test": "trimmed", "trim": 20}, "trim", "below 0.5"),
        ({"test": "trimmed", "trim": 0.49}, "trim", "Fewer than two values are left"),
        ({"test": "sen", "dispersion": "mad"}, "dispersion", "Choose from"),
        ({"test": "manly", "variant": 4}, "variant", "from 1 to 3"),
        ({"test": "manly", "scales": [1, 2]}, "scales", "each of the 4 groups"),
        ({"test": "manly", "scales": [1, 2, 0, 1]}, "scales", "above 0"),
        ({"test": "manly", "scales": [1] * 4, "variant": 1}, "variant", "Drop one"),
        ({"test": "all-pairings-t"}, "test", "two groups"),
        ({"alpha": 5}, "alpha", "give 0.05"),
        ({"alpha": False}, "alpha", "must be a number"),
        ({"draws": 5}, "draws", "from 99"),
        ({"seed": -1}, "seed", "from 0"),
    ],
)
def test_bad_settings_are_refused(keywords, field, words):
    with pytest.raises(InputError, match=words) as caught:
        analyze(load("four-samples.csv"), keywords)
    assert caught.value.field == field


def test_none_is_the_default_and_any_test_takes_a_seed_and_draws():
    data = load("four-samples.csv")
    keywords = {**dict.fromkeys(options.AnalyzeKeywords.__annotations__), "seed": 1, "draws": 999}
    assert analyze(data, keywords) == analyze(data, {})
