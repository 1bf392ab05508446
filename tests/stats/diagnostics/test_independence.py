from types import SimpleNamespace

import numpy as np
import pytest

from stagesvc.stats.diagnostics.independence import independence_warnings

CLEAN = {
    "normal": lambda rng, shape: rng.normal(size=shape) * np.arange(1, shape[0] + 1)[:, None],
    "skewed": lambda rng, shape: rng.lognormal(size=shape),
    "coarse": lambda rng, shape: rng.normal(0, 0.5, shape).round(),
    "sorted": lambda rng, shape: np.sort(rng.normal(size=shape)),
    "sorted, with a slip": lambda rng, shape: with_a_slip(rng, np.sort(rng.normal(9, 1, shape))),
}


def with_a_slip(rng, rows):
    rows[0, rng.integers(rows.shape[1])] *= 100
    return rows


def warns(rows, details=None):
    groups = [
        SimpleNamespace(name=str(place), values=list(values), samples=None, details=details)
        for place, values in enumerate(rows)
    ]
    return bool(independence_warnings(groups))


def paired(rng, shape, correlation):
    shared = rng.normal(size=shape[1]) * np.sqrt(correlation / (1 - correlation))
    return shared + rng.normal(size=shape)


@pytest.mark.slow
@pytest.mark.parametrize("law", CLEAN)
@pytest.mark.parametrize("shape", [(2, 8), (3, 10), (2, 30)], ids=str)
def test_false_alarms_stay_under_one_in_a_hundred(law, shape):
    rng, days = np.random.default_rng(1), {"day": [f"d{i % 2}" for i in range(shape[1])]}
    assert np.mean([warns(CLEAN[law](rng, shape), days) for _ in range(2_000)]) < 0.01


@pytest.mark.parametrize(
    ("shape", "correlation", "least"),
    [((2, 8), 0.99, 0.9), ((3, 10), 0.8, 0.85), ((5, 30), 0.5, 0.9)],
)
def test_power(shape, correlation, least):
    rng = np.random.default_rng(1)
    assert np.mean([warns(paired(rng, shape, correlation)) for _ in range(200)]) >= least


def test_a_correlation_too_small_to_matter_passes():
    rng = np.random.default_rng(1)
    assert not warns(paired(rng, (2, 3_000), 0.2)) and warns(paired(rng, (2, 3_000), 0.4))


def test_five_rows_can_agree_by_chance_and_six_hardly():
    values = [3, 1, 4, 2, 6, 5]
    assert not warns([values[:5]] * 2) and warns([values] * 2)


def test_a_rising_series_of_standards_is_not_taken_for_sorted_data():
    rng = np.random.default_rng(1)
    assert warns(np.arange(10, 90, 10) + rng.normal(0, 0.3, (2, 8)))
    assert not warns(np.sort(rng.normal(size=(2, 8))))


def test_a_missing_value_keeps_its_row():
    a, b = paired(np.random.default_rng(1), (2, 20), 0.99)
    assert warns([a, [np.nan, *b[1:]]]) and not warns([a, b[1:]])


def test_a_copy_of_the_values_or_another_measurement_is_no_block():
    rng = np.random.default_rng(1)
    coarse, fine = rng.normal(size=(3, 40)).round(), rng.normal(size=(3, 40))
    for rows, labels in [(coarse, coarse * 10), (fine, fine.round(1))]:
        groups = [
            SimpleNamespace(name=name, values=row, samples=None, details={"x": list(map(str, own))})
            for name, row, own in zip("abc", rows, labels, strict=True)
        ]
        assert independence_warnings(groups) == ()


def test_sorting_is_no_pairing_unless_one_group_follows_anothers_order():
    rng = np.random.default_rng(1)
    rows = np.sort(rng.normal(9, 1, (3, 40)))
    assert not warns([*rows[:2], rng.permutation(rows[2])])
    assert not warns(with_a_slip(rng, rows[:2]))
    assert not warns([[1, 2, 3, 4, 5, 600, 7], [1.1, 1.4, 3.3, 3.9, 5.6, 6.1, 7.2]])
    reference, other = paired(rng, (2, 20), 0.9)
    assert warns([np.sort(reference), other[reference.argsort()]])
