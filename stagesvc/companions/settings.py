"""A method's entry in a table, and the user's settings once checked against it."""

import secrets
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, get_args

from stagesvc import checks, limits
from stagesvc.companions import options
from stagesvc.companions.cautions import Caution
from stagesvc.companions.groups import Groups
from stagesvc.errors import InputError, LimitError
from stagesvc.names import listing
from stagesvc.progress import Progress
from stagesvc.stats.design import DEFAULT_ALPHA

_Result = TypeVar("_Result")
_Name = TypeVar("_Name", bound=str)


@dataclass(frozen=True, kw_only=True)
class Settings:
    progress: Progress
    seed: int
    alpha: float = DEFAULT_ALPHA
    draws: int | None = None
    approximation: options.Approximation = "chi2"
    dispersion: options.Dispersion = "sd"
    selection: options.Selection = "pooled"
    trim: float = options.DEFAULT_TRIM
    variant: int | None = None
    scales: tuple[float, ...] | None = None
    balance: options.Balance | None = None
    huber: bool = False
    all_subsets: bool = False
    pool_df: bool = False


@dataclass(frozen=True)
class Method(Generic[_Result]):
    title: str
    run: Callable[[Groups, Settings], _Result]
    cautions: tuple[Caution, ...] = ()
    """What in the data would make this method unsafe."""
    options: tuple[str, ...] = ()
    huber_cautions: tuple[Caution, ...] = ()
    """In place of `cautions`, when the option `huber` is on."""


def check_settings(
    keywords: Mapping[str, object],
    known: Collection[str],
    *,
    key: str,
    default: _Name,
    methods: Mapping[_Name, Method[_Result]],
    progress: Progress,
) -> tuple[_Name, Settings]:
    """The method that `keywords[key]` names, and its settings."""
    checks.keywords(keywords, known)
    given = {
        option: value
        for option, value in keywords.items()
        if value is not None and not (value is False and _CHECKS.get(option) is _switch)
    }
    name = checks.choice(given.pop(key, default), key, methods)
    for option in given:
        users = [other for other, method in methods.items() if option in method.options]
        if users and name not in users:
            raise InputError(
                f"{checks.flag(option)} has no use with {checks.flag(key)} {name}; "
                f"it is for {listing(users)}. Drop it.",
                field=option,
            )
    checked = {option: _CHECKS[option](value, option) for option, value in given.items()}
    return name, Settings(progress=progress, **{"seed": fresh_seed(), **checked})


def fresh_seed() -> int:
    return secrets.randbits(32)


def _one_of(names: object) -> Callable[[object, str], str]:
    return lambda value, field: checks.choice(value, field, get_args(names))


def _switch(value: object, field: str) -> bool:
    if value is not True:
        raise InputError(f"{checks.flag(field)} must be true or false.", field=field)
    return True


def _trim(value: object, field: str) -> float:
    share = checks.number(value, field)
    if not 0 <= share < 0.5:
        raise LimitError(
            f"--trim must be from 0 to below 0.5, not {share:g}. For 10% at each end, give 0.1.",
            field=field,
        )
    return share


def _scales(value: object, field: str) -> tuple[float, ...]:
    return tuple(checks.positive(scale, field) for scale in checks.items(value, field))


_CHECKS: dict[str, Callable[[object, str], Any]] = {
    "alpha": lambda value, _: checks.alpha(value),
    "seed": lambda value, _: checks.seed(value),
    "draws": lambda value, field: checks.whole(value, field, options.MIN_DRAWS, limits.MAX_RUNS),
    "approximation": _one_of(options.Approximation),
    "dispersion": _one_of(options.Dispersion),
    "selection": _one_of(options.Selection),
    "trim": _trim,
    "variant": lambda value, field: checks.whole(value, field, 1, 3),
    "scales": _scales,
    "balance": _one_of(options.Balance),
    "huber": _switch,
    "all_subsets": _switch,
    "pool_df": _switch,
}
