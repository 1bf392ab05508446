"""The tables of companion methods, and the steps that running any of them takes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from stagesvc.common import checks, limits
from stagesvc.common.names import listing
from stagesvc.common.progress import Progress
from stagesvc.common.settings import Setting, declared, mention
from stagesvc.companions import options
from stagesvc.companions.cautions import Caution
from stagesvc.companions.diagnostics import Diagnosis
from stagesvc.companions.groups import Groups, checked_arithmetic
from stagesvc.companions.samples import Data, check_samples, missing_warnings
from stagesvc.errors import InputError, LimitError
from stagesvc.stats.design import DEFAULT_ALPHA, check_switch

_Outcome = TypeVar("_Outcome")
_Name = TypeVar("_Name", bound=str)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A method's keywords, checked and with their defaults."""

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
    """One test, one way to compare pairs, or one analysis of means."""

    title: str
    run: Callable[[Groups, Settings], _Outcome]
    cautions: tuple[Caution, ...] = ()
    """What in the data would make this method unsafe."""
    options: tuple[str, ...] = ()
    huber_cautions: tuple[Caution, ...] = ()
    """In place of `cautions`, when the option `huber` is on."""


def _checked(option: str, value: object, setting: Setting) -> Any:
    if setting.choices:
        return checks.choice(value, option, setting.choices)
    return _NUMBER_CHECKS.get(option, check_switch)(value, option)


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


_NUMBER_CHECKS: dict[str, Callable[[object, str], Any]] = {
    "alpha": lambda value, _: checks.alpha(value),
    "seed": lambda value, _: checks.seed(value),
    "draws": lambda value, field: checks.whole(value, field, options.MIN_DRAWS, limits.MAX_RUNS),
    "trim": _trim,
    "variant": lambda value, field: checks.whole(value, field, 1, 3),
    "scales": _scales,
}


@dataclass(frozen=True, kw_only=True)
class Applied(Generic[_Name, _Outcome]):
    """A method, and what it made of a data set."""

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

    def apply(
        self, data: Data, keywords: Mapping[str, object], progress: Progress
    ) -> Applied[_Name, _Outcome]:
        name, settings = self._settings(keywords, progress)
        method, samples = self.methods[name], check_samples(data)
        with checked_arithmetic():
            groups = Groups(samples)
            groups.require_comparable()
            outcome = method.run(groups, settings)
            risks = method.huber_cautions if settings.huber else method.cautions
            diagnosis = Diagnosis(groups)
            unsafe = tuple(filter(None, (caution(diagnosis) for caution in risks)))
        return Applied(
            name=name,
            title=method.title + (" with Huber's estimates" if settings.huber else ""),
            settings=settings,
            groups=groups,
            outcome=outcome,
            missing=missing_warnings(data, samples),
            unsafe=unsafe,
        )

    def _settings(
        self, keywords: Mapping[str, object], progress: Progress
    ) -> tuple[_Name, Settings]:
        known = declared(self.keywords)
        checks.keywords(keywords, known)
        given = {option: value for option, value in keywords.items() if value is not None}
        name = checks.choice(given.pop(self.key, known[self.key].default), self.key, self.methods)
        for option, value in given.items():
            users = [other for other, method in self.methods.items() if option in method.options]
            if users and name not in users and value is not False:
                raise InputError(
                    f"{mention(option)} has no use with {mention(self.key, name)}; "
                    f"it is for {listing(users)}. Drop it.",
                    field=option,
                )
        checked = {each: _checked(each, value, known[each]) for each, value in given.items()}
        return name, Settings(progress=progress, **{"seed": checks.fresh_seed(), **checked})
