"""Pairing, declared or not, by every way that data come in."""

import csv
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import stagesvc
from stagesvc import InputError

PROBES = Path(__file__).parents[2] / "examples" / "probes.csv"
ROWS = [
    {"sample": row["sample"], "group": row["probe"], "value": float(row["resistivity"])}
    for row in csv.DictReader(PROBES.read_text().splitlines())
]
NAMES = list(dict.fromkeys(row["group"] for row in ROWS))
BY_PROBE = {name: [row["value"] for row in ROWS if row["group"] == name] for name in NAMES}
COLUMNS = {"group_column": "probe", "value_column": "resistivity"}
PAIRED = {"test": "tost", "within": 0.1, "paired": True}


def shuffled_file(header, line):
    rows = np.random.default_rng(0).permutation([line.format(**row) for row in ROWS])
    return "\n".join([header, *rows]).encode()


def pairing(result):
    return [each for each in result.warnings if "move together" in each]


@pytest.mark.parametrize("call", ["describe", "analyze", "compare", "anom"])
def test_the_probes_read_by_probe_alone_warn_once(service, call):
    for data, where in [(BY_PROBE, "in the order given"), (PROBES, "sample")]:
        result = getattr(service, call)(data, **({} if data is BY_PROBE else COLUMNS))
        (warning,) = pairing(result)
        assert where in warning and "`test='tost'` and `paired`" in warning
        sentence = result.reason if call == "describe" else result.conclusion
        assert sentence.count("assumes independent values") == 1


def test_a_block_column_is_named_whatever_the_order_of_rows():
    file = shuffled_file("probe,value,wafer", "{group},{value},w{sample:.3}")
    (warning,) = pairing(stagesvc.analyze(file, group_column="probe"))
    assert "`sample_column='wafer'`" in warning and "to their mean" in warning


def test_paired_tost_agrees_with_paired_t_tests_however_the_data_come(service):
    file = shuffled_file("sample,probe,value", "{sample},{group},{value}")
    wide = "\n".join(
        ",".join(map(str, row)) for row in [NAMES, *zip(*BY_PROBE.values(), strict=True)]
    )
    for data, reading in [(BY_PROBE, {}), (file, {"sample_column": "sample"}), (wide.encode(), {})]:
        decision = service.analyze(data, **PAIRED, **reading)
        assert (decision.verdict, pairing(decision), len(decision.comparisons)) == (
            "equivalent",
            [],
            10,
        )
        for each in decision.comparisons:
            t_test = stats.ttest_rel(BY_PROBE[each.a], BY_PROBE[each.b])
            assert each.interval == approx(tuple(t_test.confidence_interval(0.9)))


def test_a_missing_value_costs_its_sample_and_shifts_no_other(service):
    data = {"a": [1.0, None, 30.1, 40.0, 50.2], "b": [1.1, 20, 30.0, np.nan, 50.1]}
    decision = service.analyze(data, **PAIRED)
    assert decision.comparisons[0].estimate == approx(0.1 / 3)
    assert any("'row 2'" in each and "'row 4'" in each for each in decision.warnings)
    with pytest.raises(InputError, match="Put None where"):
        service.analyze({"a": [1, 2, 3], "b": [1, 2]}, **PAIRED)
    with pytest.raises(InputError, match="nothing is paired"):
        service.analyze(
            b"sample,group,value\ns1,a,1\ns2,a,2\ns3,b,1\ns4,b,3", sample_column="sample", **PAIRED
        )


def test_an_unpaired_decision_warns_and_its_advice_works(service, name):
    service.create(name, groups=NAMES, within=0.1)
    service.record(name, np.random.default_rng(0).permutation(ROWS).tolist())
    decision = service.finalize(name, cut_short=True, reason="There are no more wafers.")
    (warning,) = pairing(decision)
    assert "from sample to sample" in warning and service.verify(name).verified
    assert len(pairing(service.analyze(experiment=name))) == 1
    advised = service.analyze(experiment=name, test="tost", paired=True)
    expected = stagesvc.analyze(BY_PROBE, **PAIRED).comparisons
    assert advised.comparisons[0].interval == approx(expected[0].interval)


def test_a_paired_study_has_no_warning_of_pairing(lab):
    lab.create("probes", groups=NAMES, within=0.1, paired=True)
    lab.record("probes", ROWS)
    assert not pairing(lab.finalize("probes"))
    assert not pairing(lab.analyze(experiment="probes", test="tost"))
    assert pairing(lab.analyze(experiment="probes", test="welch"))


def test_several_values_of_one_sample_are_flagged(service, name):
    values = np.random.default_rng(1).normal(size=12).round(2).tolist()
    rows = [
        {"group": "ab"[i // 6], "sample": f"s{i // 3}", "value": value}
        for i, value in enumerate(values)
    ]
    lines = ["group,sample,value", *("{group},{sample},{value}".format(**row) for row in rows)]
    service.create(name, groups=["a", "b"], within=50, n0=6)
    service.record(name, rows)
    for result in (
        service.analyze("\n".join(lines).encode(), sample_column="sample"),
        service.finalize(name),
    ):
        assert "6 values from 2 samples in 'a'" in result.warnings[0]


def test_an_experiment_without_ids_is_paired_in_order_and_says_so(service, name):
    service.create(name, groups=NAMES, within=0.1)
    service.record(name, [{"group": row["group"], "value": row["value"]} for row in ROWS])
    assert pairing(service.finalize(name, cut_short=True, reason="There are no more wafers."))
    advised = service.analyze(experiment=name, test="tost", paired=True)
    assert advised.comparisons == stagesvc.analyze(BY_PROBE, **PAIRED).comparisons
    assert "paired in the order recorded" in advised.warnings[0]


def test_sorted_heights_with_one_slip_are_not_called_paired():
    assert not pairing(stagesvc.describe(PROBES.with_name("heights-six-groups-outlier.csv")))
