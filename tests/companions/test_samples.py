import math
from array import array
from decimal import Decimal

import numpy as np
import pytest

from stagesvc.companions.samples import check_samples, missing_warnings
from stagesvc.errors import InputError, LimitError


@pytest.mark.parametrize(
    "values",
    [
        [3, 1.0, 2],
        (3, None, 1, math.nan, 2),
        [np.int8(3), np.float32("nan"), Decimal(1), np.float64(2)],
        array("d", [3, 1, math.nan, 2]),
        np.array([3, 1, 2], dtype=np.uint8),
        np.array([3, None, 1, 2], dtype=object),
        np.ma.masked_equal([3, -999, 1, 2], -999),
    ],
)
def test_any_list_of_numbers_is_taken_in_its_order(values):
    samples = check_samples({" a ": values, 7: [0]})
    assert list(samples) == ["a", "7"]
    assert samples["a"].dtype == np.float64
    assert samples["a"].tolist() == [3, 1, 2]


def test_missing_values_are_counted():
    data = {"a": [1, None, math.nan], "b": [2], "c": [None, 3]}
    assert missing_warnings(data, check_samples(data)) == (
        "Left out 3 missing values: 2 in 'a' and 1 in 'c'.",
    )


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([1, math.inf], "finite"),
        (np.array([1, -np.inf]), "finite"),
        ([1, 10**400], "finite"),
        ([1, 1e101], "limit"),
        ([1, "2"], "must be a number, not '2'"),
        (np.array(["1", "2"]), "must be a number"),
        ([1, True], "must be a number"),
        ([1, [2]], "must be a number"),
        ([1, 2j], "finite"),
        ("12", "flat list"),
        (5, "flat list"),
        (None, "flat list"),
        ({1.0, 2.0}, "flat list"),
        (np.ones((2, 2)), "flat list"),
        ([], "no values"),
        ([None, math.nan], "no values"),
    ],
)
def test_bad_values_are_refused_naming_the_group(values, words):
    with pytest.raises(InputError, match=f"group 'b'.*{words}"):
        check_samples({"a": [1, 2], "b": values})


@pytest.mark.parametrize(
    ("data", "error", "words"),
    [
        ([[1, 2], [3, 4]], InputError, "map each group's name"),
        ({"a": [1, 2]}, InputError, "at least 2"),
        ({"a": [1], "a ": [2]}, InputError, "given twice"),
        ({"a": [1], "": [2]}, InputError, "empty"),
        ({str(index): [1] for index in range(501)}, LimitError, "limit is 500"),
        ({"a": np.zeros(500_000), "b": np.zeros(500_001)}, LimitError, "1,000,000"),
    ],
)
def test_bad_data_sets_are_refused(data, error, words):
    with pytest.raises(error, match=words):
        check_samples(data)
