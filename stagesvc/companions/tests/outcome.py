"""What a test computes, before it is worded as a result."""

from dataclasses import dataclass, field

from scipy import special

from stagesvc.companions.laws.tails import f_tail
from stagesvc.numerics.arrays import Floats


@dataclass(frozen=True)
class Sampling:
    """How the rearrangements behind a p-value were chosen; the default is that there were none."""

    exact: bool = False
    seed: int | None = None
    draws: int | None = None
    p_value_se: float | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Significance:
    """A statistic and where it stands in its distribution under equal means."""

    statistic: float
    p_value: float
    critical_value: float | None
    df: tuple[float, ...] = ()
    sampling: Sampling = Sampling()


@dataclass(frozen=True)
class Outcome:
    significance: Significance
    estimates: Floats
    quantity: str = "mean"
    details: dict[str, float | str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def f_significance(statistic: float, df1: float, df2: float, alpha: float) -> Significance:
    return Significance(
        statistic=statistic,
        df=(df1, df2),
        p_value=float(f_tail(statistic, df1, df2)),
        critical_value=float(special.fdtri(df1, df2, 1 - alpha)),
    )


def chi2_significance(statistic: float, df: int, alpha: float) -> Significance:
    return Significance(
        statistic=statistic,
        df=(df,),
        p_value=float(special.chdtrc(df, statistic)),
        critical_value=float(special.chdtri(df, alpha)),
    )
