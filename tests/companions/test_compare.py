"""Multiple comparisons, against worked examples, scipy and a literal step-down."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from stagesvc.companions.comparisons.compare import METHODS, compare
from stagesvc.companions.tests.analyze import analyze
from stagesvc.errors import InputError, LimitError
from tests.companions.examples import EXPECTED, close, files_with, load, normal_groups

FOUR = EXPECTED["four-samples.csv"]


def half_width(pair):
    return (pair.interval[1] - pair.interval[0]) / 2


def check_steps(result, expected):
    assert sorted(sorted(map(int, members)) for members in result.sets) == expected["groups"]
    assert [[int(p.a), int(p.b)] for p in result.pairs if p.different] == expected["different"]


@pytest.mark.parametrize("method", ["games-howell", "tamhane", "ury-wiggins"])
def test_four_samples(method):
    result = compare(load("four-samples.csv"), {"method": method})
    for pair, expected in zip(result.pairs, FOUR["pairwise"], strict=True):
        error = pair.difference / expected["t"]
        p_value = {
            "games-howell": expected["p_games_howell"],
            "tamhane": 1 - (1 - expected["p_welch"]) ** 6,
            "ury-wiggins": min(1, 6 * expected["p_welch"]),
        }[method]
        assert [int(pair.a), int(pair.b)] == expected["pair"]
        assert half_width(pair) / error == close(expected["critical"][method.replace("-", "_")])
        assert pair.p_value == close(p_value, 1e-7)
        assert pair.different == (expected["pair"] == [2, 3])


def test_hayter_after_james():
    result = compare(load("four-samples.csv"), {"method": "hayter-james"})
    for pair, expected in zip(result.pairs, FOUR["pairwise"], strict=True):
        second_stage = stats.studentized_range.sf(abs(expected["t"]) * 2**0.5, 3, expected["df"])
        assert pair.p_value == close(max(second_stage, FOUR["james_second_order"]["p"]), 1e-7)
        assert pair.different == (abs(expected["t"]) > expected["critical"]["hayter_second_stage"])
        assert pair.interval is None


@pytest.mark.parametrize("all_subsets", [False, True])
def test_multiple_james(all_subsets):
    keywords = {"method": "multiple-james", "all_subsets": all_subsets}
    result = compare(load("four-samples.csv"), keywords)
    check_steps(result, FOUR[f"multiple_james_{'all_subsets' if all_subsets else 'ordered'}"])
    assert any("`all_subsets`" in warning for warning in result.warnings) != all_subsets


@pytest.mark.parametrize("name", files_with("comparisons_classical"))
def test_six_groups_pair_by_pair(name):
    classical, huber = (EXPECTED[name][f"comparisons_{kind}"] for kind in ("classical", "huber"))
    for method, expected, key in [
        ("tukey-kramer", classical, "tukey_kramer"),
        ("hayter", classical, "hayter"),
        ("huber-kramer", huber, "tukey_kramer"),
        ("huber-sidak", huber, "sidak"),
    ]:
        pairs = compare(load(name), {"method": method}).pairs
        critical = expected["critical_difference"][key]
        assert sum(pair.different for pair in pairs) == expected["pairs_exceeding"][key]
        assert all(pair.different == (abs(pair.difference) > critical) for pair in pairs)
        assert method == "hayter" or half_width(pairs[0]) == close(critical)


@pytest.mark.parametrize("name", files_with("comparisons_classical"))
@pytest.mark.parametrize("huber", [False, True])
@pytest.mark.parametrize("key", ["multiple_range", "multiple_F"])
def test_six_groups_step_by_step(name, huber, key):
    result = compare(load(name), {"method": key.lower().replace("_", "-"), "huber": huber})
    check_steps(
        result, EXPECTED[name]["comparisons_huber" if huber else "comparisons_classical"][key]
    )


@pytest.mark.parametrize("size", range(2, 7))
@pytest.mark.parametrize("method", ["multiple-range", "multiple-f"])
def test_a_set_on_its_tabulated_critical_value_has_p_equal_to_alpha(method, size):
    expected = EXPECTED["heights-six-groups.csv"]
    variance, critical = expected["anova"]["mse"], expected["comparisons_classical"]
    means = np.linspace(0, 1, size)
    if method == "multiple-range":
        means *= critical["critical_range"][str(size)]
    else:
        means *= math.sqrt(critical["critical_F"][str(size)] * variance / 10 / means.var(ddof=1))
    errors = stats.zscore(np.arange(10), ddof=1) * math.sqrt(variance)
    data = {str(i): mean + errors for i, mean in enumerate([*means, *range(10, 16 - size)])}
    assert compare(data, {"method": method}).pairs[size - 2].p_value == close(0.05, 1e-7)


@pytest.mark.parametrize(("method", "equal_var"), [("tukey-kramer", True), ("games-howell", False)])
def test_agreement_with_scipy(method, equal_var):
    data = normal_groups([4, 9, 20], sds=[1, 2, 3], means=[0, 3, 1])
    other = stats.tukey_hsd(*data.values(), equal_var=equal_var)
    limits = other.confidence_interval(0.9)
    pairs = compare(data, {"method": method, "alpha": 0.1}).pairs
    for pair, at in zip(pairs, itertools.combinations(range(3), 2), strict=True):
        assert (pair.difference, pair.p_value) == close((other.statistic[at], other.pvalue[at]))
        assert pair.interval == close((limits.low[at], limits.high[at]), 1e-8)


@pytest.mark.parametrize("method", ["hayter", "tukey-kramer", "multiple-range", "multiple-f"])
def test_two_groups_give_the_t_test(method):
    data = normal_groups([5, 8], means=[0, 1])
    (pair,) = compare(data, {"method": method}).pairs
    assert pair.p_value == close(stats.ttest_ind(*data.values()).pvalue)


def test_hayter_finds_no_pair_unless_the_f_test_rejects():
    errors = stats.zscore(np.arange(10), ddof=1)
    data = {str(i): mean + errors for i, mean in enumerate([-0.75, 0.75, *[0] * 10])}
    overall = analyze(data, {"test": "anova"}).p_value
    assert compare(data, {"method": "tukey-kramer"}).pairs[0].p_value < 0.06 < overall
    assert compare(data, {"method": "hayter"}).pairs[0].p_value == overall


@pytest.mark.parametrize(
    ("sizes", "sds", "pooled"),
    [
        ((10, 10), (1, 9), True),
        ((10, 40), (1, 2), True),
        ((8, 10), (1, 1.5), True),
        ((8, 12), (1, 1.1), True),
        ((8, 12), (1, 2), False),
    ],
)
def test_the_rule_for_pooling_degrees_of_freedom(sizes, sds, pooled):
    a, b = (1 + sd * stats.zscore(np.arange(n), ddof=1) for n, sd in zip(sizes, sds, strict=True))
    welch = stats.ttest_ind(a, b + 1, equal_var=False)
    (pair,) = compare({"a": a, "b": b + 1}, {"method": "tamhane", "pool_df": True}).pairs
    df = sum(sizes) - 2 if pooled else welch.df
    assert pair.p_value == close(2 * stats.t.sf(abs(welch.statistic), df))


@pytest.mark.parametrize("all_subsets", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_step_down_matches_testing_one_set_at_a_time(all_subsets, seed):
    data = normal_groups([5, 12, 7, 20, 9], sds=[3, 1, 2, 1, 4], means=[0, 1, 2, 3, 4], seed=seed)
    names, accepted = sorted(data, key=lambda name: data[name].mean()), []
    for size in range(5, 1, -1):
        level = 0.05 if size >= 4 else 1 - 0.95 ** (size / 5)
        runs = [tuple(names[start : start + size]) for start in range(6 - size)]
        for members in itertools.combinations(names, size) if all_subsets else runs:
            is_inside = any(set(members) <= set(larger) for larger in accepted)
            if not is_inside and analyze({m: data[m] for m in members}, {}).p_value > level:
                accepted.append(members)
    result = compare(data, {"method": "multiple-james", "all_subsets": all_subsets})
    assert sorted(result.sets) == sorted(accepted)
    for pair in result.pairs:
        assert pair.different != any({pair.a, pair.b} <= set(members) for members in accepted)


@pytest.mark.parametrize("method", METHODS)
def test_a_pair_differs_just_when_its_interval_leaves_out_zero(method):
    data = normal_groups([6] * 12, means=np.arange(12) / 3, sds=np.linspace(1, 2, 12))
    pairs = compare(data, {"method": method, "alpha": 0.2}).pairs
    assert len(pairs) == 66
    assert 0 < sum(pair.different for pair in pairs) < 66
    for pair in pairs:
        assert pair.interval is None or pair.different != (pair.interval[0] < 0 < pair.interval[1])


def test_conclusions():
    assert compare(load("four-samples.csv"), {}).conclusion == (
        "By the Games–Howell method, 1 of the 6 pairs differs ('2' from '3'); the chance of any "
        "false difference is held to about 5%."
    )
    assert "no proof" in compare(load("dash-six.csv"), {}).conclusion


def test_a_switch_is_refused_only_when_it_is_on_and_useless():
    data = load("four-samples.csv")
    assert compare(data, {"huber": False, "pool_df": None}) == compare(data, {})
    with pytest.raises(InputError, match="`huber` has no use with `method='games-howell'`"):
        compare(data, {"huber": True})
    with pytest.raises(InputError, match="true or false"):
        compare(data, {"method": "multiple-f", "huber": "no"})


def test_all_subsets_of_many_groups_are_refused():
    with pytest.raises(LimitError, match=r"at most 16 groups.*games-howell"):
        compare(normal_groups([3] * 17), {"method": "multiple-f", "all_subsets": True})
