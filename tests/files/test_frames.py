"""A frame gives what the same values give as plain lists, here and through a server."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import stagesvc

VALUES = np.random.default_rng(1).normal(10, 1, (3, 6))
DATA = dict(zip("BAC", VALUES.tolist(), strict=True))
WAFERS = [138, 139, 140, 141, 142, 150]
LONG = {"solvent": [*"BAC"] * 6, "yield": VALUES.T.ravel().tolist()}
BY_WAFER = {**LONG, "wafer": np.repeat(WAFERS, 3).tolist()}
FRAMES = {
    "pandas long": pd.DataFrame(LONG),
    "pandas wide": pd.DataFrame(DATA),
    "pandas nullable": pd.DataFrame(LONG).convert_dtypes(),
    "pandas objects": pd.DataFrame(LONG, dtype=object),
    "pandas categorical": pd.DataFrame(LONG).astype({"solvent": "category"}),
    "pandas groups in the index": pd.DataFrame(LONG).set_index("solvent"),
    "pandas index kept as a column": pd.DataFrame(LONG).set_index("solvent", drop=False),
    "pandas unnamed index": pd.DataFrame(DATA, index=WAFERS),
    "pandas pivoted": pd.DataFrame(DATA, index=pd.Index(WAFERS, name="wafer")),
    "polars long": pl.DataFrame(LONG),
    "polars wide": pl.DataFrame(DATA),
    "polars enum": pl.DataFrame(LONG).cast({"solvent": pl.Enum([*"ABC"])}),
}
both = pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame], ids=["pandas", "polars"])


def stored(service, name):
    found = {}
    for each in service.observations(name).observations:
        found.setdefault(each.group, []).append(each.value)
    return found


def counts(data, **keywords):
    return {group.name: group.count for group in stagesvc.describe(data, **keywords).groups}


@pytest.mark.parametrize("kind", FRAMES)
def test_every_analysis_and_a_pilot_take_a_frame(kind):
    for analysis in (stagesvc.describe, stagesvc.analyze, stagesvc.compare, stagesvc.anom):
        assert analysis(FRAMES[kind]) == analysis(DATA)
    assert stagesvc.plan(within=1, pilot=FRAMES[kind]) == stagesvc.plan(within=1, pilot=DATA)


@pytest.mark.parametrize("method", ["record", "import_file"])
def test_every_digit_is_stored(service, name, method):
    for number, frame in enumerate(FRAMES.values()):
        service.create(study := f"{name} {number}", groups=[*DATA], within=1)
        assert getattr(service, method)(study, frame).added == 18
        assert stored(service, study) == DATA


@both
def test_missing_values_are_skipped_and_counted(service, make):
    frame = make({"A": [1.5, None, 2.5, 4.0], "B": [3.0, 1.0, float("nan"), 7.0]})
    for data in (frame, {name: frame[name] for name in "AB"}):
        description = service.describe(data)
        assert [group.count for group in description.groups] == [3, 3]
        assert "2 missing values" in description.warnings[0]


def test_pandas_own_missing_value(service):
    frame = pd.DataFrame({"A": [1, None, 2, 4], "B": [3, 1, 5, 7]}, dtype="Int64")
    for data in (frame, dict(frame.items())):
        assert [group.count for group in service.describe(data).groups] == [3, 4]


def test_numbers_and_dates_as_labels():
    doses, expected = (
        pd.DataFrame({**LONG, "solvent": [10, 20, 5] * 6}),
        {"10": 6, "20": 6, "5": 6},
    )
    assert counts(doses.astype({"solvent": "category"})) == expected
    assert counts(doses.set_index("solvent")) == expected
    assert counts(doses.astype(float), group_column="solvent") == expected
    assert counts(pd.DataFrame(VALUES.T, columns=[10, 20, 5])) == expected
    with pytest.raises(stagesvc.FileError, match="`group_column`"):
        counts(doses)
    days = [datetime.date(2026, 3, 1), datetime.date(2026, 3, 2)] * 2
    frame = pl.DataFrame({"group": days, "value": [Decimal(n) / 10 for n in (11, 25, 32, 47)]})
    assert counts(frame) == {"2026-03-01": 2, "2026-03-02": 2}


@both
def test_samples_pair_the_values(service, name, make):
    expected = stagesvc.analyze(DATA, test="tost", within=2, paired=True)
    shuffled = make({key: [*cells[3:], *cells[2::-1]] for key, cells in BY_WAFER.items()})
    found = service.analyze(shuffled, test="tost", within=2, paired=True, sample_column="wafer")
    for pair, plain in zip(found.comparisons, expected.comparisons, strict=True):
        assert pair.interval == pytest.approx(plain.interval, rel=1e-12)
    service.create(name, groups=[*DATA], within=2, paired=True, n0=6)
    frame = make({**LONG, "sample": BY_WAFER["wafer"], "analyst": ["Ada", "Bo"] * 9})
    assert service.record(name, frame).complete_samples == 6
    first = service.observations(name).observations[0]
    assert (first.sample, first.details) == ("138", {"analyst": "Ada"})


def test_a_pivoted_index_gives_the_sample_ids(lab, tmp_path):
    frame = pd.DataFrame(BY_WAFER).pivot(index="wafer", columns="solvent", values="yield")
    lab.create("trial", groups=[*DATA], within=2, paired=True)
    lab.import_file("trial", frame)
    assert {int(each.sample) for each in lab.observations("trial").observations} == set(WAFERS)
    assert len(stagesvc.compare(frame, report=tmp_path / "report.html").groups) == 3
    assert "138" in (tmp_path / "report.html").read_text()


def test_a_factorial_frame_long_or_pivoted(lab):
    factors = {"temp": ["low", "high"], "dose": ["1", "2", "3"]}
    long = pd.DataFrame({"temp": ["low", "high"] * 9, "dose": [1, 2, 3] * 6, "y": LONG["yield"]})
    wide = long.assign(run=long.index // 6).pivot(index="run", columns=[*factors], values="y")
    for name, frame in {"long": long, "indexed": long.set_index([*factors]), "wide": wide}.items():
        lab.create(name, factors=factors, delta=0.5, delta_star=1.5)
        lab.record(name, frame)
        assert stored(lab, name) == {f"{t}/{d}": [*y] for (t, d), y in long.groupby([*factors]).y}


@both
def test_importing_a_frame_twice_is_noticed_and_recording_it_is_not(lab, make):
    lab.create("trial", groups=[*DATA], within=1)
    lab.import_file("trial", make(LONG)[:12])
    with pytest.raises(stagesvc.ConflictError, match="`sync`"):
        lab.import_file("trial", make(LONG))
    assert lab.import_file("trial", make(LONG), sync=True).added == 6
    assert lab.record("trial", make(LONG)).count == 36


@pytest.mark.parametrize("convert", [stagesvc.to_pandas, stagesvc.to_polars])
def test_a_table_of_critical_values_goes_out_and_in(convert):
    rows = stagesvc.table(
        groups=[3], n0=[10], margin_ratio=[0.5], effect_size=[2, 3, 4], alpha=[0.05]
    )
    design = {"groups": 3, "delta": 0.5, "delta_star": 1, "method": "table", "power": 0.8}
    assert stagesvc.plan(table=convert(rows), **design) == stagesvc.plan(table=rows, **design)


def test_arrays_and_series_serve_as_settings(service):
    sds = pd.DataFrame(DATA).std()
    expected = service.plan(groups=3, within=1, sd=sds.tolist())
    for sd in (sds, sds.to_numpy(), pl.Series(sds.tolist())):
        assert service.plan(groups=3, within=1, sd=sd) == expected


@both
def test_log_takes_a_column_and_no_frame(lab, make):
    lab.create("trial", groups=[*DATA], within=1)
    lab.log("trial", "A", make(DATA)["A"])
    with pytest.raises(stagesvc.InputError, match="one column"):
        lab.log("trial", "B", make(VALUES.T))
    assert stored(lab, "trial") == {"A": DATA["A"]}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pd.DataFrame(LONG)[:0], "frame is empty"),
        (pl.DataFrame(LONG).lazy(), r"collect\(\)"),
        (pd.DataFrame(LONG).groupby("solvent")["yield"], "a DataFrame.*not SeriesGroupBy"),
        (pd.DataFrame({"group": ["A", None], "value": [1.5, 2.5]}), "no group in row 2"),
        (pl.DataFrame({"group": ["A", "B"], "value": [1.5, np.inf]}), "not a number in row 2"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_cause(data, message):
    with pytest.raises(stagesvc.InputError, match=message):
        stagesvc.describe(data)
