"""Tails and upper points of the textbook laws, accurate however small the tail is."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stagesvc.numerics.arrays import Floats

SMALLEST_P = 1e-300


def bounded(p_value: float) -> tuple[float, bool]:
    """The p-value to report, and whether it is only an upper bound."""
    return (SMALLEST_P, True) if p_value <= SMALLEST_P else (min(float(p_value), 1.0), False)


def f_tail(f: ArrayLike, df1: float, df2: ArrayLike) -> Floats:
    return np.asarray(special.fdtrc(df1, np.asarray(df2, float), np.asarray(f, float)))


def t_tail(t: ArrayLike, df: ArrayLike) -> Floats:
    """Two-sided."""
    return f_tail(np.square(t), 1, df)


def t_point(alpha: float, df: ArrayLike) -> Floats:
    """Two-sided."""
    return np.asarray(-special.stdtrit(np.asarray(df, float), alpha / 2))


def sidak(chance: ArrayLike, trials: float) -> Floats:
    """1 − (1 − chance)^trials."""
    with np.errstate(divide="ignore"):
        return np.asarray(-np.expm1(trials * np.log1p(-np.minimum(chance, 1.0))))
