"""The tables of companion methods, and the steps that running any of them takes."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, get_args

from stagesvc import checks, limits
from stagesvc.checks import fresh_seed
from stagesvc.companions import cautions, options
from stagesvc.companions.cautions import Caution
from stagesvc.companions.groups import Groups, checked_arithmetic
from stagesvc.companions.samples import Data, check_samples, missing_warnings
from stagesvc.errors import InputError, LimitError
from stagesvc.names import listing
from stagesvc.progress import Progress
from stagesvc.settings import mention
from stagesvc.stats.design import DEFAULT_ALPHA

_Outcome = TypeVar("_Outcome")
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
class Method(Generic[_Outcome]):
    title: str
    run: Callable[[Groups, Settings], _Outcome]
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
    methods: Mapping[_Name, Method[_Outcome]],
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
                f"{mention(option)} has no use with {mention(key, name)}; "
                f"it is for {listing(users)}. Drop it.",
                field=option,
            )
    checked = {option: _CHECKS[option](value, option) for option, value in given.items()}
    return name, Settings(progress=progress, **{"seed": fresh_seed(), **checked})


def _one_of(names: object) -> Callable[[object, str], str]:
    return lambda value, field: checks.choice(value, field, get_args(names))


def _switch(value: object, field: str) -> bool:
    if value is not True:
        raise InputError(f"{mention(field)} must be true or false.", field=field)
    return True


def _trim(value: object, field: str) -> float:
    share = checks.number(value, field)
    if not 0 <= share < 0.5:
        raise LimitError(
            f"`trim` must be from 0 to below 0.5, not {share:g}. For 10% at each end, give 0.1.",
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


@dataclass(frozen=True, kw_only=True)
class Run(Generic[_Name, _Outcome]):
    name: _Name
    title: str
    settings: Settings
    groups: Groups
    outcome: _Outcome
    missing: tuple[str, ...]
    """Warnings about values that were left out."""
    unsafe: tuple[str, ...]
    """Warnings that the method may not suit the data."""


@dataclass(frozen=True, kw_only=True)
class Family(Generic[_Name, _Outcome]):
    """The methods of one command; the keyword `key` chooses among them."""

    methods: Mapping[_Name, Method[_Outcome]]
    keywords: type
    key: str
    default: _Name

    def run(
        self, data: Data, keywords: Mapping[str, object], progress: Progress
    ) -> Run[_Name, _Outcome]:
        name, settings = check_settings(
            keywords,
            self.keywords.__annotations__,
            key=self.key,
            default=self.default,
            methods=self.methods,
            progress=progress,
        )
        method, samples = self.methods[name], check_samples(data)
        with checked_arithmetic():
            groups = Groups(samples)
            groups.require_comparable()
            outcome = method.run(groups, settings)
            risks = method.huber_cautions if settings.huber else method.cautions
            unsafe = cautions.warnings_for(groups, risks)
        return Run(
            name=name,
            title=method.title + (" with Huber's estimates" if settings.huber else ""),
            settings=settings,
            groups=groups,
            outcome=outcome,
            missing=missing_warnings(data, samples),
            unsafe=unsafe,
        )
