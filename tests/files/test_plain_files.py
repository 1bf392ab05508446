from collections import Counter

import pytest

from tests.files.plain_files import CLASSES, outcomes


def test_a_few_of_each_class():
    found = Counter(outcome for kind in CLASSES for _, outcome in outcomes(kind, 200))
    assert found["misread"] == 0
    assert found["refused"] < 0.005 * found.total()


@pytest.mark.slow
@pytest.mark.parametrize("kind", CLASSES, ids=", ".join)
def test_no_class_is_misread_or_often_refused(kind):
    found = Counter(outcome for _, outcome in outcomes(kind, 3_000))
    assert found["misread"] == 0
    assert found["refused"] < 0.005 * found.total()
    if "ordinary" in kind:
        assert found["warned"] < 0.025 * found.total()
