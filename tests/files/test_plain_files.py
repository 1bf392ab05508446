from collections import Counter

import pytest

from tests.files.plain_files import CLASSES, outcomes


@pytest.mark.parametrize("count", [250, pytest.param(3_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", CLASSES, ids=", ".join)
def test_plain_files_are_never_misread_and_hardly_ever_refused(kind, count):
    found = Counter(outcome for _, outcome in outcomes(kind, count))
    assert found["misread"] == 0
    assert found["refused"] < 0.005 * count
    if "ordinary" in kind:
        assert found["warned"] < 0.04 * count
