"""Finished data that are given a plan afterwards."""

import numpy as np
import pytest

from tests.web.reading import Html

ADVICE = "`stagesvc analyze` and `stagesvc compare` use them all"
VALUES = dict(zip("abc", np.random.default_rng(1).normal(50, 1, (3, 20)).tolist(), strict=True))


@pytest.fixture(params=[{"delta": 1, "delta_star": 2}, {"within": 3}])
def study(request, lab):
    lab.create("study", groups=[*VALUES], **request.param)
    return lab


def record(lab, part):
    return lab.record("study", [(name, v) for name in VALUES for v in VALUES[name][part]])


def advises(result):
    return any(ADVICE in warning for warning in result.warnings)


def test_data_that_arrive_at_once_with_much_surplus_are_pointed_to_the_analyses(study):
    assert advises(record(study, slice(None))) and advises(study.finalize("study"))
    text = Html(study.report("study")).text
    assert text.count("This plan uses only") == 1
    assert "does not show that the plan came before the measurements" in text


def test_so_are_data_that_arrive_a_group_at_a_time(study):
    for name, values in VALUES.items():
        study.log("study", name, values)
    assert advises(study.finalize("study"))


def test_little_surplus_gets_no_advice(study):
    assert not advises(record(study, slice(12))) and not advises(study.finalize("study"))


def test_a_study_in_two_stages_is_told_as_the_record_has_it(study):
    record(study, slice(10))
    record(study, slice(10, None))
    assert not advises(study.finalize("study"))
    text = Html(study.report("study")).text
    assert "recorded in 2 steps" in text and "not when they were measured" in text
    assert "This plan uses only" not in text


def test_a_study_that_has_just_begun_did_not_arrive_at_once(study):
    record(study, slice(1))
    assert "recorded in 1 step," in Html(study.report("study")).text
