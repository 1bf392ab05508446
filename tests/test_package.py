import doctest
import importlib

import pytest

import stagesvc
from stagesvc.number_formatting import at_most, p_value, percent, size, to_scale


def test_the_public_names():
    """Programs rely on these: add to the list, and never take from it."""
    names = """AccuracyError Anom Archive AuthenticationError Comparison Conclusion ConflictError
        Description FileError ForbiddenError ImportReceipt InputError LimitError NotFoundError Plan
        Receipt Service Simulation StagesvcError Status StorageError TableRow TestResult
        TooLargeError UnavailableError __version__ analyze anom compare connect describe plan
        simulate table to_dict"""
    assert sorted(stagesvc.__all__) == names.split()
    assert all(hasattr(stagesvc, name) for name in stagesvc.__all__)


@pytest.mark.parametrize("module", ["stagesvc.api", "stagesvc.stats.spread.planning"])
def test_the_examples_in_docstrings(module):
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert attempted and not failed


def test_figures_keep_what_matters():
    assert to_scale(1e12 + 0.25, 1) == "1000000000000.250"
    assert to_scale(9.7192e-11, 1e-12) == "9.7192e-11"
    assert to_scale(-1e-9, 1) == "0.000"
    shares = (0.05, 0.0001, 0.9999, 0.9999999, 1e-7, 1)
    assert list(map(percent, shares)) == ["5%", "0.01%", "99.99%", ">99.99%", "<0.01%", "100%"]
    assert p_value(1e-6, is_bound=True) == "< 1e-06"
    assert p_value(1.4e-9, is_bound=True) == "< 2e-09"
    assert list(map(at_most, (0.0125, 0.0500001, 0.05041))) == ["1.25%", "5%", "5.05%"]
    assert size(12 * 10**400) == "1.2e+401"
