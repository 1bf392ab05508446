"""Faults that users meet in other tools, tried on every method."""

import json
import math
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stagesvc.companions.describe import describe
from stagesvc.errors import InputError, LimitError
from tests.companions.examples import EVERY_METHOD, close, normal_groups, run

every_method = pytest.mark.parametrize("method", EVERY_METHOD)

TIED = {
    "a": [0.1, 0.2, 0.2, 0.4, 0.7, 0.3, 0.9],
    "b": [0.3, 0.7, 0.9, 1.2, 0.4, 0.8],
    "c": [0.2, 0.6, 1.5, 1.1, 0.9, 1.3, 0.7, 0.7],
    "d": [0.1, 0.7, 0.4, 0.2, 0.6],  # the same mean as a
}
DATA_SETS = {"tied": TIED, "smooth": normal_groups([24, 6, 9], sds=[1, 2, 3], means=[0, 2, 1])}
each_data_set = pytest.mark.parametrize("data", DATA_SETS.values(), ids=DATA_SETS)
ORDINARY = {"b": [1.2, 2.9, 2.1, 3.5, 1.7], "c": [2.2, 4.1, 3.3, 5.0, 2.6]}
NEED_EACH_VARIANCE = {
    *("welch", "james", "james-1", "sen", "sen-deviation", "permutation-welch"),
    *("manly", "manly-1", "manly-2", "hayter-james", "multiple-james", "james-subsets"),
}
NEED_TWO_VALUES = NEED_EACH_VARIANCE | {
    *("brown-forsythe", "all-pairings-t", "trimmed", "winsorized"),
    *("games-howell", "tamhane", "tamhane-pooled", "ury-wiggins"),
}


def evidence(result):
    """Whatever in a result should not depend on order, offset or scale."""
    if hasattr(result, "pairs"):
        return {frozenset((pair.a, pair.b)): pair.p_value for pair in result.pairs}
    flags = {group.name: float(getattr(group, "outside", 0)) for group in result.groups}
    return {"p": result.p_value, **flags}


def leaves(value):
    if isinstance(value, dict | tuple):
        for member in value.values() if isinstance(value, dict) else value:
            yield from leaves(member)
    else:
        yield value


def check_sound(result):
    assert {type(leaf) for leaf in leaves(asdict(result))} <= {str, int, float, bool, type(None)}
    json.dumps(asdict(result), allow_nan=False)
    for holder in getattr(result, "pairs", [result]):
        assert 0 < getattr(holder, "p_value", 1) <= 1


def changed(data, change):
    return {name: [change(value) for value in values] for name, values in data.items()}


@every_method
@each_data_set
def test_row_order_changes_nothing_at_all(method, data):
    rng = np.random.default_rng(1)
    shuffled = {name: rng.permutation(values) for name, values in data.items()}
    result = run(method, data)
    check_sound(result)
    assert run(method, shuffled) == result


@every_method
@each_data_set
def test_group_order_does_not_matter_even_with_a_seed(method, data):
    backwards = dict(reversed(data.items()))
    result = run(method, backwards)
    assert evidence(result) == close(evidence(run(method, data)))
    assert [group.name for group in result.groups] == sorted(data)[: len(result.groups)][::-1]


@every_method
@pytest.mark.parametrize("offset", [1e12, -1e12])
@pytest.mark.parametrize("unit", [1, 10 / 1024], ids=["decimal", "binary"])
def test_a_large_offset_costs_no_digits_and_breaks_no_ties(method, offset, unit):
    data = changed(TIED, lambda value: round(value * unit, 10))
    shifted = run(method, changed(data, lambda value: value + offset))
    assert evidence(shifted) == close(evidence(run(method, data)))


@every_method
@each_data_set
@pytest.mark.parametrize("scale", [1e-12, 1e-90, 1e90])
def test_the_unit_does_not_matter(method, data, scale):
    scaled = run(method, changed(data, lambda value: value * scale))
    assert evidence(scaled) == close(evidence(run(method, data)))


@every_method
def test_missing_values_are_in_no_count(method):
    holed = {**TIED, "a": [None, *TIED["a"], math.nan]}
    result, whole = run(method, holed), run(method, TIED)
    assert result.groups == whole.groups
    assert result.groups[0].count == 7
    assert result.warnings == ("Left out 2 missing values: 2 in 'a'.", *whole.warnings)


