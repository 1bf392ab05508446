"""The steps that every analysis shares: check the settings and data, run, and gather cautions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from stagesvc.companions import cautions
from stagesvc.companions.groups import Groups, checked_arithmetic
from stagesvc.companions.samples import Data, check_samples, missing_warnings
from stagesvc.companions.settings import Method, Settings, check_settings
from stagesvc.progress import Progress

_Name = TypeVar("_Name", bound=str)
_Outcome = TypeVar("_Outcome")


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
