"""What a type checker must accept, infer and refuse. test_docs.py gives it to mypy."""

from typing import assert_type

import numpy as np
import pandas as pd
import polars as pl
from matplotlib.figure import Figure
from numpy.typing import NDArray

import stagesvc


def calls(lab: stagesvc.Service, values: NDArray[np.float32], frame: pd.DataFrame) -> None:
    assert_type(stagesvc.analyze({"a": values, "b": [1, 2.5, None]}), stagesvc.TestResult)
    assert_type(stagesvc.analyze({1: np.arange(4), 2: frame["y"]}).different, bool)
    assert_type(stagesvc.analyze(frame, test="tost", within=1), stagesvc.WithinDecision)
    assert_type(lab.analyze(experiment="trial", test="tost"), stagesvc.WithinDecision)
    assert_type(lab.analyze(pl.DataFrame(), test="single-stage", delta=1), stagesvc.Conclusion)
    assert_type(stagesvc.plan(groups=2, delta=0.5, delta_star=1), stagesvc.Plan)
    assert_type(lab.plan(within=1, pilot={"a": values}), stagesvc.WithinPlan)
    assert_type(stagesvc.to_polars(lab.finalize("trial").comparisons), pl.DataFrame)
    assert_type(stagesvc.figures(lab.record("trial", frame)), list[Figure])
    stagesvc.simulate(groups=2, within=1, means=np.zeros(2), sd=frame.std(), runs=100)
    lab.log("trial", "a", values, values[0])
    # Strict checking reports an `ignore` that is not needed.
    stagesvc.analyze(frame, test="welsh")  # type: ignore[call-overload]
    stagesvc.describe({"a": ["1.5"]})  # type: ignore[list-item]
    stagesvc.describe(values)  # type: ignore[arg-type]