@every_method
@pytest.mark.parametrize(
    ("values", "refusing"),
    [
        ([0.1] * 3, NEED_EACH_VARIANCE),
        ([1e12 / 7] * 3, NEED_EACH_VARIANCE),
        ([0.1], NEED_TWO_VALUES),
    ],
    ids=["constant", "constant and large", "single"],
)
def test_a_group_without_variation_works_or_is_named(method, values, refusing):
    data = {"a": values, **ORDINARY}
    if method in refusing:
        with pytest.raises(InputError, match=r"group 'a'.*use `(test|method)="):
            run(method, data)
    else:
        check_sound(run(method, data))


@every_method
@pytest.mark.parametrize(
    ("data", "words"),
    [({"a": [0.1] * 3, "b": [0.1] * 4}, "are equal"), ({"a": [1], "b": [2]}, "only one value")],
)
def test_data_with_nothing_to_compare_are_refused(method, data, words):
    with pytest.raises(InputError, match=words):
        run(method, data)


@every_method
@pytest.mark.parametrize(("size", "gap"), [(40, 10), (1500, 1e6)], ids=["tiny", "past underflow"])
def test_a_tiny_p_value_is_never_zero(method, size, gap):
    result = run(method, normal_groups([size] * 3, means=[0, gap, 2 * gap]), alpha=0.1)
    check_sound(result)
    holder = result.pairs[1] if hasattr(result, "pairs") else result
    if getattr(result, "draws", None):
        assert holder.p_value <= 2 / 1000
    elif size == 40:
        assert 1e-300 < holder.p_value < 1e-15
        assert holder.p_value_is_bound == (method in ("anom", "anomtr"))
    else:
        assert (holder.p_value, holder.p_value_is_bound) == (1e-300, True)


def test_a_bound_is_worded_as_one():
    assert "p < 1e-300" in run("welch", normal_groups([500] * 2, means=[0, 1e6])).conclusion


def test_close_groups_are_compared_accurately_beside_distant_ones():
    near = {"a": [1e-9, 2e-9, 4e-9], "b": [2e-9, 5e-9, 6e-9]}
    far = {name: [1e12, 1e12 + 1, 1e12 + 3] for name in "cde"}
    assert run("games-howell", near | far).pairs[0].difference == close(-2e-9)


@pytest.mark.parametrize(
    "data",
    [
        {"a": [1e-200, 2e-200, 4e-200], "b": [1, 2, 3]},
        {"a": [0, 1e-99, 2e-99], "b": [1e100] * 3},
    ],
)
def test_data_past_floating_point_are_refused(data):
    with pytest.raises(LimitError, match=r"smaller units|orders of magnitude"):
        run("anova", data)


def data_sets(values):
    samples = st.lists(st.lists(values, min_size=1, max_size=6), min_size=2, max_size=4)
    # The large last group keeps the deals too many to list, which would be slow.
    return samples.map(lambda lists: {**dict(zip("abcd", lists, strict=False)), "z": lists[0] * 5})


@settings(max_examples=20)
@given(data_sets(st.integers(0, 3).map(lambda tenths: tenths / 10)))
def test_heavily_tied_data_get_an_answer_or_a_reason(data):
    assert not [error for error in refusals(data) if isinstance(error, LimitError)]


@settings(max_examples=20)
@given(data_sets(st.floats(-1e100, 1e100)))
def test_wild_data_get_an_answer_or_a_reason(data):
    assert all(error.message.endswith(".") for error in refusals(data))


def refusals(data):
    errors = []
    for method in (None, *EVERY_METHOD):
        try:
            check_sound(describe(data) if method is None else run(method, data))
        except InputError as error:
            errors.append(error)
    return errors


@pytest.mark.slow
@pytest.mark.parametrize(
    "method", ["james", "adaptive", "huber", "games-howell", "multiple-james", "anom", "anomr"]
)
def test_the_largest_data_set(method):
    sizes = 2000 + np.concatenate([np.arange(-250, 0), np.arange(1, 251)])
    few_draws = {"draws": 99} if method == "anomr" else {}
    result = run(method, normal_groups(sizes, means=[1, *[0] * 499]), **few_draws)
    assert sum(group.count for group in result.groups) == 1_000_000
    assert (result.pairs[0] if hasattr(result, "pairs") else result).p_value <= 0.01
