import sys

import pytest

import stagesvc
from stagesvc.common.result import tables_of

pytestmark = pytest.mark.parametrize("convert", [stagesvc.to_pandas, stagesvc.to_polars])


def test_every_table_of_every_result_converts(results, convert):
    for result in results.values():
        for rows in tables_of(result).values():
            assert len(convert(rows)) == len(rows)
    assert len(convert(())) == 0


def test_intervals_rates_and_details_get_columns_of_their_own(results, convert):
    pairs = results["within decision"].comparisons
    frame = convert(pairs)
    ends = zip(frame["interval_low"], frame["interval_high"], strict=True)
    assert list(ends) == [each.interval for each in pairs]
    effects = results["spread simulation"].effects
    assert list(convert(effects)["different_se"]) == [each.different.se for each in effects]
    assert convert(results["spread observations"].observations)["details_who"][18] == "<img>"


def test_a_method_without_intervals_gives_the_same_columns(results, convert):
    in_steps = stagesvc.compare("examples/four-samples.csv", method="multiple-range")
    assert [*convert(in_steps.pairs).columns] == [*convert(results["comparison"].pairs).columns]


def test_mistakes_name_the_remedy(results, convert, monkeypatch):
    with pytest.raises(stagesvc.InputError, match=r"It has `\.groups` and `\.pairs`"):
        convert(results["comparison"])
    with pytest.raises(stagesvc.InputError, match="such as `decision"):
        convert([1, 2])
    library = convert.__name__.removeprefix("to_")
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(stagesvc.StagesvcError, match=f"pip install {library}"):
        convert(results["comparison"].pairs)
